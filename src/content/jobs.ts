import type { extractText } from "../formats/documents/extract.js";
import type { Job } from "../workers/jobs.js";
import type { captionsOfFile } from "./captions.js";

export const EXTRACT_JOB: Job<typeof extractText> = {
  name: "extract",
  address: "formats/documents/extract#extractText",
};

export const CAPTIONS_JOB: Job<typeof captionsOfFile> = {
  name: "captions",
  address: "content/captions#captionsOfFile",
};
