import { LIMITS } from "../../dist/engine/idle/limits.js";

/** Lets plans in this process leave out idle files, however small the library is. */
export function liftIdleLimits() {
  Object.assign(LIMITS, { leastPlaced: 0, shareNew: Infinity, shareTaken: Infinity, folderAgeMs: 20 });
}

/** Runs `work` with plans that look at all files, and that leave the last plan in the cache as it is. */
export async function withAllFiles(work) {
  const { leastPlaced } = LIMITS;
  LIMITS.leastPlaced = Infinity;
  try {
    return await work();
  } finally {
    LIMITS.leastPlaced = leastPlaced;
  }
}
