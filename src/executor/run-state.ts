import type { Run } from "../model/journal.js";
import type { JournalEntry } from "../operations/step.js";
import type { Journal } from "../store/journal.js";

/** A set of small whole numbers that takes a byte for each, as a run can have millions. */
export class NumberSet {
  #members = new Uint8Array(1024);

  has(number: number): boolean {
    return this.#members[number] === 1;
  }

  set(number: number, isMember: boolean): void {
    if (number >= this.#members.length) {
      const larger = new Uint8Array(number * 2);
      larger.set(this.#members);
      this.#members = larger;
    }
    this.#members[number] = Number(isMember);
  }
}

/** The `line` of each step that a run has done and not taken back. */
export function doneLines(journal: Journal, run: Run | undefined): NumberSet {
  const lines = new NumberSet();
  for (const { entries } of run ? journal.batches(run) : []) {
    for (const { line, takesBack } of entries) lines.set(line, takesBack === undefined);
  }
  return lines;
}

export function undoOf(runs: readonly Run[], run: Run): Run | undefined {
  return runs.find(({ undoes }) => undoes === run.id);
}

/** The entries of a run that neither it nor its `undo` has taken back, last to first, each with its number. */
export function* entriesInEffect(
  journal: Journal,
  run: Run,
  undo?: Run,
): Generator<[number: number, entry: JournalEntry]> {
  const reversed = doneLines(journal, undo);
  for (const { first, entries } of journal.batches(run, "backward")) {
    for (const [index, entry] of [...entries.entries()].reverse()) {
      if (entry.takesBack !== undefined) reversed.set(entry.takesBack, true);
      else if (!reversed.has(first + index)) yield [first + index, entry];
    }
  }
}

/** Whether it was cut short by a crash, Ctrl-C or a full disk. */
export function isUnfinished({ status }: Run): boolean {
  return status === "running" || status === "interrupted";
}

/** Whether none of its operations is in effect, and none was under way when it stopped. */
export function hasDoneNothing(journal: Journal, run: Run): boolean {
  return run.done === 0 && journal.openBatches(run).every(({ entries }) => entries.length === 0);
}
