import type { Review, ReviewedFile } from "../../engine/review/reviewed.js";
import { pack, pageFile, pageGroups } from "../html/page-files.js";
import { pathLabeller } from "../labels.js";
import { isShot } from "../overview.js";
import type { Part } from "../page/data.js";

interface Row {
  id: number;
  file: ReviewedFile;
  /** The versions in which it last changed, and was last there. */
  changed: number;
  seen: number;
}

type Listed = Pick<Review, "files" | "groups" | "roots">;

/** No two files of one start share an id, so a page that is behind can never name the wrong one. */
let lastId = 0;

const isSameList = (a: readonly string[] | undefined, b: readonly string[] | undefined): boolean =>
  a?.length === b?.length && (a?.every((text, index) => text === b?.[index]) ?? true);

function looksTheSame(a: ReviewedFile, b: ReviewedFile): boolean {
  return (
    a.about === b.about &&
    a.op === b.op &&
    a.fate === b.fate &&
    a.from === b.from &&
    a.to === b.to &&
    a.reason === b.reason &&
    a.rule === b.rule &&
    a.main?.path === b.main?.path &&
    isSameList(a.concerns, b.concerns) &&
    isSameList(a.choices, b.choices)
  );
}

/** It changes with the content, so that a browser may keep what it has loaded. */
export function thumbnailToken(file: ReviewedFile): string | undefined {
  const { content } = file.about;
  return isShot(file) && content && content.size > 0 ? `${content.size}-${content.mtime}` : undefined;
}

/** Gives the files of a list ids that last from one version to the next, and tells what has changed since each. */
export class Rows {
  version = 0;
  #listed: Listed = { files: [], groups: [], roots: [] };
  #present: Row[] = [];
  readonly #byKey = new Map<string, Row>();
  readonly #byId = new Map<number, Row>();
  /** Only of the files that groups and companions refer to. */
  #ids = new Map<ReviewedFile, number>();

  show(listed: Listed): void {
    const version = ++this.version;
    const ids = new Map<ReviewedFile, number>();
    for (const { keeper, others } of listed.groups)
      for (const { file } of [{ file: keeper }, ...others]) ids.set(file, 0);
    for (const { main } of listed.files) if (main) ids.set(main, 0);
    this.#present = listed.files.map((file) => {
      const row = this.#rowFor(file);
      if (row.seen !== version - 1 || !looksTheSame(row.file, file)) row.changed = version;
      row.file = file;
      row.seen = version;
      if (ids.has(file)) ids.set(file, row.id);
      return row;
    });
    [this.#listed, this.#ids] = [listed, ids];
  }

  /** Notes that a file has changed in place. */
  touch(id: number): void {
    const row = this.#byId.get(id);
    this.version++;
    for (const each of this.#present) each.seen = this.version;
    if (row) row.changed = this.version;
  }

  fileWith(id: number): ReviewedFile | undefined {
    const row = this.#byId.get(id);
    return row?.seen === this.version ? row.file : undefined;
  }

  idOf(file: ReviewedFile): number | undefined {
    return this.#byKey.get(keyOf(file))?.id;
  }

  since(version: number): { part: Part; order: number[] } {
    const label = pathLabeller(this.#listed.roots);
    const idOf = (file: ReviewedFile): number => this.#ids.get(file) ?? 0;
    const files = this.#present
      .filter(({ changed }) => changed > version)
      .map(({ id, file }) =>
        pageFile(file, label, { id, main: file.main && idOf(file.main), thumbnail: thumbnailToken(file) }),
      );
    return { part: pack(files, pageGroups(this.#listed.groups, idOf)), order: this.#present.map(({ id }) => id) };
  }

  #rowFor(file: ReviewedFile): Row {
    let key = keyOf(file);
    let row = this.#byKey.get(key);
    // A file can have several operations.
    while (row?.seen === this.version) row = this.#byKey.get((key += `\0${file.to ?? ""}`));
    if (!row) {
      row = { id: ++lastId, file, changed: this.version, seen: -1 };
      this.#byKey.set(key, row);
      this.#byId.set(row.id, row);
    }
    return row;
  }
}

function keyOf({ fate, path, from = "", to = "" }: ReviewedFile): string {
  return fate === "view" ? `${path ?? from}\0${to}` : (path ?? from);
}
