/** A `Map` by name that can be packed into less than half of its memory while it is not in use. */
export class NamesInFolder<Value> {
  #entries: Map<string, Value> | { names: string[]; values: Value[] } = new Map();
  #wasPacked = false;

  get(name: string): Value | undefined {
    return this.#open().get(name);
  }

  set(name: string, value: Value): void {
    this.#open().set(name, value);
  }

  delete(name: string): void {
    this.#open().delete(name);
  }

  /** Only the first call counts, as files that take turns between two folders would else take quadratic time. */
  pack(): void {
    if (this.#wasPacked) return;
    const map = this.#open();
    this.#entries = { names: [...map.keys()], values: [...map.values()] };
    this.#wasPacked = true;
  }

  #open(): Map<string, Value> {
    if (this.#entries instanceof Map) return this.#entries;
    const { names, values } = this.#entries;
    return (this.#entries = new Map(names.map((name, index) => [name, values[index] as Value])));
  }
}
