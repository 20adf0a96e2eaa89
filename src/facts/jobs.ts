import type { Job } from "../workers/jobs.js";
import type { runReader } from "./readings.js";

export const READ_JOB: Job<typeof runReader> = { name: "read", address: "facts/readings#runReader" };
