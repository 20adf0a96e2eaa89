import { addTo, obtain } from "../../model/collections.js";
import type { PageFile, PageGroup, Part, Update } from "./data.js";
import { HOME, PARTS } from "./mode.js";
import { get } from "./server.js";

export interface Group extends PageGroup {
  /** In the order in which they were first seen, so that a new keeper does not change places. */
  members: number[];
}

export function unpack({ columns, values, rows }: Part): PageFile[] {
  return rows.map((row) => {
    const file: Record<string, unknown> = {};
    for (const [index, column] of columns.entries()) file[column] = values[row[index] ?? 0] ?? undefined;
    return file as unknown as PageFile;
  });
}

function loadScript(source: string): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const script = document.createElement("script");
    script.addEventListener("load", resolve);
    script.addEventListener("error", () =>
      reject(new Error(`${source} is missing. Keep the report's folder together.`)),
    );
    script.src = source;
    document.head.append(script);
  });
}

/** All files and groups of the plan or run. */
class Library {
  files: PageFile[] = [];
  groups: Group[] = [];
  /** The last word of the server. */
  update: Update | undefined;
  readonly #byId = new Map<number, PageFile>();
  readonly #firstSeen = new Map<number, number>();
  #groupOf = new Map<number, Group>();
  #companions = new Map<number, PageFile[]>();
  #loading: Promise<void> | undefined;

  /** The first page of a report needs none of the files. */
  load(onProgress?: (share: number) => void): Promise<void> {
    return (this.#loading ??= HOME === undefined ? this.#loadParts(onProgress) : this.refresh());
  }

  /** Asks the server for what has changed. */
  async refresh(): Promise<void> {
    const update = await get<Update>(`update?since=${this.update?.version ?? 0}`);
    if (update.version <= (this.update?.version ?? -1)) return;
    this.know(unpack(update.part));
    this.update = update;
    this.#arrange(this.withIds(update.order), update.part.groups);
  }

  /** Makes files known by their ids, as those in the trash must be though they are no part of the plan. */
  know(files: readonly PageFile[]): void {
    for (const file of files) this.#byId.set(file.id, file);
  }

  withIds(ids: Iterable<number>): PageFile[] {
    const files: PageFile[] = [];
    for (const id of ids) {
      const file = this.#byId.get(id);
      if (file) files.push(file);
    }
    return files;
  }

  groupOf({ id }: PageFile): Group | undefined {
    return this.#groupOf.get(id);
  }

  companionsOf({ id }: PageFile): readonly PageFile[] {
    return this.#companions.get(id) ?? [];
  }

  async #loadParts(onProgress?: (share: number) => void): Promise<void> {
    const parts: Part[] = [];
    Object.assign(window, { refineryParts: parts });
    for (let number = 0; number < PARTS; number++) {
      await loadScript(`data/part-${number}.js`);
      onProgress?.((number + 1) / PARTS);
    }
    const files = parts.flatMap(unpack);
    this.know(files);
    this.#arrange(
      files,
      parts.splice(0).flatMap(({ groups }) => groups),
    );
  }

  #arrange(files: PageFile[], groups: readonly PageGroup[]): void {
    this.files = files;
    this.#companions = new Map();
    for (const file of files) if (file.main !== undefined) addTo(this.#companions, file.main, file);
    const seen = this.#firstSeen;
    const rank = (id = 0): number => obtain(seen, id, () => seen.size);
    this.#groupOf = new Map();
    this.groups = groups.map((group) => {
      const members = [group.keeper, ...group.others.map(([id]) => id)];
      members.forEach((id) => rank(id));
      const own = { ...group, members: members.sort((a, b) => rank(a) - rank(b)) };
      // A file that loses to one and is the keeper of others is shown with its own keeper.
      for (const id of members) if (id !== group.keeper || !this.#groupOf.has(id)) this.#groupOf.set(id, own);
      return own;
    });
    this.groups.sort((a, b) => rank(a.members[0]) - rank(b.members[0]));
  }
}

export const library = new Library();
