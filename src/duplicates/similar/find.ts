import type { FactBook } from "../../facts/book.js";
import type { Strictness } from "../../model/config.js";
import { pathOf } from "../../model/item.js";
import { compareText } from "../../model/paths.js";
import type { KeepCriterion } from "../../rules/rule.js";
import { groupAroundKeepers } from "./compare/grouping.js";
import { clustersOf, type Shortlist, shortlistPictures, shortlistVideos } from "./compare/shortlist.js";
import { Comparer } from "./comparer.js";
import { type Contestant, type Merit, meritsFor } from "./merits.js";
import { type Copies, type Known, type Shot, shotsAmong } from "./shots.js";

/** The best copy of a picture or video, and the others, each with what the keeper has over it. */
export interface SimilarGroup {
  keeper: Shot;
  others: { shot: Shot; why: string }[];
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
  const suspects = (["picture", "video"] as const).flatMap((medium) => {
    const some = shots.filter((shot) => shot.medium === medium);
    return clustersOf(shortlistOf(some, strictness))
      .map((cluster) => cluster.flatMap((index) => some[index] ?? []))
      .filter((cluster) => cluster.some(matters));
  });
  await reader.read(
    suspects.flat().map(({ copies }) => copies[0]),
    "sha256",
  );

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
  const clusters = suspects.map((cluster) => {
    const files = ranked(
      cluster.flatMap((shot) => scored.get(shot) ?? []),
      merits,
    );
    return {
      files,
      shortlist: shortlistOf(
        files.map(({ shot }) => shot),
        strictness,
      ),
    };
  });

  reader.progress.begin("Comparing files that look alike");
  const comparer = new Comparer(reader, strictness, book.clock.now);
  const groups = await groupAroundKeepers(clusters, (pairs) =>
    comparer.areCopies(pairs.map(([keeper, other]) => [keeper.shot, other.shot])),
  );
  return [...groups].map(([keeper, others]) => ({
    keeper: keeper.shot,
    others: others.map((other) => ({
      shot: other.shot,
      why: merits[decidingMerit(keeper, other)]?.explain(keeper, other) ?? "first by path",
    })),
  }));
}
