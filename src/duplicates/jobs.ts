import type { partition } from "./exact/partition.js";
import type { compare } from "./similar/compare/compare.js";
import type { compareChunks } from "../formats/fingerprints/chunks.js";
import type { Job } from "../workers/jobs.js";

export const PARTITION_JOB: Job<typeof partition> = {
  name: "partition",
  address: "duplicates/exact/partition#partition",
  usesOnlyDisk: true,
};

export const COMPARE_JOB: Job<typeof compare> = {
  name: "compare",
  address: "duplicates/similar/compare/compare#compare",
};

export const COMPARE_CHUNKS_JOB: Job<typeof compareChunks> = {
  name: "compareChunks",
  address: "formats/fingerprints/chunks#compareChunks",
};
