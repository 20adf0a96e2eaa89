import type { Reader } from "../../facts/reader.js";
import { groupBy } from "../../model/collections.js";
import { Column } from "../../model/column.js";
import type { Strictness } from "../../model/config.js";
import type { Shot } from "./shots.js";

const ALONE = 0;

/** For each scan, the cluster of each file that has been matched. An answer or a choice leads to another search. */
const matched = new WeakMap<Reader, { strictness: Strictness; clusterOf: Column<number> }>();

/**
 * The shots that likely pairs join, pictures first. `match` gives those of one medium, by their places. If all have
 * been matched before, it is only asked about each earlier cluster, which gives the same.
 */
export function clustersAmong(
  shots: readonly Shot[],
  reader: Reader,
  match: (some: Shot[]) => number[][],
  strictness: Strictness,
): Shot[][] {
  const known = matched.get(reader);
  const earlier = (shot: Shot): number | undefined => known?.clusterOf.get(shot.copies[0]);
  const isKnown = known?.strictness === strictness && shots.every((shot) => earlier(shot) !== undefined);
  const suspects = isKnown ? shots.filter((shot) => earlier(shot) !== ALONE) : shots;
  const clusters = (["picture", "video"] as const).flatMap((medium) => {
    const own = suspects.filter((shot) => shot.medium === medium);
    const matchAll = (some: Shot[]): Shot[][] => match(some).map((places) => places.flatMap((at) => some[at] ?? []));
    if (!isKnown) return matchAll(own);
    // One match of all gives the clusters in the order of their second members.
    const places = new Map<Shot | undefined, number>(own.map((shot, place) => [shot, place]));
    const found = [...groupBy(own, earlier).values()].flatMap(matchAll);
    return found.sort((a, b) => (places.get(a[1]) ?? 0) - (places.get(b[1]) ?? 0));
  });
  if (isKnown) return clusters;
  const clusterOf = new Column<number>();
  const note = (some: readonly Shot[], number: number): void => {
    for (const { copies } of some) for (const item of copies) clusterOf.set(item, number);
  };
  note(shots, ALONE);
  for (const [index, cluster] of clusters.entries()) note(cluster, index + 1);
  matched.set(reader, { strictness, clusterOf });
  return clusters;
}
