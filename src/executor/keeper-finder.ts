import { addTo } from "../model/collections.js";
import { joinPath, parentOf, pathBelow } from "../model/paths.js";
import { destinationOf, exactKeeperOf, goesToTrash, isBackup, removesSource, sourceOf } from "../operations/effects.js";
import type { Change } from "../operations/operation.js";
import type { Journal } from "../store/journal.js";
import type { Disk } from "../volumes/disk.js";
import { hashTree } from "../volumes/tree.js";

/** A folder that was moved into its own old place would lead on for ever. */
const MOST_PLACES = 100;

/** Where the content of `from` is once a change has taken that name away. */
function successorOf(change: Change): string | undefined {
  if (!removesSource(change)) return undefined;
  return exactKeeperOf(change) ?? (goesToTrash(change) && !isBackup(change) ? undefined : destinationOf(change));
}

/** Finds the places to which runs have moved a keeper, from the run `since` on. Only its content tells which one is right. */
export class KeeperFinder {
  readonly #journal: Journal;
  readonly #disk: Disk;
  readonly #since: number;
  #successors: Map<string, string[]> | undefined;

  constructor(journal: Journal, disk: Disk, since: number) {
    this.#journal = journal;
    this.#disk = disk;
    this.#since = since;
  }

  /** The places that a file from `path` may have come to, and at which something lies now. */
  placesOf(path: string): string[] {
    return this.everyPlaceOf(path).filter((place) => this.#disk.stat(place));
  }

  /** Also those that it has left again. */
  everyPlaceOf(path: string): string[] {
    const successors = (this.#successors ??= this.#load());
    const places = new Set([path]);
    for (const place of places) {
      for (let moved = place; moved !== "/" && places.size < MOST_PLACES; moved = parentOf(moved)) {
        for (const to of successors.get(moved) ?? []) places.add(joinPath(to, pathBelow(moved, place)));
      }
    }
    return [...places];
  }

  /** The best place from which to copy this content. The caller checks what it gets. */
  find(path: string, sha256: string): string {
    const places = this.placesOf(path);
    const last = places.pop() ?? path;
    return places.find((place) => hashTree(this.#disk, place) === sha256) ?? last;
  }

  #load(): Map<string, string[]> {
    const successors = new Map<string, string[]>();
    for (const run of this.#journal.runs().filter(({ id }) => id >= this.#since)) {
      for (const { entries } of this.#journal.batches(run)) {
        for (const { change } of entries) {
          const to = successorOf(change);
          if (to !== undefined) addTo(successors, sourceOf(change) ?? "", to);
        }
      }
    }
    return successors;
  }
}
