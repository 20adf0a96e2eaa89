import type { readBareDigest } from "../formats/bare/digest.js";
import type { copyTree } from "../volumes/copy.js";
import type { examine } from "../volumes/examine.js";
import type { addName } from "../volumes/publish.js";
import type { releaseOriginal } from "../volumes/release.js";
import type { Job } from "../workers/jobs.js";

export const EXAMINE_JOB: Job<typeof examine> = {
  name: "examine",
  address: "volumes/examine#examine",
  usesOnlyDisk: true,
};

export const PUBLISH_JOB: Job<typeof addName> = {
  name: "publish",
  address: "volumes/publish#addName",
  usesOnlyDisk: true,
};

export const RELEASE_JOB: Job<typeof releaseOriginal> = {
  name: "release",
  address: "volumes/release#releaseOriginal",
  usesOnlyDisk: true,
};

export const COPY_JOB: Job<typeof copyTree> = { name: "copy", address: "volumes/copy#copyTree", usesOnlyDisk: true };

export const BARE_DIGEST_JOB: Job<typeof readBareDigest> = {
  name: "bare digest",
  address: "formats/bare/digest#readBareDigest",
  usesOnlyDisk: true,
};
