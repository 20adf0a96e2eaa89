import { getHeapStatistics, setFlagsFromString } from "node:v8";

const LARGE_HEAP_BYTES = 160e6;
const LOOK_EVERY_MS = 100;
/** By how many percent the heap may outgrow what is alive. */
const SLACK = { whenLarge: 15, whileChangingFiles: 60 };
let slack = Infinity;
let nextLook = 0;

function tighten(percent: number): void {
  if (percent < slack) setFlagsFromString(`--heap-growing-percent=${(slack = percent)}`);
}

/**
 * V8 lets its heap grow to several times what is alive. Once it is large, collecting sooner saves more than it costs.
 * So it does while files are changed, as little is alive then.
 */
export function keepHeapTight(isChangingFiles: boolean): void {
  if (isChangingFiles) tighten(SLACK.whileChangingFiles);
  if (slack === SLACK.whenLarge || performance.now() < nextLook) return;
  nextLook = performance.now() + LOOK_EVERY_MS;
  if (getHeapStatistics().used_heap_size > LARGE_HEAP_BYTES) tighten(SLACK.whenLarge);
}
