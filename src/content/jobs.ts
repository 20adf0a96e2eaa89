import type { Job } from "../workers/jobs.js";
import type { captionsOfFile } from "./captions.js";
import type { extractText } from "./extract.js";

export const EXTRACT_JOB: Job<typeof extractText> = {
  name: "extract",
  address: "content/extract#extractText",
};

export const CAPTIONS_JOB: Job<typeof captionsOfFile> = {
  name: "captions",
  address: "content/captions#captionsOfFile",
};
