import type { PictureFingerprint, VideoFingerprint } from "../../../formats/fingerprints/fingerprint.js";
import { previewDistance, previewOf } from "../../../formats/fingerprints/glimpses.js";
import {
  likelyTurns,
  POINT_DIMENSIONS,
  POINT_TOLERANCE,
  pointOf,
  sketchOf,
} from "../../../formats/fingerprints/thumbnail.js";
import { obtain } from "../../../model/collections.js";
import type { Strictness } from "../../../model/config.js";
import { LENGTH_SLACK } from "./alignment.js";
import { eachNearPair } from "./near-points.js";

/** Tells from fingerprints alone which files are worth comparing. Files are known by their index. */
export interface Shortlist {
  size: number;
  /** Visits at least all pairs whose distance is finite. */
  eachPair(visit: (a: number, b: number) => void): void;
  /** `Infinity` for files that are no copies of each other. */
  distance(a: number, b: number): number;
}

/** A tighter threshold leaves the shortlist as it is, so that it only ever takes matches away. */
export const slackFor = ({ threshold }: Strictness): number => Math.max(1, threshold);

export function shortlistPictures(fingerprints: readonly PictureFingerprint[], strictness: Strictness): Shortlist {
  const slack = slackFor(strictness);
  const sketches = fingerprints.map(sketchOf);
  return {
    size: fingerprints.length,
    eachPair(visit) {
      const owners = sketches.flatMap(({ thumbnails }, index) => thumbnails.map(() => index));
      const points = new Float32Array(owners.length * POINT_DIMENSIONS);
      let count = 0;
      for (const { thumbnails } of sketches) {
        for (const thumbnail of thumbnails) points.set(pointOf(thumbnail), count++ * POINT_DIMENSIONS);
      }
      eachNearPair(points, POINT_DIMENSIONS, POINT_TOLERANCE * slack, (a, b) => {
        if (owners[a] !== owners[b]) visit(owners[a] ?? 0, owners[b] ?? 0);
      });
    },
    distance(a, b) {
      const [one, other] = [sketches[a], sketches[b]];
      return (one && other && likelyTurns(one, other, slack)[0]?.distance) ?? Infinity;
    },
  };
}

export function shortlistVideos(fingerprints: readonly VideoFingerprint[], strictness: Strictness): Shortlist {
  const previews = fingerprints.map(previewOf);
  const reach = strictness.durationTolerance + 2 * LENGTH_SLACK;
  const lengthOf = (index: number | undefined): number => previews[index ?? -1]?.seconds ?? Infinity;
  return {
    size: fingerprints.length,
    eachPair(visit) {
      const byLength = [...fingerprints.keys()].sort((a, b) => lengthOf(a) - lengthOf(b));
      for (const [place, a] of byLength.entries()) {
        for (let next = place + 1; lengthOf(byLength[next]) - lengthOf(a) <= reach; next++)
          visit(a, byLength[next] ?? 0);
      }
    },
    distance(a, b) {
      const [one, other] = [previews[a], previews[b]];
      if (!one || !other || Math.abs(one.seconds - other.seconds) > reach) return Infinity;
      return previewDistance(one, other, slackFor(strictness));
    },
  };
}

/** The sets of files that likely pairs join. They are no groups yet: their members may be linked only by a chain. */
export function clustersOf(shortlist: Shortlist): number[][] {
  const parents = Int32Array.from({ length: shortlist.size }, (_, index) => index);
  const rootOf = (start: number): number => {
    let index = start;
    while (parents[index] !== index) {
      parents[index] = parents[parents[index] ?? 0] ?? 0;
      index = parents[index] ?? 0;
    }
    return index;
  };
  shortlist.eachPair((a, b) => {
    const [one, other] = [rootOf(a), rootOf(b)];
    if (one !== other && shortlist.distance(a, b) < Infinity) parents[Math.max(one, other)] = Math.min(one, other);
  });
  const clusters = new Map<number, number[]>();
  for (let index = 0; index < shortlist.size; index++) {
    const root = rootOf(index);
    if (root !== index) obtain(clusters, root, () => [root]).push(index);
  }
  return [...clusters.values()];
}

/** For each file, the likely copies among those before it, the nearest first and `most` at most. */
export function nearestBefore(shortlist: Shortlist, most: number): number[][] {
  const lists = Array.from({ length: shortlist.size }, (): { index: number; distance: number }[] => []);
  shortlist.eachPair((a, b) => {
    const [index, list] = [Math.min(a, b), lists[Math.max(a, b)] ?? []];
    const distance = shortlist.distance(index, Math.max(a, b));
    const isFar = distance === Infinity || distance > (list[most - 1]?.distance ?? Infinity);
    if (isFar || list.some((entry) => entry.index === index)) return;
    list.push({ index, distance });
    list.sort((one, other) => one.distance - other.distance || one.index - other.index).splice(most);
  });
  return lists.map((list) => list.map(({ index }) => index));
}
