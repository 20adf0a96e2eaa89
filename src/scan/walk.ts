import type { Reader } from "../facts/reader.js";
import { inOrderOfRoots } from "../model/inventory.js";
import type { Folder, Root, ScannedFolder } from "../model/item.js";
import { compareText } from "../model/paths.js";
import { LIST_JOB } from "./jobs.js";
import { COST_OF_LISTING } from "./listing.js";
import { notePlaceholders } from "./placeholders.js";
import { type WalkOptions, WalkState } from "./walk-state.js";

export type { WalkOptions };

/** Lists roots, each entry once, under its innermost root. */
export class Walk {
  readonly #roots: readonly Root[];
  readonly #options: WalkOptions;
  readonly #reader: Reader;
  readonly #state: WalkState;

  constructor(roots: readonly Root[], options: WalkOptions, reader: Reader) {
    this.#roots = roots;
    this.#options = options;
    this.#reader = reader;
    this.#state = new WalkState(roots, options, reader);
  }

  /** The folders that it has come to, and has not entered. */
  get waiting(): Folder[] {
    return this.#state.waiting.map(({ folder }) => folder);
  }

  /** Lists the folders that do not wait, or wait no more. Gives those and their items in order. */
  async next(): Promise<ScannedFolder[]> {
    const [state, options, { progress, table }] = [this.#state, this.#options, this.#reader];
    const first = state.visits.splice(0);
    for (const visit of state.waiting.splice(0))
      (options.waits?.(visit.folder.path) ? state.waiting : first).push(visit);
    // Sources come first, so that copies of their units can be recognized in the targets.
    for (const isSource of [true, false]) {
      for (const visit of first) if ((visit.folder.root.source !== undefined) === isSource) state.visits.push(visit);
      await options.prepare?.(state.visits.map(({ folder }) => folder.root));
      while (state.visits.length > 0) await this.#listVisits();
    }
    progress.signal?.throwIfAborted();
    const scanned = state.scanned.splice(0);
    for (const { items } of scanned) {
      // Units are added as their listings come in.
      if (items.at(-1)?.type === "folder") items.sort((a, b) => compareText(a.name, b.name));
    }
    if (state.hasPlaceholders) notePlaceholders(scanned, table, progress);
    return scanned.sort(inOrderOfRoots(this.#roots));
  }

  async #listVisits(): Promise<void> {
    const [state, options, { pool }] = [this.#state, this.#options, this.#reader];
    await pool.run(LIST_JOB, state.visits, {
      input: (visit) => visit.folder.path,
      cost: () => COST_OF_LISTING,
      done(visit, listing) {
        state.listed(visit, listing);
        if (options.isRead) pool.expect(state.bytes);
      },
      failed: (visit, failure) => state.failed(visit, failure.message),
    });
    state.visits.length = 0;
    if (state.undecided.length > 0) await options.makeSure?.();
    for (const [visit, listing] of state.undecided.splice(0)) state.listed(visit, listing);
  }
}

/** Lists all folders of the roots. */
export async function walk(roots: readonly Root[], options: WalkOptions, reader: Reader): Promise<ScannedFolder[]> {
  return new Walk(roots, options, reader).next();
}
