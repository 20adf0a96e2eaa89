import { createHash } from "node:crypto";

/** Gives a function like `Math.random` whose numbers follow from `seed`. */
export function seededRandom(seed) {
  let count = 0;
  return () => createHash("md5").update(`${seed} ${count++}`).digest().readUInt32LE() / 2 ** 32;
}
