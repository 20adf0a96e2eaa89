// Tells whether the process that took a lock is still there. Its number may have gone to another since.
import { spawnSync } from "node:child_process";
import { errorCode } from "../../model/errors.js";
import fs from "./fs.js";
import { SYSTEM } from "./system.js";
import { DELETE_ON_CLOSE, isHeld, SHARE_WITH_NONE } from "./windows/held-files.js";

function startInProc(pid: number): string | undefined {
  try {
    const fields = fs.readFileSync(`/proc/${pid}/stat`, "utf8").split(") ").at(-1)?.split(" ") ?? [];
    return fields[0] === "Z" ? undefined : fields[19];
  } catch {
    return "";
  }
}

function startByPs(pid: number): string | undefined {
  const env = { LC_ALL: "C", TZ: "UTC" };
  const { status, stdout } = spawnSync("/bin/ps", ["-o", "stat=", "-o", "lstart=", "-p", String(pid)], { env });
  const [state = "", ...start] = status === 0 ? String(stdout).trim().split(/\s+/) : [];
  return state.startsWith("Z") ? undefined : start.join(" ");
}

/** When a process was started: `undefined` if it is gone, and "" if the system does not tell. */
export function birthOf(pid: number): string | undefined {
  try {
    process.kill(pid, 0);
  } catch (error) {
    if (errorCode(error) !== "EPERM") return undefined;
  }
  return SYSTEM === "windows" ? "" : SYSTEM === "linux" ? startInProc(pid) : startByPs(pid);
}

/** Windows tells no birth, but a file that is held shows that its holder lives. Gives the function that lets go. */
export function showAlive(lockFile: string): () => void {
  if (SYSTEM !== "windows") return () => undefined;
  const { O_CREAT, O_RDWR } = fs.constants;
  const descriptor = fs.openSync(`${lockFile}.held`, O_CREAT | O_RDWR | SHARE_WITH_NONE | DELETE_ON_CLOSE);
  return () => fs.closeSync(descriptor);
}

export function isAlive(lockFile: string, pid: number, birth: unknown): boolean {
  const found = birthOf(pid);
  if (SYSTEM === "windows") return found !== undefined && isHeld(`${lockFile}.held`);
  return found === "" || found === birth;
}
