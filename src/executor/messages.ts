import type { Run } from "../model/journal.js";
import { joinPath, printable } from "../model/paths.js";
import type { Notice, Progress } from "../model/progress.js";
import { counted } from "../model/quantities.js";
import { destinationOf, goesToTrash, sourceOf } from "../operations/effects.js";
import { type Change, kindOf } from "../operations/operation.js";
import type { JournalEntry } from "../operations/step.js";
import type { Problem } from "./context.js";

export function describeProblem(run: Run, change: Change, { why, code, nextStep }: Problem): Notice {
  const from = sourceOf(change);
  const to = goesToTrash(change) ? undefined : destinationOf(change);
  const what = [from, to].flatMap((path) => (path === undefined ? [] : printable(path))).join(" to ");
  const retry =
    run.kind === "undo" ? `\`refinery undo ${run.undoes ?? ""}\` tries again.` : "Run `refinery plan` again.";
  return {
    level: "problem",
    message: `Did not ${kindOf(change).verb} ${what}: ${why}.`,
    nextStep:
      nextStep ?? `It is left as it is. ${code === undefined ? "" : "Check the disk and the permissions. "}${retry}`,
    path: from ?? to,
  };
}

/** Coarse volumes round a time by up to this much, which is not worth a word. */
const TIME_SLACK = 2e6;

/** Counts what target volumes could not hold, so that it is said once and not for each file. */
export class UnheldTally {
  readonly #tallies = new Map<string, { files: number; first: string }>();

  add({ change, unheld, placed }: JournalEntry): void {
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
    this.#tallies.clear();
  }

  #count(what: string, path: string): void {
    const tally = this.#tallies.get(what) ?? { files: 0, first: path };
    tally.files++;
    this.#tallies.set(what, tally);
  }
}
