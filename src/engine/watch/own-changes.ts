import { parentOf } from "../../model/paths.js";
import { destinationOf, sourceOf } from "../../operations/effects.js";
import type { Operation } from "../../operations/operation.js";
import { statOf } from "../../volumes/local/stat.js";

/** Tells the events that an apply has caused from those that came by at the same time. */
export class OwnChanges {
  readonly #ended = Date.now();
  readonly #placed = new Set<string>();
  /** The sources, which get a new change time when they are linked to. */
  readonly #read = new Map<string, number | undefined>();
  readonly #folders = new Set<string>();

  /** It is made when the apply has ended. */
  constructor(operations: Iterable<Operation>) {
    for (const operation of operations) {
      const [from, to] = [sourceOf(operation), destinationOf(operation)];
      if (to !== undefined) this.#placed.add(to);
      if (from !== undefined) this.#read.set(from, "mtime" in operation ? operation.mtime : undefined);
      for (let path of [from, to]) while (path && !this.#folders.has((path = parentOf(path)))) this.#folders.add(path);
    }
  }

  includes(path: string): boolean {
    const stats = statOf(path);
    if (!stats || this.#folders.has(path)) return true;
    if (stats.ctimeMs > this.#ended + 1) return false;
    // A scanner may have written the next file under the name that was just freed.
    if (Math.abs((this.#read.get(path) ?? Infinity) / 1000 - stats.mtimeMs) < 1) return true;
    for (let at = path; at !== "/"; at = parentOf(at)) if (this.#placed.has(at)) return true;
    return false;
  }
}
