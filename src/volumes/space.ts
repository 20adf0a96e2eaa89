import type { Space } from "./volume.js";

const USUAL_MIN_FREE = 1024 ** 3;

export function minFreeOn({ total }: Space, minFree: number | undefined): number {
  return minFree ?? Math.min(USUAL_MIN_FREE, total / 100);
}

/** What a plan may fill. */
export function usableSpace(space: Space, minFree: number | undefined): number {
  return space.free - minFreeOn(space, minFree);
}
