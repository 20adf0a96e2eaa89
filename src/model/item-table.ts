import type { EntryType } from "./catalog.js";
import { Column } from "./column.js";
import type { Details, Folder, Managed } from "./item.js";
import { SKIP_REASONS, type SkipReason, type Status, type StatusOrReason } from "./status.js";

export interface ItemStat {
  size: number;
  /** Microseconds since 1970. */
  mtime: number;
  ctime: number;
  inode: number;
}

/** What the scan can learn of an item after it has listed it. */
interface Amendment {
  status?: StatusOrReason;
  size?: number;
  mtime?: number;
  managed?: Managed;
  details?: Details;
}

/** From here on, memory counts for more than speed. */
export const VERY_MANY_FILES = 300_000;

const TYPES: readonly EntryType[] = ["file", "symlink", "folder"];
const STATUSES = ["incoming", "managed", "foreign", ...Object.keys(SKIP_REASONS)] as readonly StatusOrReason[];
const FIRST_REASON = 3;
const Cell = { size: 0, mtime: 1, ctime: 2, inode: 3 } as const;
const CELLS = 4;

class Columns {
  numbers = new Float64Array(CELLS);
  types = new Uint8Array(1);
  statuses = new Uint8Array(1);
  readonly managed = new Column<Managed>();
  readonly details = new Column<Details>();

  grow(): void {
    const { numbers, types, statuses } = this;
    // Rows that are not used yet take no memory.
    (this.numbers = new Float64Array(4 * numbers.length)).set(numbers);
    (this.types = new Uint8Array(4 * types.length)).set(types);
    (this.statuses = new Uint8Array(4 * statuses.length)).set(statuses);
  }
}

/** What the items of one folder share. Each field of an item takes 8 MB for a million. */
interface Home {
  readonly folder: Folder;
  readonly columns: Columns;
}

/** A file, symlink or unit as the scan found it. It cannot be changed: each later stage has a result of its own. */
export class Item {
  /** Its row in the table, and in the columns of each stage. */
  readonly id: number;
  readonly name: string;
  readonly #home: Home;

  constructor(id: number, name: string, home: Home) {
    this.id = id;
    this.name = name;
    this.#home = home;
  }

  get folder(): Folder {
    return this.#home.folder;
  }

  get type(): EntryType {
    return TYPES[this.#home.columns.types[this.id] as number] as EntryType;
  }

  get size(): number {
    return this.#home.columns.numbers[this.id * CELLS + Cell.size] as number;
  }

  /** Microseconds since 1970. */
  get mtime(): number {
    return this.#home.columns.numbers[this.id * CELLS + Cell.mtime] as number;
  }

  get ctime(): number {
    return this.#home.columns.numbers[this.id * CELLS + Cell.ctime] as number;
  }

  get inode(): number {
    return this.#home.columns.numbers[this.id * CELLS + Cell.inode] as number;
  }

  /** A later stage can skip it, which `Statuses` knows. */
  get statusAtScan(): Status {
    const code = this.#home.columns.statuses[this.id] as number;
    return code < FIRST_REASON ? (STATUSES[code] as Status) : "skipped";
  }

  get skippedAtScan(): SkipReason | undefined {
    const code = this.#home.columns.statuses[this.id] as number;
    return code < FIRST_REASON ? undefined : (STATUSES[code] as SkipReason);
  }

  get managed(): Readonly<Managed> | undefined {
    return this.#home.columns.managed.get(this);
  }

  get details(): Readonly<Details> | undefined {
    return this.#home.columns.details.get(this);
  }
}

/** Makes items, and holds what is known of them in columns, as a million are in memory at once. */
export class ItemTable {
  readonly #columns = new Columns();
  #lastHome: Home | undefined;
  #length = 0;
  #finalRows: number | undefined;
  #isOver = false;

  get length(): number {
    return this.#length;
  }

  add(folder: Folder, name: string, type: EntryType, stat: ItemStat, status: StatusOrReason, details?: Details): Item {
    const columns = this.#columns;
    if (this.#lastHome?.folder !== folder) this.#lastHome = { folder, columns };
    const item = new Item(this.#length++, name, this.#lastHome);
    if (item.id === columns.types.length) columns.grow();
    const row = item.id * CELLS;
    columns.numbers[row + Cell.size] = stat.size;
    columns.numbers[row + Cell.mtime] = stat.mtime;
    columns.numbers[row + Cell.ctime] = stat.ctime;
    columns.numbers[row + Cell.inode] = stat.inode;
    columns.types[item.id] = TYPES.indexOf(type);
    columns.statuses[item.id] = STATUSES.indexOf(status);
    if (details) columns.details.set(item, details);
    return item;
  }

  /** False for an item that was added since the scan was last finished, and so is not in the inventory. */
  isFromScan(item: Item): boolean {
    return item.id < (this.#finalRows ?? 0);
  }

  /** `details` are added to those that it has. */
  amend(item: Item, { status, size, mtime, managed, details }: Amendment): void {
    if (this.#isOver && this.isFromScan(item)) throw new Error(`The scan is over, so ${item.name} cannot be changed.`);
    const columns = this.#columns;
    if (status !== undefined) columns.statuses[item.id] = STATUSES.indexOf(status);
    if (size !== undefined) columns.numbers[item.id * CELLS + Cell.size] = size;
    if (mtime !== undefined) columns.numbers[item.id * CELLS + Cell.mtime] = mtime;
    if (managed) columns.managed.set(item, managed);
    if (details) columns.details.set(item, { ...item.details, ...details });
  }

  /** Ends the scan: the items so far stay as they are. Later ones can be added, such as the files inside a unit. */
  finish(): void {
    this.#finalRows = this.#length;
    this.#isOver = true;
  }

  /** Lets a scan that has left items out take more of them. All that was decided so far must be thrown away. */
  reopen(): void {
    this.#isOver = false;
  }
}
