import { basename, dirname, join } from "node:path/posix";
import { asList } from "../model/collections.js";
import { errorCode } from "../model/errors.js";
import { isWithin, nativePath, pathBelow } from "../model/paths.js";
import fs from "../volumes/local/fs.js";

const RESERVE_BYTES = 2 * 1024 * 1024;

/** Creates a config's state folder, which keeps itself out of git. */
export function prepareStateFolder(state: string): void {
  const created = fs.mkdirSync(state, { recursive: true });
  // A folder that was there before may be the user's own, with other things in it.
  const ignoreFile = join(created !== undefined && created !== state ? dirname(state) : state, ".gitignore");
  if (created !== undefined) fs.writeFileSync(ignoreFile, "*\n");
}

/** The journals beside `state` whose config file is gone. Only a state folder beside its config is named after it alone. */
export function orphanedStates(state: string, configFile: string): string[] {
  const [home, configFolder] = [dirname(state), dirname(configFile)];
  if (dirname(home) !== configFolder || !fs.existsSync(home)) return [];
  const profile = basename(state).slice(basename(configFile).length);
  return fs
    .readdirSync(home)
    .filter((name) => name.endsWith(profile) && fs.existsSync(join(home, name, "journal.mdb")))
    .filter((name) => {
      const config = name.slice(0, name.length - profile.length);
      return !/@|-[0-9a-f]{8}$/.test(config) && !fs.existsSync(join(configFolder, config));
    })
    .map((name) => join(home, name));
}

function freeBytes(folder: string): number {
  const { bavail, bsize, blocks } = fs.statfsSync(folder);
  return blocks === 0 ? Infinity : bavail * bsize;
}

/** Sets some space aside, so that the journal can still be written once the disk is full. */
export function keepReserve(state: string): void {
  const file = join(state, "reserve");
  try {
    if (!fs.existsSync(file) && freeBytes(state) >= 2 * RESERVE_BYTES)
      fs.writeFileSync(file, Buffer.alloc(RESERVE_BYTES));
  } catch {
    // The journal says so itself if it cannot be written.
  }
}

export function spendReserveIfFull(state: string): void {
  if (fs.existsSync(state) && freeBytes(state) < RESERVE_BYTES) fs.rmSync(join(state, "reserve"), { force: true });
}

/** Files that a command removes itself, unless it is killed: a plan that was not saved, and half a plan or store. */
const LEFTOVER = /^(?:unsaved-\d+-(\d+)\.plan|\.refinery-plan-(\d+)|\w+\.mdb\.(\d+)\.new(?:-lock)?)$/;

/** Removes what processes that are gone have left in the state, but for the plans that runs still need. */
export function dropLeftovers(state: string, neededPlans: readonly (string | undefined)[]): void {
  for (const name of fs.readdirSync(state)) {
    const pid = Number(LEFTOVER.exec(name)?.slice(1).join(""));
    if (!pid || neededPlans.includes(join(state, name))) continue;
    try {
      process.kill(pid, 0);
    } catch (error) {
      if (errorCode(error) === "ESRCH") fs.rmSync(join(state, name), { force: true });
    }
  }
}

/** What a config keeps in its state folder, beside the leftovers of killed commands. */
const KEPT =
  /^(?:\w+\.mdb(?:-lock|-seal)?|\w+\.db(?:-wal|-shm|-journal)?|reserve|outputs\.json|labels\.json|last-scans\/\w+\.jsonl|downloads\/[\da-f]{64}|\.gitignore)$/;

/** Whether Refinery made the file at `path`, in the folder `home` that `state` names. Users may keep their own there too. */
export function isStateFile(home: string, path: string): boolean {
  if (!isWithin(path, home)) return false;
  const [folder = "", ...below] = pathBelow(home, path).split("/");
  const holds = (name: string): boolean => fs.existsSync(nativePath(join(home, folder, name)));
  if (folder === ".gitignore" && below.length === 0) return fs.lstatSync(nativePath(path)).size <= "*\n".length;
  const isKept = KEPT.test(below.join("/")) || LEFTOVER.test(below.join("/"));
  return isKept && (holds("journal.mdb") || holds("cache.mdb"));
}

const outputsFile = (state: string): string => join(state, "outputs.json");

/** The plans, logs and reports that this config's commands have written, which are never organized. */
export function listOutputs(state: string): string[] {
  try {
    return asList<unknown>(JSON.parse(fs.readFileSync(outputsFile(state), "utf8"))).map(String);
  } catch {
    return [];
  }
}

export function rememberOutputs(state: string, paths: readonly string[]): void {
  const known = listOutputs(state);
  if (paths.every((path) => known.includes(path))) return;
  try {
    prepareStateFolder(state);
    fs.writeFileSync(
      outputsFile(state),
      JSON.stringify([...new Set([...known.filter((path) => fs.existsSync(path)), ...paths])]),
    );
  } catch {
    // A plan can be made where nothing can be written. Plan files are also known by their first line.
  }
}
