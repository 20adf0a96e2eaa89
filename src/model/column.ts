/** Anything that has a row in a table. */
interface Row {
  readonly id: number;
}

export interface ReadonlyColumn<Value> {
  get(row: Row): Value | undefined;
  has(row: Row): boolean;
}

const PAGE_BITS = 10;
const PAGE_SIZE = 1 << PAGE_BITS;

/** A value for each item, by its number. It takes a fifth of a `Map`'s memory, and none for long runs without a value. */
export class Column<Value> implements ReadonlyColumn<Value> {
  readonly #pages: ((Value | undefined)[] | undefined)[];

  /** Starts as a copy of `other`. */
  constructor(other?: Column<Value>) {
    this.#pages = other ? other.#pages.map((page) => page?.slice()) : [];
  }

  get({ id }: Row): Value | undefined {
    return this.#pages[id >> PAGE_BITS]?.[id & (PAGE_SIZE - 1)];
  }

  has(row: Row): boolean {
    return this.get(row) !== undefined;
  }

  set(row: Row, value: Value | undefined): void {
    if (value === undefined && !this.has(row)) return;
    const page = (this.#pages[row.id >> PAGE_BITS] ??= new Array<Value | undefined>(PAGE_SIZE));
    page[row.id & (PAGE_SIZE - 1)] = value;
  }

  delete(row: Row): void {
    this.set(row, undefined);
  }
}
