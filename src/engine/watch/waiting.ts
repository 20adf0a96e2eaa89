import { NO_WRITERS, type Use, writerOf } from "../../model/in-use.js";
import { traitsAt } from "../../volumes/kinds.js";
import { statOf } from "../../volumes/local/stat.js";
import { findWriters } from "../../volumes/local/writers.js";

/** Whether any of the files that were in use is free. No event tells that a file was closed. */
export function hasAnyEnded(uses: readonly Use[]): boolean {
  const pids = new Set(uses.flatMap((use) => (use.kind === "open" ? use.writer.pid : [])));
  const writers = pids.size > 0 ? findWriters(pids) : NO_WRITERS;
  return uses.some((use) =>
    use.kind === "open"
      ? !writerOf(writers, { ...use.writer, type: "file", size: 0 })
      : traitsAt(use.path).isMounted && !statOf(use.path),
  );
}
