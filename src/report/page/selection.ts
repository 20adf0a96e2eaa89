import type { PageFile } from "./data.js";
import { library } from "./library.js";

/** The files that the next choice is for. It sends `change`. */
class Selection extends EventTarget {
  readonly #ids = new Set<number>();

  get size(): number {
    return this.#ids.size;
  }

  get files(): PageFile[] {
    return library.withIds(this.#ids);
  }

  has({ id }: PageFile): boolean {
    return this.#ids.has(id);
  }

  set(files: readonly PageFile[], isSelected: boolean): void {
    for (const { id } of files) this.#ids[isSelected ? "add" : "delete"](id);
    this.dispatchEvent(new Event("change"));
  }

  clear(): void {
    if (this.size > 0) this.set(this.files, false);
  }
}

export const selection = new Selection();
