import { addTo, obtain } from "../model/collections.js";
import type { Run } from "../model/journal.js";
import { innermostRoot, nameOf, parentOf, pathBelow } from "../model/paths.js";
import type { Batch } from "../operations/step.js";
import type { Cache } from "../store/cache.js";
import type { Journal } from "../store/journal.js";
import { type BatchSummary, mayHaveEnd, summarize } from "./batch-summary.js";

/** Raise it with each change to `summarize`. */
const VERSION = "1";

const topicOf = (run: number): string => `batches of run ${run}`;

/** Gives only the batches that can have an entry about a file, as parsing all would take many times as long. */
export class BatchFilter {
  readonly journal: Journal;
  /** For each batch that has been unpacked: the texts that it does not hold. */
  readonly #lacks = new Map<string, Set<string>>();
  readonly #cache: Cache | undefined;
  readonly #summaries = new Map<string, BatchSummary>();
  /** By run: the summaries that the cache does not have. */
  readonly #unsaved = new Map<number, [batch: number, BatchSummary][]>();

  constructor(journal: Journal, cache: Cache | undefined) {
    this.journal = journal;
    this.#cache = cache;
  }

  save(): void {
    for (const [run, summaries] of this.#unsaved) this.#cache?.putResults(topicOf(run), VERSION, summaries);
  }

  /** Those with one of its names or records at the time, or with a unit that may hold it. */
  batches(
    run: Run,
    order: "forward" | "backward",
    { names, ids }: { names: ReadonlySet<string>; ids: ReadonlySet<number> },
  ): Iterable<Batch> {
    // The roots may have moved since, and so only the path below them is sure.
    const endOf = (name: string): string => pathBelow(innermostRoot(run.roots, name)?.path ?? parentOf(name), name);
    const quoted = (text: string): string => JSON.stringify(text).slice(1);
    return this.journal.batches(run, order, (json, number) => {
      const summary = obtain(this.#summaries, `${run.id} ${number}`, () => this.#summaryOf(run, number, json));
      const lacks = obtain(this.#lacks, `${run.id} ${number}`, () => new Set<string>());
      const holds = (text: string): boolean => {
        if (!lacks.has(text) && !json().includes(text)) lacks.add(text);
        return !lacks.has(text);
      };
      // A file in an archive is named by its path in there.
      const mayName = (name: string): boolean => {
        const end = summary.hasArchive ? nameOf(name) : endOf(name);
        return mayHaveEnd(summary, end) && holds(quoted(end));
      };
      const mayRecord = (id: number): boolean =>
        id >= summary.ids[0] &&
        id <= summary.ids[1] &&
        (holds(`"wrote":{"id":${id},`) || holds(`"wrote":{"id":${id}}`));
      return summary.hasUnit || [...names].some(mayName) || [...ids].some(mayRecord);
    });
  }

  #summaryOf(run: Run, number: number, json: () => Buffer): BatchSummary {
    const checksum = this.journal.checksumOfBatch(run, number);
    const kept = this.#cache?.getResults(topicOf(run.id), VERSION, number) as BatchSummary | undefined;
    if (kept?.checksum === checksum) return kept;
    const summary = summarize(json(), checksum);
    addTo(this.#unsaved, run.id, [number, summary]);
    return summary;
  }
}
