import type { Readings } from "../facts/readings.js";
import type { Carried } from "../model/catalog.js";
import type { Item } from "../model/item-table.js";
import { pathOf, type Root } from "../model/item.js";
import { joinPath, nameOf, parentOf, printable } from "../model/paths.js";
import { counted } from "../model/quantities.js";
import type { SidecarTools } from "./source-type.js";

/** A file of an export that describes its files in lists, and not in a sidecar for each. */
export interface ExportFile {
  /** In NFC. */
  path: string;
  name: string;
  /** For a file that has left the export: the one that was placed for it, if that is still there. */
  item: Item | undefined;
  /** What the lists say of it. */
  carried?: Carried;
}

export interface List<Reading> {
  path: string;
  item: Item;
  content: Reading;
}

const MOST_NAMED = 5;

/** The first few of some names, and how many more there are. */
export function someOf(names: readonly string[]): string {
  const rest = names.length > MOST_NAMED ? ` and ${names.length - MOST_NAMED} more` : "";
  return names.slice(0, MOST_NAMED).map(printable).join(", ") + rest;
}

function fileAt(path: string, item: Item | undefined): ExportFile {
  const composed = path.normalize("NFC");
  return { path: composed, name: nameOf(composed), item };
}

/** The files and lists in all sources of one type. */
export class ListedExport {
  /** With those that are skipped, as a list that names one is not wrong. */
  readonly files: ExportFile[] = [];
  readonly roots: readonly Root[];
  readonly #tools: SidecarTools;
  #former: ExportFile[] | undefined;

  constructor(type: string, tools: SidecarTools) {
    this.#tools = tools;
    this.roots = tools.inventory.roots.filter(({ source }) => source?.type === type);
    for (const { folder, items, skipped = [] } of this.roots.length === 0 ? [] : tools.inventory.folders) {
      if (folder.root.source?.type !== type) continue;
      for (const item of [...items, ...skipped])
        if (item.type === "file" && !item.managed) this.files.push(fileAt(pathOf(item), item));
    }
  }

  /** The files that earlier runs took from these sources. They may have been moved, or their part deleted since. */
  get former(): readonly ExportFile[] {
    return (this.#former ??= this.#tools.inventory.catalog.flatMap(({ record, item }) =>
      (record.role === "view" ? [] : record.origins).flatMap(({ source, root, path }) => {
        const own = this.roots.find((each) => each.source?.name === source);
        return own ? fileAt(joinPath(root ?? own.path, path), item) : [];
      }),
    ));
  }

  /** Reads the lists among the files, and warns of damage. An `include` that names only pictures does not hide them. */
  async read<Name extends "icloud" | "meta">(
    reading: Name,
    isList: (file: ExportFile) => boolean,
  ): Promise<List<Readings[Name]>[]> {
    const { reader, joiner } = this.#tools;
    const found = this.files.filter((file) => isList(file) && !file.name.startsWith("._"));
    const lists = found.flatMap(({ path, item }) =>
      item && (item.skippedAtScan ?? "notIncluded") === "notIncluded" ? { path, item } : [],
    );
    await reader.read(
      lists.map(({ item }) => item),
      reading,
    );
    return lists.flatMap(({ path, item }) => {
      const content = reader.known(item, reading);
      if (content?.damage !== undefined) {
        const nextStep = "Its files come in without what cannot be read. Mend it, or download the export again.";
        joiner.warn(`${printable(path)} ${printable(content.damage)}.`, nextStep, item);
      }
      return content ? { path, item, content } : [];
    });
  }

  /** Warns of the rows that have no file. `names` are paths from the top of the export, or bare names. */
  warnOfMissing({ path, item }: List<unknown>, names: readonly string[], nextStep: string): void {
    const { source } = item.folder.root;
    // A `move` takes duplicates to the trash, and no record need say so.
    if (source?.transfer === "move" && item.folder.archive === undefined && this.former.length > 0) return;
    // A folder that is excluded has not been listed.
    const isExcluded = (folder: string): boolean =>
      folder !== "" && (source?.excludes(folder, true) === true || isExcluded(parentOf(folder)));
    const missing = [...new Set(names)].filter((name) => !isExcluded(parentOf(name)));
    if (missing.length === 0) return;
    const lacking = counted(missing.length, "file");
    this.#tools.joiner.warn(
      `${printable(path)} names ${lacking} that the export lacks: ${someOf(missing)}.`,
      nextStep,
      item,
    );
  }

  /** Gives each file what the lists have said of it. */
  carry(): void {
    const { joiner } = this.#tools;
    for (const { item, carried } of this.files)
      if (item && carried && joiner.isFromSource(item)) joiner.carry(item, carried);
    for (const { item, carried } of this.#former ?? []) if (item?.managed && carried) joiner.carry(item, carried);
  }
}
