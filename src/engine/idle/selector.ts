import { isTrack } from "../../facts/albums/names.js";
import { countOf, itemAt, itemsOf, type Listed } from "../../model/inventory.js";
import type { Item } from "../../model/item-table.js";
import { linkDestination, pathOf } from "../../model/item.js";
import { joinPath, parentOf } from "../../model/paths.js";
import type { Scan } from "../complete-survey.js";
import { findAt } from "../find-file.js";
import type { ScannedRoots } from "../scan-roots.js";
import { Flag } from "./last-plan.js";
import { foldersOfExamples } from "./left.js";
import { LIMITS } from "./limits.js";
import type { Selection } from "./selection.js";
import type { SinceLastPlan } from "./since-last-plan.js";
import { Sought } from "./sought.js";
import { Stamps } from "./stamps.js";

/** Takes into a selection all that a change concerns, and lists the folders in which that lies. */
export class Selector {
  scan: Scan;
  /** `undefined` once all files are in. */
  selection: Selection | undefined;
  readonly stamps = new Stamps();
  readonly #listMore: ScannedRoots["listMore"];
  readonly #since: SinceLastPlan;
  /** How many of the selection's new files have had their say in it. */
  #newsFollowed = 0;

  constructor({ scan, listMore }: ScannedRoots, since: SinceLastPlan, selection: Selection | undefined) {
    this.scan = scan;
    this.selection = selection;
    this.#listMore = listMore;
    this.#since = since;
    this.#compare();
  }

  get #all(): Listed {
    return this.scan.listed;
  }

  async takeAll(): Promise<void> {
    this.selection = undefined;
    await this.#list(this.#since.unlistedFolders?.paths ?? []);
  }

  /** Takes all that concerns the active files, the records that have changed, a choice, or the file that is asked about. */
  async takeConcerned(): Promise<void> {
    const [selection, { how, start, store, isAllOrNothing }] = [this.selection, this.#since];
    if (!selection || !start || isAllOrNothing) return this.takeAll();
    const sought = new Sought(selection);
    if (how.path !== undefined) {
      const item = findAt({ inventory: this.#all }, how.path);
      // The facts of an album come from all the files that were found in one folder.
      if (!item || selection.last.hasTracks || selection.news.some(({ name }) => isTrack(name))) return this.takeAll();
      selection.take([item]);
      sought.addGroupOf(item);
    }
    for (const { size } of store.choices) sought.addContent(size);
    for (const { record } of start.placed) sought.addRecord(record);
    const hasActive = selection.last.fileFlags.some((flags) => flags & Flag.active);
    const active = hasActive ? [...itemsOf(this.#all)].filter((item) => selection.hadFlag(item, Flag.active)) : [];
    const paths = start.placed.map(({ root, record }) => joinPath(root.path, record.path));
    await this.#follow(selection, sought, active, paths);
    await this.#listTaken();
  }

  /** Takes the files of these folders. Says whether that changes anything. */
  async takeFolders(paths: readonly string[]): Promise<boolean> {
    const hasGrown = await this.#list(paths);
    const items = paths.flatMap((path) => this.#all.foldersByPath.get(path)?.items ?? []);
    if (!this.selection?.take(items) && !hasGrown) return false;
    await this.#listTaken();
    return true;
  }

  /** Takes the new files and these, the files at `paths`, and all that may have the bytes of one. */
  async #follow(selection: Selection, sought: Sought, files: Item[] = [], paths: string[] = []): Promise<void> {
    if (selection.hasLostActive || selection.news.length > LIMITS.shareNew * countOf(this.#all)) return this.takeAll();
    const news = selection.news.slice(this.#newsFollowed);
    this.#newsFollowed = selection.news.length;
    const all = news.concat(files);
    selection.take(all);
    for (const item of news) sought.addPath(pathOf(item));
    for (const item of all) if (!item.skippedAtScan) sought.addFile(item);
    await sought.takeHolders(this.scan);
    const named = paths.concat(all.filter(({ type }) => type === "symlink").map(linkDestination));
    await this.#list(named.map(parentOf));
    selection.take(named.flatMap((path) => itemAt(this.#all, path) ?? []));
  }

  /** Lists the folders of all that is taken. A file in them can have been written to, and so concern more. */
  async #listTaken(): Promise<void> {
    for (let selection; (selection = this.selection);) {
      if (this.#newsFollowed < selection.news.length) await this.#follow(selection, new Sought(selection));
      else if (selection.unseen.size === 0 || !(await this.#list(this.#lacking(selection)))) return;
    }
  }

  #lacking(selection: Selection): string[] {
    return selection.lackingFolders.concat(this.#since.how.path === undefined ? foldersOfExamples(selection) : []);
  }

  /** Lists these folders. Says whether any had been unlisted. */
  async #list(paths: Iterable<string>): Promise<boolean> {
    if (!this.#since.unlistedFolders?.remove(paths)) return false;
    this.scan.book.reader.table.reopen();
    this.scan = await this.#listMore(this.scan);
    this.#compare();
    return true;
  }

  #compare(): void {
    const added = this.stamps.add(this.#all.folders, this.scan.book.reader.table.length);
    this.selection?.see(added, this.#all, this.stamps.byRow);
  }
}
