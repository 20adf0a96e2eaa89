import { groupBy, obtain } from "../../model/collections.js";
import { errorCode } from "../../model/errors.js";
import { nativePath, parentOf } from "../../model/paths.js";
import { Turns } from "../../model/turns.js";
import { isJournalingVolume, listMounts, mountOf } from "./file-systems.js";
import { access, constants, open, statSync } from "./fs.js";
import { SYSTEM } from "./system.js";
import { syncOnWindows } from "./windows/flush.js";

const AT_ONCE = 16;
/** From this many files on, one sync of their whole volume is faster than a sync of each. */
const MANY = 100;

/** A sync of a whole volume reports a failed write only once. After that, only a sync of each file finds it. */
const failedMounts = new Set<string>();
/** Of two such syncs at once, the one that does not get the report could end first. */
const turnsByMount = new Map<string, Turns>();

async function syncOne(path: string): Promise<void> {
  const handle = await open(nativePath(path), "r");
  try {
    await handle.sync();
  } catch (error) {
    // Some network and FUSE volumes have no way to sync a folder.
    const isUnsupported = errorCode(error) === "EINVAL" || errorCode(error) === "ENOTSUP";
    if (!isUnsupported || !(await handle.stat()).isDirectory()) throw error;
  } finally {
    await handle.close();
  }
}

/** Node has no `syncfs`, but coreutils does. Any failure or error means that each file is synced by itself. */
async function syncVolume(path: string): Promise<boolean> {
  const mount = mountOf(path);
  if (!path.isWellFormed() || !isJournalingVolume(path)) return false;
  // A folder that cannot be opened says nothing of its volume.
  await access(path, constants.R_OK);
  const { spawn } = await import("node:child_process");
  const sync = (): Promise<boolean> =>
    new Promise((resolve) => {
      // Detached, so that Ctrl-C does not reach it.
      spawn("sync", ["-f", path], { stdio: "ignore", detached: true })
        .on("error", () => resolve(false))
        .on("exit", (code) => {
          if (code !== 0) failedMounts.add(mount);
          resolve(code === 0);
        });
    });
  return obtain(turnsByMount, mount, () => new Turns()).take(async () => !failedMounts.has(mount) && sync());
}

/** Syncs the volume of `path` through a folder above it. */
async function syncAround(path: string): Promise<boolean> {
  const mount = mountOf(path);
  for (let folder = path; folder !== mount && folder !== "/";) {
    folder = parentOf(folder);
    if (await syncVolume(folder).catch(() => false)) return true;
  }
  return false;
}

/** Syncs whole volumes where that pays, and gives the paths that are left. */
async function syncVolumes(paths: readonly string[]): Promise<string[]> {
  const devices = new Map<string, number>();
  const deviceOf = (folder: string): number => statSync(nativePath(folder)).dev;
  const mounts = listMounts();
  const left: string[][] = [];
  for (const group of groupBy(paths, (path) => obtain(devices, parentOf(path), deviceOf)).values()) {
    const synced = group.length >= MANY && (await syncVolume(parentOf(group[0] ?? "")));
    // A mount point lies on another volume than its parent.
    left.push(synced ? group.filter((path) => mounts.has(path)) : group);
  }
  return left.flat();
}

export async function flush(paths: readonly string[]): Promise<Map<string, unknown>> {
  const failures = new Map<string, unknown>();
  const waiting =
    paths.length < MANY || SYSTEM !== "linux" ? [...paths] : await syncVolumes(paths).catch(() => [...paths]);
  const syncWaiting = async (): Promise<void> => {
    for (let path = waiting.pop(); path !== undefined; path = waiting.pop()) {
      try {
        await (SYSTEM === "windows" ? syncOnWindows(path) : syncOne(path));
      } catch (error) {
        // A folder that may be written but not read cannot be opened.
        const isSynced = errorCode(error) === "EACCES" && (await syncAround(path));
        if (!isSynced) failures.set(path, error);
      }
    }
  };
  await Promise.all(Array.from({ length: Math.min(AT_ONCE, waiting.length) }, syncWaiting));
  return failures;
}
