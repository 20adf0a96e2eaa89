import type { listFolder } from "./list-folder.js";
import type { measureUnit } from "./measure-unit.js";
import type { inspectFolder } from "./references.js";
import type { Job } from "../workers/jobs.js";

export const LIST_JOB: Job<typeof listFolder> = {
  name: "list",
  address: "scan/list-folder#listFolder",
  usesOnlyDisk: true,
};

export const MEASURE_JOB: Job<typeof measureUnit> = {
  name: "measure",
  address: "scan/measure-unit#measureUnit",
  usesOnlyDisk: true,
};

export const INSPECT_JOB: Job<typeof inspectFolder> = {
  name: "inspect",
  address: "scan/references#inspectFolder",
  usesOnlyDisk: true,
};
