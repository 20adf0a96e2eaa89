import { execFile } from "node:child_process";
import { tmpdir } from "node:os";
import { join } from "node:path/posix";
import { removeInTheEnd } from "../local/children.js";
import { installCommand } from "../local/conventions.js";
import { mkdtempSync } from "../local/fs.js";
import { Unreachable } from "./errors.js";

type Program = "rclone" | "ssh" | "ssh-keygen";

export function missingProgram(program: Program): Unreachable {
  return new Unreachable(
    `A remote needs ${program}, which is not on the PATH.`,
    `Install it with ${installCommand(program === "rclone" ? program : "ssh")}.`,
  );
}

/** Runs a program that only answers a question. If it fails, `fault` is the last line of its errors. */
export function askProgram(
  program: Program,
  args: readonly string[],
  env: NodeJS.ProcessEnv,
): Promise<{ output: string; fault: string | undefined }> {
  return new Promise((resolve, reject) => {
    execFile(program, args, { env, maxBuffer: Infinity }, (error, output, complaints) => {
      if (error?.code === "ENOENT") reject(missingProgram(program));
      else resolve({ output, fault: error ? lastLine(complaints) : undefined });
    }).stdin?.end();
  });
}

export function lastLine(log: string): string {
  return (log.trim().split("\n").at(-1) ?? "").replace(/^[\d/]{10} [\d:]{8} /, "").replace(/\.$/, "");
}

/** Makes a private folder. It goes even if this process is killed. */
export function makeScratchFolder(): { path: string; remove(): void } {
  const path = mkdtempSync(join(tmpdir(), "refinery-remote-"));
  return { path, remove: removeInTheEnd(path) };
}
