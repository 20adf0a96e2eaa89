import type { Run } from "../model/journal.js";
import { joinPath, printable } from "../model/paths.js";
import type { Notice, Progress } from "../model/progress.js";
import { counted } from "../model/quantities.js";
import { comesFromBackup, destinationOf, goesToTrash, removesSource, sourceOf } from "../operations/effects.js";
import { type Change, kindOf } from "../operations/operation.js";
import type { JournalEntry } from "../operations/step.js";
import { traitsAt } from "../volumes/kinds.js";
import type { Problem } from "./context.js";

export function describeProblem(run: Run, change: Change, { why, code, nextStep }: Problem): Notice {
  const from = comesFromBackup(change) ? undefined : sourceOf(change);
  const to = goesToTrash(change) ? undefined : destinationOf(change);
  const what = [from, to].flatMap((path) => (path === undefined ? [] : printable(path))).join(" to ");
  const retry =
    run.kind === "undo" ? `\`refinery undo ${run.undoes ?? ""}\` tries again.` : "Run `refinery plan` again.";
  const advice = code === "EBUSY" ? "Close the program that has it open. " : "Check the disk and the permissions. ";
  return {
    level: "problem",
    message: `Did not ${kindOf(change).verb} ${what}: ${why}.`,
    nextStep: nextStep ?? `It is left as it is. ${code === undefined ? "" : advice}${retry}`,
    path: from ?? to,
  };
}

/** Coarse volumes round a time by up to this much, which is not worth a word. */
const TIME_SLACK = 2e6;

/** Counts what target volumes could not hold, so that it is said once and not for each file. */
export class UnheldTally {
  readonly #tallies = new Map<string, { files: number; first: string }>();
  readonly #notCarried = new Map<string, { files: number; first: string }>();

  add({ change, unheld, placed, staged }: JournalEntry): void {
    if (staged && removesSource(change)) {
      const to = destinationOf(change) ?? "";
      const { notCarried } = traitsAt(sourceOf(change) ?? "");
      if (notCarried !== undefined) this.#count(notCarried, to, this.#notCarried);
      if (unheld?.some(({ created }) => created !== undefined)) this.#count("creation time", to);
    }
    for (const { path, mode, uid, mtime, attributes } of unheld ?? []) {
      const where = joinPath(destinationOf(change) ?? "", path);
      if (attributes) this.#count("extended attributes", where);
      if (mode !== undefined) this.#count("permissions", where);
      if (uid !== undefined) this.#count("owner", where);
      const isFar =
        path === "" &&
        placed &&
        placed.type === undefined &&
        Math.abs((mtime ?? placed.mtime) - placed.mtime) > TIME_SLACK;
      if (isFar) this.#count("modification time", where);
    }
  }

  report(progress: Progress): void {
    for (const [what, { files, first }] of this.#tallies) {
      const message = `The volume could not hold the ${what} of ${counted(files, "file")}, such as ${printable(first)}.`;
      progress.warn(message, "The journal has them, and undoing a move gives them back.", first);
    }
    for (const [what, { files, first }] of this.#notCarried) {
      const message = `${counted(files, "file")} went to another volume, such as ${printable(first)}. A move cannot carry the ${what}.`;
      progress.warn(
        message,
        "An undo cannot give them back. `transfer: copy` leaves the originals as they are.",
        first,
      );
    }
    this.#tallies.clear();
    this.#notCarried.clear();
  }

  #count(what: string, path: string, tallies = this.#tallies): void {
    const tally = tallies.get(what) ?? { files: 0, first: path };
    tally.files++;
    tallies.set(what, tally);
  }
}
