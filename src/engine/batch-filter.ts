import { obtain } from "../model/collections.js";
import type { Run } from "../model/journal.js";
import { innermostRoot, nameOf, parentOf, pathBelow } from "../model/paths.js";
import type { Batch } from "../operations/step.js";
import type { Journal } from "../store/journal.js";

const OF_A_UNIT = '"type":"folder"';
const OF_AN_ARCHIVE = '"op":"extract"';

/** Gives only the batches that can have an entry about a file, as parsing all would take many times as long. */
export class BatchFilter {
  readonly journal: Journal;
  /** For each batch that has been unpacked: the texts that it does not hold. */
  readonly #lacks = new Map<string, Set<string>>();

  constructor(journal: Journal) {
    this.journal = journal;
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
      const lacks = obtain(this.#lacks, `${run.id} ${number}`, () => new Set<string>());
      const holds = (text: string): boolean => {
        if (!lacks.has(text) && !json().includes(text)) lacks.add(text);
        return !lacks.has(text);
      };
      // A file in an archive is named by its path in there.
      const mayName = (name: string): boolean => holds(quoted(holds(OF_AN_ARCHIVE) ? nameOf(name) : endOf(name)));
      const mayRecord = (id: number): boolean => holds(`"wrote":{"id":${id},`) || holds(`"wrote":{"id":${id}}`);
      return holds(OF_A_UNIT) || [...names].some(mayName) || [...ids].some(mayRecord);
    });
  }
}
