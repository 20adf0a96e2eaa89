import type { FactBook } from "../../facts/book.js";
import type { Likeness } from "../../formats/fingerprints/fingerprint.js";
import type { Strictness } from "../../model/config.js";
import { contentSize, pathOf } from "../../model/item.js";
import { compareText } from "../../model/paths.js";
import type { KeepCriterion } from "../../rules/rule.js";
import { reversed, UNLIKE } from "./compare/difference.js";
import { groupAroundKeepers } from "./compare/grouping.js";
import { clustersOf, type Shortlist, shortlistPictures, shortlistVideos } from "./compare/shortlist.js";
import { clustersAmong } from "./clusters.js";
import { Comparer } from "./comparer.js";
import { statedOf, whatOnlyItHas } from "./extras.js";
import { type Contestant, type Merit, meritsFor } from "./merits.js";
import { type Copies, type Known, type Shot, shotsAmong } from "./shots.js";

/** The best copy of a picture or video, and the others, each with what the keeper has over it. */
export interface SimilarGroup {
  keeper: Shot;
  others: Lesser[];
}

export interface Lesser {
  shot: Shot;
  why: string;
  /** What it has that the keeper lacks, and what the keeper has that it lacks. */
  has: string[];
  lacks: string[];
  /** The user has asked for this keeper, whatever it lacks. */
  isOverruled?: boolean;
}

export interface SimilarSearch extends Known {
  keep: readonly KeepCriterion[];
  strictness: Strictness;
  /** Files that look alike are compared only if one of them matters. */
  matters: (shot: Shot) => boolean;
}

interface Scored extends Contestant {
  scores: number[];
}

/** Takes shots of one medium. */
function shortlistOf(shots: readonly Shot[], strictness: Strictness): Shortlist {
  const videos = shots.flatMap(({ medium, fingerprint }) => (medium === "video" ? [fingerprint] : []));
  const pictures = shots.flatMap(({ medium, fingerprint }) => (medium === "picture" ? [fingerprint] : []));
  return videos.length > 0 ? shortlistVideos(videos, strictness) : shortlistPictures(pictures, strictness);
}

const decidingMerit = (a: Scored, b: Scored): number => a.scores.findIndex((score, at) => score !== b.scores[at]);

/** Sorts the best to the front. Scores within a merit's tolerance are made equal first, so that the order is total. */
function ranked(cluster: Scored[], merits: readonly Merit[]): Scored[] {
  for (const [at, { tolerance }] of merits.entries()) {
    if (tolerance === undefined) continue;
    let level = Infinity;
    for (const { scores } of cluster.sort((a, b) => (b.scores[at] ?? 0) - (a.scores[at] ?? 0))) {
      if ((scores[at] ?? 0) < level * (1 - tolerance)) level = scores[at] ?? 0;
      scores[at] = level;
    }
  }
  return cluster.sort((a, b) => {
    const at = decidingMerit(a, b);
    return at < 0
      ? compareText(pathOf(a.shot.copies[0]), pathOf(b.shot.copies[0]))
      : (b.scores[at] ?? 0) - (a.scores[at] ?? 0);
  });
}

/** Which of two files that were compared is the better one, and by which merit. */
function duel(a: Scored, b: Scored, likeness: Likeness, merits: readonly Merit[]): { wins: boolean; by?: Merit } {
  for (const [at, merit] of merits.entries()) {
    const byScores = (a.scores[at] ?? 0) - (b.scores[at] ?? 0);
    const lead = merit.between?.(a.shot, b.shot, likeness, byScores) ?? byScores;
    if (lead !== 0) return { wins: lead > 0, by: merit };
  }
  return { wins: pathOf(a.shot.copies[0]) < pathOf(b.shot.copies[0]) };
}

function lesserOf(keeper: Scored, other: Scored, likeness: Likeness, merits: readonly Merit[]): Lesser {
  const { wins, by } = duel(keeper, other, likeness, merits);
  const surplus = (a: Scored, b: Scored, seen: Likeness, countsDetail: boolean): string[] => [
    ...(countsDetail && seen.leads === "detail" ? ["more detail"] : []),
    ...(countsDetail && seen.mayBeEnlarged && seen.trails ? ["signs of being the original"] : []),
    ...whatOnlyItHas(a.shot, b.shot, seen).map(({ says }) => says),
  ];
  return {
    shot: other.shot,
    why: wins ? (by?.explain(keeper, other, likeness) ?? "first by path") : "no copy beats all others",
    has: surplus(other, keeper, reversed(likeness), !wins || by?.waives === undefined),
    lacks: surplus(keeper, other, likeness, true),
    isOverruled: wins && by?.waives === "all",
  };
}

/**
 * Groups the files of each cluster around the best one. Only a comparison shows which that is. So a copy that beats its
 * keeper takes its place, once, and all are compared with that copy in turn.
 */
async function groupAroundBest(
  clusters: Scored[][],
  comparer: Comparer,
  beats: (a: Scored, b: Scored) => boolean,
  strictness: Strictness,
): Promise<[keeper: Scored, others: Scored[]][]> {
  const settled: [Scored, Scored[]][] = [];
  const tried = new Set<Scored>();
  for (let open = clusters; open.length > 0;) {
    const groups = await groupAroundKeepers(
      open.map((files) => ({
        files,
        shortlist: shortlistOf(
          files.map(({ shot }) => shot),
          strictness,
        ),
      })),
      (pairs) => comparer.areCopies(pairs.map(([keeper, other]) => [keeper.shot, other.shot])),
    );
    for (const keeper of groups.keys()) tried.add(keeper);
    open = open.flatMap((files) => {
      const order = new Set<Scored>();
      let hasChanged = false;
      for (const file of files) {
        const better = groups.get(file)?.filter((other) => !tried.has(other) && beats(other, file)) ?? [];
        // Of several that beat it, the smallest is most often the one that the others were made from.
        const [next] = better.sort((a, b) => contentSize(a.shot.copies[0]) - contentSize(b.shot.copies[0]));
        if (next) order.add(next);
        if (next) tried.add(next);
        hasChanged ||= next !== undefined;
        order.add(file);
      }
      if (hasChanged) return [[...order]];
      for (const file of files) if (groups.has(file)) settled.push([file, groups.get(file) ?? []]);
      return [];
    });
  }
  return settled;
}

/** Finds the contents that are one picture or one video, saved in several ways. The digest of each is then known. */
export async function findSimilar(
  contents: readonly Copies[],
  book: FactBook,
  search: SimilarSearch,
): Promise<SimilarGroup[]> {
  const { keep, strictness, matters, relations } = search;
  const { reader } = book;
  const shots = await shotsAmong(contents, book, search);

  reader.progress.begin("Matching fingerprints");
  await reader.progress.breathe();
  const suspects = clustersAmong(shots, reader, (some) => clustersOf(shortlistOf(some, strictness)), strictness).filter(
    (cluster) => cluster.some(matters),
  );
  const items = suspects.flat().map(({ copies }) => copies[0]);
  await reader.read(items, "sha256");
  await reader.read(items, "media");
  for (const shot of suspects.flat()) shot.stated = statedOf(shot, reader);

  const merits = meritsFor(keep);
  const scored = new Map<Shot, Scored>();
  await book.resolve(
    suspects.flat(),
    (shot) => {
      const contestant = { shot, subject: book.subject(shot.copies[0], relations) };
      return { ...contestant, scores: merits.map((merit) => merit.score(contestant)) };
    },
    (shot, entry) => scored.set(shot, entry),
  );
  const clusters = suspects.map((cluster) =>
    ranked(
      cluster.flatMap((shot) => scored.get(shot) ?? []),
      merits,
    ),
  );

  reader.progress.begin("Comparing files that look alike");
  const comparer = new Comparer(reader, strictness, book.startedAt);
  const likenessOf = (a: Scored, b: Scored): Likeness =>
    comparer.likenessOf([a.shot, b.shot]) ?? { difference: UNLIKE };
  const beats = (a: Scored, b: Scored): boolean => duel(a, b, likenessOf(a, b), merits).wins;
  return (await groupAroundBest(clusters, comparer, beats, strictness)).map(([keeper, others]) => ({
    keeper: keeper.shot,
    others: others.map((other) => lesserOf(keeper, other, likenessOf(keeper, other), merits)),
  }));
}
