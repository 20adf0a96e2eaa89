import type { Version } from "./catalog.js";
import { hasShape, isCount, isNumber, isPlainPath, isText, listOf, oneOf, optional } from "./shape.js";

export const DRIFT_KINDS = ["moved", "tagged", "edited", "damaged", "deleted", "added"] as const;
export type DriftKind = (typeof DRIFT_KINDS)[number];

/** Brings one record up to date with what was done to its file by hand. */
export interface Amendment {
  id: number;
  /** The record as the plan found it. One that has changed since is left as it is. */
  was: { path: string; size: number; mtime: number };
  /** Where the file has been moved to. */
  to?: string | undefined;
  /** What it holds now. */
  now?: Version | undefined;
  missing?: true | undefined;
  /** Worse copies that its record does not know yet. */
  passedOver?: string[];
}

/** What was done by hand since the last apply, with its files by name. It takes no operation. */
export interface Drift extends Partial<Record<DriftKind, { files: number; examples: DriftExample[] }>> {
  /** What an apply notes in the catalog. */
  amendments: Amendment[];
  /** When the last of the added files came, in microseconds since 1970. */
  addedUpTo?: number;
}

interface DriftExample {
  path: string;
  /** Where it has been moved to. */
  to?: string | undefined;
}

const MOST_EXAMPLES = 10;

export function noteDrift(drift: Drift, kind: DriftKind, example: DriftExample): void {
  const tally = (drift[kind] ??= { files: 0, examples: [] });
  tally.files = tally.examples.push(example);
}

/** As a plan file holds it. */
export function withFewExamples(drift: Drift): Drift {
  const cut = { ...drift };
  for (const kind of DRIFT_KINDS) {
    const tally = drift[kind];
    if (tally) cut[kind] = { ...tally, examples: tally.examples.slice(0, MOST_EXAMPLES) };
  }
  return cut;
}

const isHex =
  (length: number) =>
  (value: unknown): value is string =>
    isText(value) && value.length === length && /^[0-9a-f]*$/.test(value);

const isVersion = hasShape({
  type: oneOf(undefined, "folder"),
  size: isCount,
  mtime: isNumber,
  tree: optional(isText),
  sha256: optional(isHex(64)),
  bare: optional(isHex(32)),
});

const isTally = optional(
  hasShape({ files: isCount, examples: listOf(hasShape({ path: isText, to: optional(isText) })) }),
);

export const isDrift = hasShape({
  ...Object.fromEntries(DRIFT_KINDS.map((kind) => [kind, isTally])),
  amendments: listOf(
    hasShape({
      id: isCount,
      was: hasShape({ path: isText, size: isCount, mtime: isNumber }),
      to: optional(isPlainPath),
      now: optional(isVersion),
      missing: oneOf(undefined, true),
      passedOver: optional(listOf(isText)),
    }),
  ),
  addedUpTo: optional(isNumber),
});
