import { getHeapStatistics, setFlagsFromString } from "node:v8";
import { VERY_MANY_FILES } from "../model/item-table.js";
import type { ProgressEvent } from "../model/progress.js";

const LOOK_EVERY_MS = 100;
/** By how many percent the heap may outgrow what is alive. Each step keeps it from leaping past the next. */
const SLACK_BY_SIZE = [
  { bytes: 300e6, percent: 4 },
  { bytes: 260e6, percent: 7 },
  { bytes: 160e6, percent: 15 },
  { bytes: 100e6, percent: 50 },
];
const PHASES_OF_A_RUN = ["Checking the plan", "Applying", "Undoing"];
const SLACK_WHILE_CHANGING_FILES = 60;
/** A new slack counts only from the next collection on, so it is set as soon as a scan turns out to be large. */
const SLACK_FOR_VERY_MANY_FILES = 4;
let slack = Infinity;
let nextLook = 0;
let mayShrinkYoungHeap = false;

function tighten(percent: number): void {
  if (percent < slack) setFlagsFromString(`--heap-growing-percent=${(slack = percent)}`);
}

/** For a command that plans over and over while somebody waits. It takes more memory. */
export function leaveHeapLoose(): void {
  slack = 0;
}

/** For a command that makes little garbage. In a very large scan, each collection then also shrinks the heap for new objects. */
export function allowSmallYoungHeap(): void {
  mayShrinkYoungHeap = true;
}

/**
 * V8 lets its heap grow to several times what is alive. Once it is large, collecting sooner saves more than it costs.
 * So it does while files are changed, as little is alive then.
 */
export function keepHeapTight(event: ProgressEvent): void {
  if ("phase" in event && PHASES_OF_A_RUN.includes(event.phase)) tighten(SLACK_WHILE_CHANGING_FILES);
  else if (event.type === "progress" && event.done.files > VERY_MANY_FILES && slack > SLACK_FOR_VERY_MANY_FILES) {
    tighten(SLACK_FOR_VERY_MANY_FILES);
    if (mayShrinkYoungHeap) setFlagsFromString("--optimize-for-size");
  }
  if (performance.now() < nextLook) return;
  nextLook = performance.now() + LOOK_EVERY_MS;
  const used = getHeapStatistics().used_heap_size;
  tighten(SLACK_BY_SIZE.find(({ bytes }) => used > bytes)?.percent ?? Infinity);
}
