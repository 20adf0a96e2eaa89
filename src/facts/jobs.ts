import type { runReader } from "./readers.js";
import type { Job } from "../workers/jobs.js";

export const READ_JOB: Job<typeof runReader> = { name: "read", address: "facts/readers#runReader" };
