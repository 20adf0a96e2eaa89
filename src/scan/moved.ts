import type { Reader } from "../facts/reader.js";
import { mayHaveBareDigest } from "../formats/bare/names.js";
import { isUnchanged } from "../model/catalog.js";
import { groupBy } from "../model/collections.js";
import { type Inventory, itemsOf, type Placed } from "../model/inventory.js";
import type { Item } from "../model/item-table.js";
import { fingerprintOf } from "../model/item.js";
import { nameOf } from "../model/paths.js";
import { hasSameMedia, originalOf } from "../model/versions.js";

type Listed = Pick<Inventory, "folders">;

/** Pairs the records whose files are lost with other files. Each step is dearer than the one before, and gets what that left. */
class Search {
  readonly found = new Map<Placed, Item>();
  readonly #lost: Set<Placed>;
  readonly #others: Set<Item>;
  readonly #reader: Reader;
  readonly #mayBe: (placed: Placed, item: Item) => boolean;

  constructor(
    lost: Iterable<Placed>,
    others: Iterable<Item>,
    reader: Reader,
    mayBe: (placed: Placed, item: Item) => boolean,
  ) {
    this.#lost = new Set(lost);
    this.#others = new Set(others);
    this.#reader = reader;
    this.#mayBe = mayBe;
  }

  /** The files of a renamed folder are not read. So one that is damaged stays the file that it was, and can be found out. */
  byLooks(): void {
    const looksOf = (name: string, size: number, tree: string | undefined): string => tree ?? `${size} ${name}`;
    const lost = groupBy(this.#lost, ({ record }) => looksOf(nameOf(record.path), record.size, record.tree));
    const others = groupBy(this.#others, (item) => looksOf(item.name, item.size, item.details?.unit?.tree));
    for (const [looks, records] of lost) {
      const items = others.get(looks) ?? [];
      const [placed, item] = [records[0], items[0]];
      if (!placed || !item || records.length > 1 || items.length > 1) continue;
      if (isUnchanged(placed.record, fingerprintOf(item)) && this.#mayBe(placed, item)) this.#pair(placed, item);
    }
  }

  async byBytes(): Promise<void> {
    const lost = [...this.#lost].filter(({ record }) => record.sha256 !== undefined && record.type === undefined);
    const sizes = new Set(lost.map(({ record }) => record.size));
    const files = [...this.#others].filter(({ type, size }) => type === "file" && sizes.has(size));
    await this.#reader.read(files, "sha256");
    // All empty files have the same bytes, so their times must tell.
    const fits = ({ record }: Placed, item: Item): boolean => item.size > 0 || isUnchanged(record, item);
    this.#pairBy(
      lost,
      ({ record }) => record.sha256,
      files,
      (item) => this.#reader.known(item, "sha256"),
      fits,
    );
  }

  /** Only what has changed since the records were made is read, and not again once an apply has given them up. */
  async byMedia(): Promise<void> {
    const lost = [...this.#lost].filter(({ record }) => record.bare !== undefined && !record.missing);
    const since = lost.reduce((first, { record }) => Math.min(first, record.arrived * 1000), Infinity);
    const files = [...this.#others].filter(
      ({ type, name, ctime }) => type === "file" && ctime >= since && mayHaveBareDigest(name),
    );
    await this.#reader.read(files, "digests");
    const digestsOf = (item: Item): { sha256?: string; bare?: string | undefined } =>
      this.#reader.known(item, "digests") ?? {};
    this.#pairBy(
      lost,
      ({ record }) => record.bare,
      files,
      (item) => digestsOf(item).bare,
      () => true,
    );
  }

  #pairBy(
    lost: readonly Placed[],
    wantedBy: (placed: Placed) => string | undefined,
    files: readonly Item[],
    digestOf: (item: Item) => string | undefined,
    fits: (placed: Placed, item: Item) => boolean,
  ): void {
    const byDigest = groupBy(files, digestOf);
    // Among copies, the one that has kept the name comes first.
    for (const mustKeepName of [true, false]) {
      for (const placed of lost.filter((each) => this.#lost.has(each))) {
        const name = nameOf(placed.record.path);
        const isIt = (item: Item): boolean =>
          this.#others.has(item) &&
          (!mustKeepName || item.name === name) &&
          fits(placed, item) &&
          this.#mayBe(placed, item);
        const item = byDigest.get(wantedBy(placed))?.find(isIt);
        if (item) this.#pair(placed, item);
      }
    }
  }

  #pair(placed: Placed, item: Item): void {
    this.found.set(placed, item);
    this.#lost.delete(placed);
    this.#others.delete(item);
  }
}

/** Finds among `others` the files that are missing from their places, also if they have got new tags. */
export async function findMoved(
  lost: readonly Placed[],
  others: Iterable<Item>,
  reader: Reader,
  mayBe: (placed: Placed, item: Item) => boolean = () => true,
): Promise<Map<Placed, Item>> {
  const search = new Search(lost, others, reader, mayBe);
  search.byLooks();
  await search.byBytes();
  await search.byMedia();
  return search.found;
}

const isLost = ({ item, record }: Placed): boolean => !item && !record.gone && record.role !== "view";

/** Files that the catalog does not know, and edited ones, as a file can be moved to the name of another. */
function candidatesFor(lost: readonly Placed[], inventory: Listed): Item[] {
  const roots = new Set(lost.map(({ root }) => root));
  const candidates: Item[] = [];
  for (const item of itemsOf(inventory)) {
    const { managed, statusAtScan, folder } = item;
    if (statusAtScan === "skipped" || item.type === "symlink" || folder.archive !== undefined) continue;
    if (managed ? managed.edited && !managed.moved : statusAtScan === "foreign" || roots.has(folder.root))
      candidates.push(item);
  }
  return candidates;
}

function mayBeMoved({ record, root }: Placed, item: Item, reader: Reader): boolean {
  const { managed, statusAtScan, folder } = item;
  const digests = reader.known(item, "digests");
  if (managed) {
    const isStillItself =
      reader.known(item, "sha256") === managed.record.sha256 || hasSameMedia(managed.record, digests ?? {});
    return !record.missing && digests !== undefined && !isStillItself;
  }
  if (statusAtScan === "foreign") return true;
  // In a folder that is organized in place, the same bytes under another time are a newcomer.
  const isTagged = digests !== undefined && ![record.sha256, originalOf(record).sha256].includes(digests.sha256);
  return folder.root === root && (isTagged || isUnchanged(record, fingerprintOf(item)));
}

/** In a source that is organized in place, a moved file that cannot be told for sure is no newcomer either. */
function spareLookalikes(lost: readonly Placed[], inventory: Listed, { table }: Reader): void {
  const bySize = groupBy(
    lost.filter(({ root }) => root.source),
    ({ record }) => record.size,
  );
  for (const item of bySize.size > 0 ? itemsOf(inventory) : []) {
    if (item.statusAtScan !== "incoming") continue;
    const isIt = ({ record, root }: Placed): boolean =>
      root === item.folder.root && isUnchanged(record, fingerprintOf(item));
    if (bySize.get(item.size)?.some(isIt)) table.amend(item, { status: "foreign" });
  }
}

/** Gives each file that the user has moved its record again. It stays where it was put, as a foreign file does. */
export async function followMoved(catalog: readonly Placed[], inventory: Listed, reader: Reader): Promise<void> {
  const canBeFound = (placed: Placed): boolean => isLost(placed) && placed.record.type !== "symlink";
  for (let lost = catalog.filter(canBeFound); lost.length > 0;) {
    const candidates = candidatesFor(lost, inventory);
    const isNewlyLost = lost.some(({ record }) => !record.missing);
    await reader.read(isNewlyLost ? candidates.filter(({ managed }) => managed) : [], "digests");
    const found = await findMoved(lost, candidates, reader, (placed, item) => mayBeMoved(placed, item, reader));
    const taken = new Set(found.values());
    // A record whose name another file has taken is lost in its turn.
    lost = catalog.filter(({ item }) => item && taken.has(item));
    for (const placed of lost) Object.assign(placed, { item: undefined, edited: false });
    for (const [placed, item] of found) {
      Object.assign(placed, { item, edited: !isUnchanged(placed.record, fingerprintOf(item)), moved: true });
      reader.table.amend(item, { managed: placed, status: "foreign" });
    }
  }
  spareLookalikes(catalog.filter(isLost), inventory, reader);
}
