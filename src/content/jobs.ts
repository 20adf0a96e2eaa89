import type { extractText } from "../formats/documents/extract.js";
import type { readCaptions } from "../formats/documents/captions.js";
import type { Job } from "../workers/jobs.js";

export const EXTRACT_JOB: Job<typeof extractText> = {
  name: "extract",
  address: "formats/documents/extract#extractText",
};

export const CAPTIONS_JOB: Job<typeof readCaptions> = {
  name: "captions",
  address: "formats/documents/captions#readCaptions",
};
