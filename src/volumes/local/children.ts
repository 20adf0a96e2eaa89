// Processes that Ctrl-C does not reach, and that notice when this one ends, even if it is killed.
import { type ChildProcess, type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { systemPath } from "../../model/system-paths.js";
import { SYSTEM } from "./system.js";

const UNTIL_INPUT_ENDS = 'exec 3<&0; (read -r _ <&3; kill -s KILL 0) 2>/dev/null & exec "$@"';
const REMOVE_WHEN_INPUT_ENDS =
  'process.stdin.resume().on("close", () => fs.rmSync(process.argv[1], { recursive: true, maxRetries: 10 }))';

/** Starts a program that cannot outlive this process. Its errors can be read. */
export function startServer(program: string, args: readonly string[], env: NodeJS.ProcessEnv): ChildProcess {
  const stdio = ["pipe", "ignore", "pipe"] satisfies ("pipe" | "ignore")[];
  // Windows ends a child with its parent, and gives one that is hidden a console of its own.
  if (SYSTEM === "windows") return spawn(program, args, { env, stdio, windowsHide: true });
  return spawn("/bin/sh", ["-c", UNTIL_INPUT_ENDS, "sh", program, ...args], { env, stdio, detached: true });
}

/** Starts a program that works through its input, and so ends when that does. */
export function startFilter(program: string, args: readonly string[]): ChildProcessWithoutNullStreams {
  return spawn(program, args, { detached: SYSTEM !== "windows", windowsHide: true });
}

export function stopServer(child: ChildProcess): void {
  child.stdin?.destroy();
  if (SYSTEM === "windows") child.kill();
}

/** Has a folder removed once this process has ended. Gives the function that does it sooner. */
export function removeInTheEnd(folder: string): () => void {
  const [program = "", ...args] =
    SYSTEM === "windows"
      ? [process.execPath, "-e", REMOVE_WHEN_INPUT_ENDS, systemPath(folder)]
      : ["/bin/sh", "-c", 'read -r _; command -p rm -rf "$1"', "sh", folder];
  const child = spawn(program, args, { stdio: ["pipe", "ignore", "ignore"], detached: true, windowsHide: true });
  child.on("error", () => undefined);
  return () => void child.stdin.destroy();
}
