import { addTo, isRecord } from "../model/collections.js";
import type { Run } from "../model/journal.js";
import { encodeLine } from "../model/json-line.js";
import { innermostRoot, joinPath, pathBelow } from "../model/paths.js";
import { OWN_PREFIX, TRASH_FOLDER } from "../model/reserved-names.js";
import { destinationOf, goesToTrash, keeperOf, sourceOf } from "../operations/effects.js";
import type { JournalEntry } from "../operations/step.js";
import { withRegularFile } from "../volumes/content.js";
import type { Disk } from "../volumes/disk.js";

export const MANIFEST = `${OWN_PREFIX}-manifest.jsonl`;

/** One line of a manifest. It is written before its file comes, so the file may be missing. */
export interface Trashed {
  /** Below the run's folder in the trash. */
  path: string;
  from: string;
  reason: string;
  /** The file that was kept in its place, and the digest of that. */
  keeper?: string;
  sha256?: string;
  /** The keeper has other bytes. */
  similar?: true;
  /** ISO 8601. */
  when: string;
  config: string;
  profile?: string;
}

function rootOf(run: Run, path: string): string {
  return innermostRoot(run.roots, path)?.path ?? "/";
}

export function trashFolder(run: Run, root: string): string {
  return joinPath(root, `${TRASH_FOLDER}/${run.name}`);
}

export function trashPath(run: Run, from: string): string {
  const root = rootOf(run, from);
  return joinPath(trashFolder(run, root), pathBelow(root, from));
}

/** For a path that goes to the trash twice in one run. */
export function otherTrashPath(run: Run, from: string, line: number): string {
  const root = rootOf(run, from);
  return joinPath(trashFolder(run, root), `${OWN_PREFIX}-${line}/${pathBelow(root, from)}`);
}

/** No line has the number 0, so the line that reads a backup knows where that lies. */
export const backupPath = (run: Run, from: string): string => otherTrashPath(run, from, 0);

export const isBackupPath = (path: string): boolean => path.includes(`/${OWN_PREFIX}-0/`);

/** The run's folder that holds a path in the trash. A restore that is undone goes back to that of an earlier run. */
function folderHolding(run: Run, path: string): string {
  const root = rootOf(run, path);
  return joinPath(root, pathBelow(root, path).split("/", 2).join("/"));
}

/** The entries that go to the trash, by the manifest that is to list them. */
export function byManifest<Holder extends { entry: JournalEntry }>(
  run: Run,
  holders: readonly Holder[],
): Map<string, Holder[]> {
  const manifests = new Map<string, Holder[]>();
  for (const holder of holders) {
    const { change } = holder.entry;
    if (goesToTrash(change))
      addTo(manifests, joinPath(folderHolding(run, destinationOf(change) ?? ""), MANIFEST), holder);
  }
  return manifests;
}

export function manifestText(run: Run, entries: readonly JournalEntry[]): string {
  const { config, profile } = run;
  const when = new Date().toISOString();
  const lines = entries.map(({ change, sha256 }): Trashed => {
    const [from = "", to = ""] = [sourceOf(change), destinationOf(change)];
    const path = pathBelow(folderHolding(run, to), to);
    if ("listed" in change && change.listed) return { ...change.listed, path, when, config, profile };
    const { path: keeper, similar } = keeperOf(change) ?? {};
    const kept = similar === undefined ? { keeper, sha256 } : { keeper, sha256: similar, similar: true as const };
    return { path, from, reason: change.reason, ...kept, when, config, profile };
  });
  // A crash may have left the last line without its end.
  return `\n${lines.map((line) => encodeLine(line)).join("")}`;
}

function parseLine(line: string): Trashed[] {
  try {
    const value: unknown = JSON.parse(line);
    const texts = ["path", "from", "when", "config"];
    const isWhole = isRecord(value) && texts.every((key) => typeof value[key] === "string");
    return isWhole && !/(^|\/)\.{0,2}(\/|$)/.test(String(value.path)) ? [value as unknown as Trashed] : [];
  } catch {
    return [];
  }
}

/** The lines of a run's folder in the trash that can be read, by path. */
export function readManifest(disk: Disk, folder: string, mostBytes = Infinity): Map<string, Trashed> {
  const manifest = joinPath(folder, MANIFEST);
  if (disk.stat(manifest)?.type !== "file") return new Map();
  const text = withRegularFile(disk, manifest, (file, size) => {
    const bytes = Buffer.allocUnsafe(Math.min(size, mostBytes));
    return bytes.toString("utf8", 0, file.read(bytes, 0));
  });
  return new Map(
    text
      .split("\n")
      .flatMap(parseLine)
      .map((line) => [line.path, line]),
  );
}

/** Removes a run's folder from the trash if it holds no more than folders and its manifest. Says whether it is gone. */
export function dropEmptyTrash(disk: Disk, folder: string): boolean {
  const removeEmpty = (path: string): boolean => {
    if (disk.stat(path)?.type !== "folder") return false;
    const left = disk.list(path).filter((name) => !removeEmpty(joinPath(path, name)));
    if (left.length > 0) return false;
    disk.removeFolder(path);
    return true;
  };
  if (!disk.stat(folder)) return true;
  const listed = readManifest(disk, folder);
  // An empty folder can itself be what was trashed.
  if ([...listed.keys()].some((path) => disk.stat(joinPath(folder, path)))) return false;
  const left = disk.list(folder).filter((name) => name !== MANIFEST && !removeEmpty(joinPath(folder, name)));
  if (left.length > 0) return false;
  if (disk.stat(joinPath(folder, MANIFEST))) disk.unlink(joinPath(folder, MANIFEST));
  disk.removeFolder(folder);
  return true;
}
