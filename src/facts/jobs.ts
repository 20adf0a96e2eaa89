import type { Job } from "../workers/jobs.js";
import type { runReaders } from "./readings.js";

export const READ_JOB: Job<typeof runReaders> = { name: "read", address: "facts/readings#runReaders" };
