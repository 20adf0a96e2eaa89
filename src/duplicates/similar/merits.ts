import type { Subject } from "../../facts/table.js";
import { BY_CHOICE } from "../../model/choices.js";
import { contentSize } from "../../model/item.js";
import { goesByName } from "../../rules/keep.js";
import type { KeepCriterion } from "../../rules/rule.js";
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
  /** Says what the winner has over the loser. */
  explain(winner: Contestant, loser: Contestant): string;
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

const RESOLUTION: Merit = {
  score: ({ shot }) => sidesOf(shot).reduce((width, height) => width * height),
  tolerance: 0.05,
  explain: versus((shot) => sidesOf(shot).join("×") + (hasBars(shot) ? " inside black bars" : "")),
};

/** Past this JPEG quality the eye sees no gain, and a higher setting is as likely that of a copy. */
const AMPLE_QUALITY = 80;
const qualityOf = ({ medium, fingerprint }: Shot): number => (medium === "picture" ? fingerprint.quality : 0);
const byQuality = versus((shot) => `quality ${qualityOf(shot)}`);
const bitrateOf = ({ copies, medium, fingerprint }: Shot): number =>
  medium === "video" ? (8 * contentSize(copies[0])) / Math.max(fingerprint.seconds, 0.01) : 0;

/** Bits that come with fewer tracks, or with bars that an encoder added, make no better copy. */
const BITRATE: Merit[] = [
  {
    score: ({ shot }) => shot.fingerprint.tracks,
    explain: ({ shot }, loser) => whatOnlyItHas(shot, loser.shot) ?? "",
  },
  { score: ({ shot }) => Math.min(qualityOf(shot), AMPLE_QUALITY), tolerance: 0.1, explain: byQuality },
  {
    score: ({ shot }) => bitrateOf(shot) / (hasBars(shot) ? 2 : 1),
    tolerance: 0.1,
    explain: (winner, loser) =>
      hasBars(loser.shot) && !hasBars(winner.shot)
        ? "no black bars"
        : versus((shot) => `${Math.round(bitrateOf(shot) / 1000)} kbit/s`)(winner, loser),
  },
];

/** What decides between copies of equal quality, before their names do. */
const AT_EQUAL_QUALITY: Merit[] = [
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
    explain: () => "it is longer",
  },
  having("already in the target", ({ shot }) => shot.copies.some(({ statusAtScan }) => statusAtScan !== "incoming")),
  { score: ({ shot }) => qualityOf(shot), explain: byQuality },
];

const CHOSEN = having(BY_CHOICE, ({ shot }) => shot.isChosen);
const PROTECTED = having("protected", ({ shot }) => shot.isProtected);

/** These criteria go by the fingerprint here, as headers know nothing of black bars or of a JPEG's quality. */
const BY_FINGERPRINT: Record<string, Merit[]> = { "highest-resolution": [RESOLUTION], "highest-bitrate": BITRATE };

function meritsOf(criterion: KeepCriterion): Merit[] {
  return (
    BY_FINGERPRINT[criterion.name] ?? [
      {
        score: ({ subject }) => criterion.score(subject),
        explain: (winner, loser) => criterion.explain?.(winner.subject, loser.subject) ?? criterion.name,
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
    PROTECTED,
    ...keep.slice(0, split).flatMap(meritsOf),
    ...AT_EQUAL_QUALITY,
    ...keep.slice(split).flatMap(meritsOf),
  ];
}

/** What would be lost with `shot`, though `other` shows the same. */
export function whatOnlyItHas(shot: Shot, other: Shot): string | undefined {
  if (shot.fingerprint.tracks <= other.fingerprint.tracks) return undefined;
  if (shot.medium === "picture" || other.medium === "picture") return "it is a motion photo";
  return shot.fingerprint.hasSound && !other.fingerprint.hasSound
    ? "it has sound"
    : "it has more sound or subtitle tracks";
}
