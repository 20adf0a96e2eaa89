import { getHeapStatistics, setFlagsFromString } from "node:v8";

const LARGE_HEAP_BYTES = 160e6;
const LOOK_EVERY_MS = 100;
let nextLook = 0;

/**
 * V8 lets its heap grow to several times what is alive. Once it is large, collecting sooner saves more than it costs.
 * So it does while files are changed, as little is alive then.
 */
export function keepHeapTight(isChangingFiles: boolean): void {
  if (performance.now() < nextLook) return;
  const pays = isChangingFiles || getHeapStatistics().used_heap_size > LARGE_HEAP_BYTES;
  nextLook = pays ? Infinity : performance.now() + LOOK_EVERY_MS;
  if (pays) setFlagsFromString("--heap-growing-percent=15");
}
