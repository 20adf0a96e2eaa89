import type { Settings } from "../config/settings.js";
import { groupBy, obtain } from "../model/collections.js";
import type { Source, Target } from "../model/config.js";
import { describeError, errorCode, UserError } from "../model/errors.js";
import type { Inventory } from "../model/inventory.js";
import type { Root, ScannedFolder } from "../model/item.js";
import type { Run } from "../model/journal.js";
import { foldText, isWithin, joinPath, nameOf, parentOf, printable } from "../model/paths.js";
import type { Progress } from "../model/progress.js";
import { compileGlob } from "../rules/glob.js";
import { SOURCE_TYPES, sourceTypeOf } from "../sources/table.js";
import { typeByName } from "../sources/wrong-type.js";
import { traitsAt } from "../volumes/kinds.js";
import { rootPath } from "../volumes/local/spelling.js";
import { missingMark, readMark } from "../volumes/marks.js";
import { usableSpace } from "../volumes/space.js";
import type { Volume } from "../volumes/volume.js";
import { Volumes } from "../volumes/volumes.js";

function whatIsAt(volume: Volume): "folder" | "file" | "nothing" {
  try {
    return volume.whatIsThere();
  } catch (cause) {
    if (cause instanceof UserError) throw cause;
    throw new UserError(
      `Cannot reach ${printable(volume.root)}: ${describeError(cause)}.`,
      "Check the path and its permissions.",
      { cause },
    );
  }
}

/** The paths that a source names. A path that exists is never taken for a glob. */
function expand(source: Source, volumes: Volumes): string[] {
  const { path } = source;
  const takesArchives = sourceTypeOf(source).archives !== undefined;
  const found = whatIsAt(volumes.at(path));
  if (found === "file" && !takesArchives) {
    const type = typeByName(nameOf(path));
    const types = Object.entries(SOURCE_TYPES).filter(([name, { archives }]) => archives && name === (type ?? name));
    const hints = types.map(([name, { title }]) => `For ${title}, add "type: ${name}".`).join(" ");
    throw new UserError(`The source ${printable(path)} is not a folder.`, type ? hints : `Name its folder. ${hints}`);
  }
  if (found !== "nothing") return [path];
  const folder = parentOf(path);
  if (!/[*?[{]/.test(nameOf(path)) || whatIsAt(volumes.at(folder)) === "nothing") return [];
  const matches = compileGlob(nameOf(path));
  const paths = volumes
    .at(folder)
    .disk.list(folder)
    .filter((name) => matches(foldText(name)))
    .map((name) => joinPath(folder, name));
  const wanted = takesArchives ? ["folder", "file"] : ["folder"];
  return paths.filter((match) => wanted.includes(whatIsAt(volumes.at(match))));
}

/** Like `expand`, and it says so if the source is not there. */
function findSource(source: Source, volumes: Volumes, progress: Progress): string[] {
  const shown = printable(source.path);
  try {
    const paths = expand(source, volumes);
    if (paths.length > 0) return paths;
  } catch (error) {
    if (!source.optional || errorCode(error) !== "ENOTCONN") throw error;
    volumes.forgetLosses();
    progress.warnOfUnchecked(`The optional source ${shown} is away.`, (error as Error).message);
    return [];
  }
  if (source.transfer === "move" && volumes.at(source.path).goesWhenEmpty?.()) {
    progress.warn(`The source ${shown} holds no files.`, "If you expect some there, check the path.");
    return [source.path];
  }
  if (source.optional) {
    progress.warnOfUnchecked(`The optional source ${shown} is away.`);
    return [];
  }
  const isLocal = traitsAt(source.path).isMounted;
  const ifRemote = isLocal && shown.includes(":", 2) ? ' For a remote, write { rclone: "NAME:FOLDER" }.' : "";
  throw new UserError(
    `The source ${shown} does not exist.`,
    `Check the path, ${isLocal ? "plug in its disk, " : ""}or mark it "optional: true".${ifRemote}`,
  );
}

function targetsOf({ target, duplicates, rules }: Settings): Target[] {
  return [target, duplicates.target, ...rules.map((rule) => rule.target)].filter((each) => each !== undefined);
}

export function targetPaths(settings: Settings): string[] {
  return [...new Set(targetsOf(settings).flat())];
}

type Draft = Pick<Root, "path" | "source" | "isTarget">;

function addSources(
  drafts: Map<string, Draft>,
  sources: readonly Source[],
  volumes: Volumes,
  progress: Progress,
): void {
  for (const source of sources) {
    for (const path of findSource(source, volumes, progress).map(rootPath)) {
      const draft = obtain(drafts, volumes.at(path).identity(), (): Draft => ({ path, isTarget: false }));
      if (draft.source && draft.source.transfer !== source.transfer) {
        throw new UserError(
          `${printable(path)} is a source twice, with different transfers.`,
          "Remove one of the two.",
        );
      }
      draft.source ??= source;
      if (draft.isTarget && source.transfer !== "move") {
        throw new UserError(
          `The source ${printable(source.path)} is also a target.`,
          'To organize it in place, add "transfer: move".',
        );
      }
    }
  }
}

/** Finds a config's sources and targets on disk. `marks` are those that its targets had before. */
export function resolveRoots(
  settings: Settings,
  marks: Readonly<Record<string, string>>,
  progress: Progress,
  volumes: Volumes,
): Pick<Inventory, "roots" | "targets"> {
  const drafts = new Map<string, Draft>();
  const targetIdentities = new Map<string, string>();
  for (const written of targetPaths(settings)) {
    if (whatIsAt(volumes.at(written)) === "file")
      throw new UserError(
        `The target ${printable(written)} is not a folder.`,
        "Name a folder, or a path that is free.",
      );
    const path = rootPath(written);
    const identity = volumes.at(path).identity();
    targetIdentities.set(written, identity);
    if (!drafts.has(identity)) drafts.set(identity, { path, isTarget: true });
  }
  addSources(drafts, settings.sources, volumes, progress);

  const all = [...drafts.values()];
  const byName = groupBy(all, (draft) => draft.source?.name);
  const placesInSources =
    settings.target === undefined &&
    (settings.duplicates.exact === "redirect" || settings.rules.some((rule) => rule.action === "quarantine"));
  const roots = new Map(
    [...drafts].map(([identity, draft]): [string, Root] => {
      const { path, source, isTarget } = draft;
      const volume = volumes.at(path);
      const mark = isTarget ? readMark(volume) : undefined;
      if (isTarget && mark === undefined && marks[path] !== undefined) throw missingMark(volume, marks[path]);
      const isArchive = whatIsAt(volume) === "file";
      const isMoved = source?.transfer === "move" && !isArchive;
      return [
        identity,
        {
          ...draft,
          sharesName: source !== undefined && (byName.get(source.name)?.length ?? 0) > 1,
          receives: (isMoved && placesInSources) || all.some((other) => other.isTarget && isWithin(path, other.path)),
          exists: whatIsAt(volume) !== "nothing",
          isArchive,
          mark,
          usable: isTarget ? usableSpace(volume.space(), settings.minFree) : undefined,
          volume: volume.inspect(isTarget || isMoved),
        },
      ];
    }),
  );
  const targets = targetsOf(settings).map((target): [Target, Root[]] => [
    target,
    [...new Set(target.flatMap((written) => roots.get(targetIdentities.get(written) ?? "") ?? []))],
  ]);
  return { roots: [...roots.values()], targets: new Map(targets) };
}

/** A `crypt` remote's limit on names is a guess at the storage behind it. A longer name that lies there disproves it. */
export function liftDisprovedLimits(folders: readonly ScannedFolder[]): void {
  for (const { folder, items } of folders) {
    const { volume } = folder.root;
    const { longestName } = volume;
    if (longestName === undefined) continue;
    const names = [nameOf(folder.dir), ...items.map(({ name }) => name)];
    if (names.some((name) => Buffer.byteLength(name) > longestName)) volume.longestName = undefined;
  }
}

/** The targets that some config has marked, and that this one has never written to. */
export function unknownTargets(roots: readonly Root[], marks: Readonly<Record<string, string>>): Root[] {
  return roots.filter(({ mark }) => mark !== undefined && !Object.values(marks).includes(mark));
}

/** Where the disk of a root was mounted at its last run, if nothing is there now. The folder beneath shows instead. */
export function lostMount({ path, volume }: Root, runs: readonly Run[]): string | undefined {
  const mount = runs.flatMap(({ roots }) => roots).findLast((root) => root.path === path)?.mount;
  return mount !== undefined && mount !== volume.mount && isWithin(mount, volume.mount) ? mount : undefined;
}

/** Finds folders that are only to be read. */
export function resolveFolders(sources: readonly Source[], progress: Progress, volumes = new Volumes()): Root[] {
  for (const { path } of sources) {
    const found = whatIsAt(volumes.at(path));
    if (found !== "folder")
      throw new UserError(
        `${printable(path)} ${found === "file" ? "is not a folder" : "does not exist"}.`,
        "Check the path.",
      );
  }
  const drafts = new Map<string, Draft>();
  addSources(drafts, sources, volumes, progress);
  return [...drafts.values()].map((draft) => ({
    ...draft,
    sharesName: false,
    receives: false,
    exists: true,
    volume: volumes.at(draft.path).inspect(false),
  }));
}
