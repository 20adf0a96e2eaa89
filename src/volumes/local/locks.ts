import { randomBytes } from "node:crypto";
import { hostname, tmpdir, userInfo } from "node:os";
import { join } from "node:path/posix";
import { setTimeout as sleep } from "node:timers/promises";
import { isRecord } from "../../model/collections.js";
import { describeError, UserError } from "../../model/errors.js";
import { isWithin, printable } from "../../model/paths.js";
import type { Progress } from "../../model/progress.js";
import { innerPath } from "../../model/system-paths.js";
import fs from "./fs.js";
import { birthOf, isAlive, showAlive } from "./processes.js";
import { SYSTEM } from "./system.js";

function folderOfAllUsers(): string {
  if (SYSTEM === "windows") return innerPath(process.env.ProgramData ?? tmpdir());
  return fs.existsSync("/dev/shm") ? "/dev/shm" : "/tmp";
}

// Roots can lie inside each other, so locks are kept in one place for the whole machine and compared by path.
// That also works when the roots' own disks are full.
const LOCK_FOLDER = join(folderOfAllUsers(), ".refinery-locks");
const RETRY_MS = 100;
/** Two commands that start together each see the other. Both step back, and try again after a random time. */
const QUICK_RETRIES = 6;

interface Holder {
  pid: number;
  /** Tells the process from a later one with the same number. */
  birth: string;
  user: string;
  command: string;
  config: string;
  since: number;
  paths: string[];
}

function readHolder(file: string): Holder | undefined {
  try {
    const holder: unknown = JSON.parse(fs.readFileSync(file, "utf8"));
    if (isRecord(holder) && typeof holder.pid === "number" && Array.isArray(holder.paths)) {
      if (isAlive(file, holder.pid, holder.birth)) return holder as unknown as Holder;
    }
    fs.unlinkSync(file);
  } catch {
    // It was released meanwhile, or it is another user's and its process has ended.
  }
  return undefined;
}

/** A living process that holds any of `paths`, or a folder inside or around one. */
export function findHolder(paths: readonly string[], ownFile?: string): (Holder & { path: string }) | undefined {
  for (const name of fs.existsSync(LOCK_FOLDER) ? fs.readdirSync(LOCK_FOLDER) : []) {
    const file = join(LOCK_FOLDER, name);
    const holder = file === ownFile || !name.endsWith(".json") ? undefined : readHolder(file);
    const path = holder?.paths.find((held) => paths.some((wanted) => isWithin(held, wanted) || isWithin(wanted, held)));
    if (holder && path !== undefined) return { ...holder, path };
  }
  return undefined;
}

function currentUser(): string {
  try {
    return userInfo().username;
  } catch {
    return `user ${process.getuid?.() ?? "?"}`;
  }
}

/** Gives the function that takes it back. */
function announce(file: string, holder: Holder): () => void {
  try {
    if (fs.mkdirSync(LOCK_FOLDER, { recursive: true }) !== undefined) fs.chmodSync(LOCK_FOLDER, 0o1777);
    fs.writeFileSync(`${file}.new`, JSON.stringify(holder), { flag: "wx" });
    fs.chmodSync(`${file}.new`, 0o644);
    const letGo = showAlive(file);
    fs.renameSync(`${file}.new`, file);
    let isAnnounced = true;
    return () => {
      if (isAnnounced) letGo();
      isAnnounced = false;
      fs.rmSync(file, { force: true });
    };
  } catch (cause) {
    throw new UserError(
      `Cannot take a lock in ${printable(LOCK_FOLDER)}: ${describeError(cause)}.`,
      "Make that folder writable.",
      { cause },
    );
  }
}

export interface LockRequest {
  paths: string[];
  command: string;
  config: string;
  timeoutSeconds: number;
}

/** Becomes the only writer of `paths` on this machine. Gives the function that lets go. */
export async function acquireLock(
  { timeoutSeconds, ...request }: LockRequest,
  progress: Progress,
): Promise<() => void> {
  const file = join(LOCK_FOLDER, `${process.pid}-${randomBytes(6).toString("hex")}.json`);
  const deadline = Date.now() + timeoutSeconds * 1000;
  for (let attempt = 0; ; attempt++) {
    let holder = findHolder(request.paths);
    if (!holder) {
      const release = announce(file, {
        ...request,
        pid: process.pid,
        birth: birthOf(process.pid) ?? "",
        user: currentUser(),
        since: Date.now(),
      });
      holder = findHolder(request.paths, file);
      if (!holder) return release;
      release();
    } else if (attempt === 0 && timeoutSeconds === 0) {
      attempt = QUICK_RETRIES;
    }
    const who = `\`refinery ${holder.command}\` (process ${holder.pid} of ${holder.user} on ${hostname()}, config ${holder.config})`;
    if (attempt >= QUICK_RETRIES && Date.now() >= deadline) {
      throw new UserError(
        printable(`${holder.path} is locked by ${who} since ${new Date(holder.since).toLocaleTimeString()}.`),
        "Wait for it to end, or give a time to wait, such as --lock-timeout 10m.",
      );
    }
    if (attempt === 0 && timeoutSeconds > 0) progress.begin(printable(`Waiting for ${who}`));
    await sleep(Math.random() * RETRY_MS);
    progress.signal?.throwIfAborted();
  }
}
