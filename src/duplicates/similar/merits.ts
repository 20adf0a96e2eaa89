import type { Subject } from "../../facts/table.js";
import type { Lead, Likeness } from "../../formats/fingerprints/fingerprint.js";
import { BY_CHOICE } from "../../model/choices.js";
import { contentSize } from "../../model/item.js";
import { goesByName } from "../../rules/keep.js";
import type { KeepCriterion } from "../../rules/rule.js";
import { liesInTrash } from "../trash-cans.js";
import { LENGTH_SLACK } from "./compare/alignment.js";
import { reversed } from "./compare/difference.js";
import { inWords, type Surplus, whatOnlyItHas } from "./extras.js";
import type { Shot } from "./shots.js";

export interface Contestant {
  shot: Shot;
  subject: Subject;
}

/** A way to rank similar files. The highest score wins. */
export interface Merit {
  score(contestant: Contestant): number;
  /** Scores that are within this share of a higher one count as equal to it. */
  tolerance?: number;
  /** Takes the place of the scores once two files were compared. Above zero, the first is better. */
  between?(a: Shot, b: Shot, likeness: Likeness, byScores: number): number;
  /** Says what the winner has over the loser. */
  explain(winner: Contestant, loser: Contestant, likeness: Likeness): string;
  /** What the user gives up by asking for this. Else a loser that has more than its keeper stays. */
  waives?: "detail" | "all" | undefined;
}

function versus(describe: (shot: Shot) => string): Merit["explain"] {
  return (winner, loser) => `${describe(winner.shot)} over ${describe(loser.shot)}`;
}

function having(reason: string, score: (contestant: Contestant) => number | boolean): Merit {
  return { score: (contestant) => Number(score(contestant)), explain: () => reason };
}

const hasBars = ({ medium, fingerprint }: Shot): boolean =>
  medium === "video" && fingerprint.content.width * fingerprint.content.height < 1;

/** Without black bars. */
function sidesOf({ medium, fingerprint }: Shot): [number, number] {
  const { width, height } = medium === "video" ? fingerprint.content : { width: 1, height: 1 };
  return [Math.round(fingerprint.width * width), Math.round(fingerprint.height * height)];
}

const pixelsOf = (shot: Shot): number => sidesOf(shot).reduce((width, height) => width * height);
const sizeText = (shot: Shot): string => sidesOf(shot).join("×") + (hasBars(shot) ? " inside black bars" : "");

/** Pixels count only if they hold something that the smaller copy lacks. */
const RESOLUTION: Merit = {
  score: ({ shot }) => pixelsOf(shot),
  tolerance: 0.05,
  between(_a, _b, { leads, trails }, byScores) {
    const ofSmaller = byScores > 0 ? trails : leads;
    return ofSmaller === undefined ? byScores : ofSmaller === "size" ? 0 : -byScores;
  },
  explain: (winner, loser, likeness) =>
    pixelsOf(winner.shot) > pixelsOf(loser.shot)
      ? versus(sizeText)(winner, loser, likeness) + (likeness.mayBeEnlarged ? ", though it may be enlarged" : "")
      : explainLead(winner, loser, likeness),
};

const qualityOf = ({ medium, fingerprint }: Shot): number | undefined =>
  medium === "picture" ? fingerprint.quality : undefined;

function explainLead({ shot }: Contestant, loser: Contestant, { leads }: Likeness): string {
  const [own, other] = [qualityOf(shot) ?? 0, qualityOf(loser.shot) ?? Infinity];
  if (pixelsOf(loser.shot) > 1.1 * pixelsOf(shot)) return `the other has no more detail at ${sizeText(loser.shot)}`;
  if (leads === "origin") return "the other was made from it";
  if (leads === "size") return "the same detail in fewer bytes";
  return own > other ? `quality ${own} over quality ${other}` : "more detail";
}

/** Past this JPEG quality the eye sees no gain. */
const AMPLE_QUALITY = 80;

function isClear(lead: Lead | undefined, winner: Shot, loser: Shot): boolean {
  const areAmple = [winner, loser].every((shot) => (qualityOf(shot) ?? 0) >= AMPLE_QUALITY);
  return lead === "origin" || (lead === "detail" && !areAmple);
}

const bitrateOf = ({ copies, medium, fingerprint }: Shot): number =>
  medium === "video" ? contentSize(copies[0]) / Math.max(fingerprint.seconds, 0.01) : 0;

const DETAIL: Merit[] = [
  {
    // This only guesses which file the others are compared with first.
    score: ({ shot }) =>
      shot.medium === "video"
        ? bitrateOf(shot) / (hasBars(shot) ? 2 : 1)
        : Math.min(qualityOf(shot) ?? Infinity, AMPLE_QUALITY),
    tolerance: 0.1,
    between: (a, b, { leads, trails }) => Number(isClear(leads, a, b)) - Number(isClear(trails, b, a)),
    explain: (winner, loser, likeness) =>
      hasBars(loser.shot) && !hasBars(winner.shot) ? "no black bars" : explainLead(winner, loser, likeness),
  },
  having("no black bars", ({ shot }) => !hasBars(shot)),
];

/** Wins for a file that has something of these kinds which the other lacks, and lacks nothing of them itself. */
function havingMore(...kinds: Surplus["is"][]): Merit {
  const surplus = (shot: Shot, other: Shot, likeness: Likeness): Surplus[] =>
    whatOnlyItHas(shot, other, likeness).filter(({ is }) => kinds.includes(is));
  return {
    score: () => 0,
    between: (a, b, likeness) =>
      Math.sign(surplus(a, b, likeness).length) - Math.sign(surplus(b, a, reversed(likeness)).length),
    explain: (winner, loser, likeness) =>
      `it has ${inWords(surplus(winner.shot, loser.shot, likeness).map(({ says }) => says))}`,
  };
}

/** What decides between copies that look equally good, before their names do. */
const AT_EQUAL_QUALITY: Merit[] = [
  havingMore("recorded"),
  having(
    "it still has its metadata",
    ({ subject: { facts } }) =>
      [facts("takenFrom") === "embedded", facts("camera.model") !== undefined, facts("gps.lat") !== undefined].filter(
        Boolean,
      ).length,
  ),
  {
    score: ({ shot }) => (shot.medium === "video" ? Math.round(shot.fingerprint.seconds * 100) : 0),
    tolerance: 0.02,
    between: (_a, _b, _likeness, byScores) => (Math.abs(byScores) > 100 * LENGTH_SLACK ? byScores : 0),
    explain: () => "it is longer",
  },
  {
    score: () => 0,
    between: (_a, _b, { leads, trails }) => Number(leads !== undefined) - Number(trails !== undefined),
    explain: explainLead,
  },
  havingMore("format", "added"),
  having("already in the target", ({ shot }) => shot.copies.some(({ statusAtScan }) => statusAtScan !== "incoming")),
];

const CHOSEN: Merit = { ...having(BY_CHOICE, ({ shot }) => shot.isChosen), waives: "all" };
const NOT_IN_TRASH = having("not in a trash", ({ shot }) => !liesInTrash(shot.copies[0]));
const PROTECTED: Merit = { ...having("protected", ({ shot }) => shot.isProtected), waives: "detail" };

/** These criteria go by the pixels here, as headers know nothing of black bars or of what a file was made from. */
const BY_FINGERPRINT: Record<string, Merit[]> = { "highest-resolution": [RESOLUTION], "highest-bitrate": DETAIL };

function meritsOf(criterion: KeepCriterion): Merit[] {
  return (
    BY_FINGERPRINT[criterion.name] ?? [
      {
        score: ({ subject }) => criterion.score(subject),
        explain: (winner, loser) => criterion.explain?.(winner.subject, loser.subject) ?? criterion.name,
        waives: criterion.name !== "prefer" ? "detail" : criterion.isOwnPreference ? "all" : undefined,
      },
    ]
  );
}

/** All that ranks similar files under this `keep`, in order. */
export function meritsFor(keep: readonly KeepCriterion[]): Merit[] {
  const lastOnQuality = keep.findLastIndex(({ name }) => name in BY_FINGERPRINT);
  const firstOnNames = keep.findIndex((each, at) => lastOnQuality >= 0 && at > lastOnQuality && goesByName(each));
  const split = firstOnNames < 0 ? keep.length : firstOnNames;
  return [
    CHOSEN,
    NOT_IN_TRASH,
    PROTECTED,
    ...keep.slice(0, split).flatMap(meritsOf),
    ...AT_EQUAL_QUALITY,
    ...keep.slice(split).flatMap(meritsOf),
  ];
}
