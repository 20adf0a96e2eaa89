import type { Reader } from "../facts/reader.js";
import { obtain } from "../model/collections.js";
import { itemsOf } from "../model/inventory.js";
import type { Item, ItemTable } from "../model/item-table.js";
import { pathOf, type Root, type ScannedFolder } from "../model/item.js";
import { isWithin, joinPath, nameOf, parentOf, pathBelow } from "../model/paths.js";
import { OWN_PREFIX } from "../model/reserved-names.js";
import type { Structure } from "../model/structure.js";
import { INSPECT_JOB } from "./jobs.js";
import { isGatheringPlace, knownAmong } from "./known-folders.js";
import { isNaturalUnit, isSystemFolder, isVersionControlData } from "./known-names.js";
import { COST_OF_LISTING, IGNORE_FILE } from "./listing.js";
import { isEditorProject, isOneThing } from "./loose-files.js";
import type { Inspection } from "./references.js";

interface Visit {
  root: Root;
  path: string;
  /** How many more levels are looked into. */
  levels: number;
  known: ReturnType<typeof knownAmong>;
}

/** A project names what lies outside it near its top, in its build files and scripts. */
const LEVELS_IN_PROJECT = 2;

/** Whether the source's `include` or `exclude`, or an ignore file, may leave out any of a folder's entries. */
function leavesAnyOut({ root: { source, path: top }, path }: Visit, { names, folders }: Inspection): boolean {
  const [dir, isFolder] = [pathBelow(top, path), new Set(folders)];
  return names.some((name) => {
    const below = joinPath(dir, name);
    if (name === IGNORE_FILE || source?.excludes(below, isFolder.has(name))) return true;
    return !isFolder.has(name) && source?.includes(below) === false;
  });
}

/** Tells which folders of the sources are heaps of loose files, and what in a heap must stay side by side. */
export class Structures {
  readonly #structures = new Map<string, Structure>();
  /** For each folder, the entries that refer to another of its entries, or are referred to. */
  readonly #linked = new Map<string, Set<string>>();
  /** The heaps that stay heaps although some of their entries are linked. */
  readonly #gathering = new Set<string>();

  /** Folders that would go whole, but hold something that must stay. They are opened, and all else in them is linked. */
  readonly #opened = new Set<string>();

  /** Reads the sources. */
  async inspect(roots: readonly Root[], ownPaths: Iterable<string>, { pool, progress }: Reader): Promise<void> {
    const visits = roots
      .filter(({ source, exists, isArchive }) => source && exists && !isArchive)
      .map((root): Visit => ({ root, path: root.path, levels: Infinity, known: () => undefined }));
    const rootPaths = new Set(roots.map(({ path }) => path));
    const references: [Root, string, string][] = [];
    const holders = [...rootPaths, ...ownPaths].map(parentOf);
    await pool.run(INSPECT_JOB, visits, {
      input: ({ path }) => path,
      cost: () => COST_OF_LISTING,
      done: (visit, found) => {
        const { root, path } = visit;
        const known = knownAmong(found.names);
        if (!this.#note(visit, found, known)) return;
        for (const [name, to] of found.references) references.push([root, joinPath(path, name), to]);
        const isProject = path !== root.path && (isNaturalUnit(nameOf(path), found.names) || isOneThing(found.names));
        const levels = Math.min(visit.levels, isProject ? LEVELS_IN_PROJECT : Infinity) - 1;
        if (levels === Infinity && leavesAnyOut(visit, found)) holders.push(path);
        for (const name of levels < 0 ? [] : found.folders) {
          const inside = joinPath(path, name);
          const isClosed = name.startsWith(OWN_PREFIX) || isSystemFolder(name, inside) || isVersionControlData(name);
          if (isClosed || rootPaths.has(inside) || root.source?.excludes(pathBelow(root.path, inside), true)) continue;
          visits.push({ root, path: inside, levels, known });
        }
      },
      // The scan reports it.
      failed: () => undefined,
    });
    progress.signal?.throwIfAborted();
    for (const [root, from, to] of references) if (isWithin(to, root.path)) this.#link(from, to);
    for (const path of holders) this.#open(path);
  }

  /** Opens each folder on the way to `path` that would go whole, or lies in one that would. Says whether it did so for `path`. */
  #open(path: string): boolean {
    if (path === "/" || !this.#structures.has(path)) return false;
    const own = this.#at(path);
    if (own === "packages" || own === "system") return false;
    if (this.#open(parentOf(path)) || own !== "heap") this.#opened.add(path);
    return this.#opened.has(path);
  }

  /** A file has one only if it is linked, or belongs to the system. */
  of(item: Item): Structure | undefined {
    return this.#at(pathOf(item));
  }

  #at(path: string): Structure | undefined {
    const [own, parent] = [this.#structures.get(path), parentOf(path)];
    if (own === "packages" || own === "system") return own;
    if (this.#opened.has(path)) return "heap";
    if (this.#opened.has(parent) || this.#linked.get(parent)?.has(nameOf(path))) return "linked";
    return own === "heap" && this.#linked.has(path) && !this.#gathering.has(path) ? "working" : own;
  }

  /** Says whether what lies in the folder is worth a look. */
  #note(
    { root, path, known: knownBeside }: Visit,
    { names, folders, isLoose }: Inspection,
    known: Visit["known"],
  ): boolean {
    const own =
      knownBeside(path, names) ?? (path !== root.path && nameOf(path).startsWith(".") ? "working" : undefined);
    if (own) this.#structures.set(path, own);
    if (own) return false;
    if (path === root.path && isOneThing(names)) this.#linked.set(path, new Set(names));
    const isGathering = path === root.path || isGatheringPlace(path, names);
    if (isGathering) this.#gathering.add(path);
    this.#structures.set(path, isGathering || isLoose ? "heap" : "working");
    for (const name of isGathering ? names : []) {
      const inside = joinPath(path, name);
      if (known(inside) === "system" && !folders.includes(name)) this.#structures.set(inside, "system");
    }
    // Footage often lies in a folder beside that of its project.
    if (!isGathering && names.some(isEditorProject) && !this.#gathering.has(parentOf(path)))
      this.#structures.set(parentOf(path), "working");
    return true;
  }

  /** Links the two entries that lead to these paths from the nearest folder that holds both. */
  #link(from: string, to: string): void {
    let folder = parentOf(from);
    while (!isWithin(to, folder)) folder = parentOf(folder);
    const ends = [from, to].map((path) => pathBelow(folder, path).split("/")[0] ?? "");
    const isKnown = (name: string): boolean =>
      ["system", "packages"].includes(this.#structures.get(joinPath(folder, name)) ?? "");
    if (ends[0] === ends[1] || ends.some(isKnown)) return;
    // A symlink to a folder above it needs that folder as it is.
    if (ends[1] === "" && this.#gathering.has(folder)) return;
    for (const name of ends) obtain(this.#linked, folder, () => new Set<string>()).add(name);
  }
}

/** Notes which files, checkouts and bundles of the sources are linked, or belong to the system. */
export function noteStructures(folders: readonly ScannedFolder[], structures: Structures, table: ItemTable): void {
  for (const item of itemsOf({ folders })) {
    const structure = item.statusAtScan === "incoming" && !item.details?.structure ? structures.of(item) : undefined;
    if (structure && structure !== "heap" && structure !== "working") table.amend(item, { details: { structure } });
  }
}
