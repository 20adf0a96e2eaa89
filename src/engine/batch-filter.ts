import { addTo, obtain } from "../model/collections.js";
import type { Run } from "../model/journal.js";
import { innermostRoot, nameOf, parentOf, pathBelow } from "../model/paths.js";
import type { Batch } from "../operations/step.js";
import type { Cache } from "../store/cache.js";
import type { Journal, LazyBatch } from "../store/journal.js";
import { type BatchSummary, mayHave, summarize } from "./batch-summary.js";

/** Raise it with each change to `summarize`. */
const VERSION = "2";

const topicOf = (run: number): string => `batches of run ${run}`;

/** A search goes back and then forth, so it meets each batch twice. */
const MOST_KEPT_PARSED = 16;

/** The names of a file, and the numbers of its records. */
interface Known {
  names: ReadonlySet<string>;
  ids: ReadonlySet<number>;
}

function mayBeAbout(summary: BatchSummary, { roots }: Run, { names, ids }: Known): boolean {
  // The roots may have moved since, and so only the path below them is sure. An archive has paths of its own.
  const endOf = (name: string): string =>
    summary.hasArchive ? nameOf(name) : pathBelow(innermostRoot(roots, name)?.path ?? parentOf(name), name);
  return summary.hasUnit || mayHave(summary, ids, [...names].map(endOf));
}

/** Gives only the batches that can have an entry about a file, as parsing all would take many times as long. */
export class BatchFilter {
  readonly journal: Journal;
  readonly #cache: Cache | undefined;
  readonly #summaries = new Map<string, BatchSummary>();
  /** By run: the summaries that the cache does not have. */
  readonly #unsaved = new Map<number, [batch: number, BatchSummary][]>();
  readonly #parsed = new Map<string, Batch>();

  constructor(journal: Journal, cache: Cache | undefined) {
    this.journal = journal;
    this.#cache = cache;
  }

  /** Those with one of its names or records at the time, or with a unit that may hold it. */
  *batches(run: Run, order: "forward" | "backward", known: Known): Generator<Batch> {
    for (const stored of this.journal.storedBatches(run, order)) {
      const key = `${run.id} ${stored.number}`;
      const summary = obtain(this.#summaries, key, () => this.#summaryOf(run, stored));
      if (!mayBeAbout(summary, run, known)) continue;
      const batch = this.#parsed.get(key) ?? stored.parse();
      if (this.#parsed.size < MOST_KEPT_PARSED) this.#parsed.set(key, batch);
      yield batch;
    }
  }

  save(): void {
    for (const [run, summaries] of this.#unsaved) this.#cache?.putResults(topicOf(run), VERSION, summaries);
  }

  #summaryOf(run: Run, stored: LazyBatch): BatchSummary {
    const checksum = stored.checksum();
    const kept = this.#cache?.getResults(topicOf(run.id), VERSION, stored.number) as BatchSummary | undefined;
    if (kept?.checksum === checksum) return kept;
    const summary = summarize(stored.json(), checksum);
    addTo(this.#unsaved, run.id, [stored.number, summary]);
    return summary;
  }
}
