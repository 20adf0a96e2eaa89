import type { RunInfo } from "../engine/history.js";
import { encodeOutput } from "../model/json-line.js";
import { destinationOf, sourceOf, weightOf } from "../operations/effects.js";
import type { JournalEntry } from "../operations/step.js";

/** A run with its operations, in pieces, as it can have a million. */
export function* entriesAsJson(info: RunInfo, entries: Iterable<JournalEntry>): Generator<string> {
  yield `{"run":${encodeOutput(info).trimEnd()},"operations":[`;
  let comma = "";
  for (const { change, sha256 } of entries) {
    const { op, reason } = change;
    yield (
      comma +
      encodeOutput({
        op,
        from: sourceOf(change),
        to: destinationOf(change),
        size: weightOf(change),
        reason,
        sha256,
      }).trimEnd()
    );
    comma = ",";
  }
  yield "]}";
}
