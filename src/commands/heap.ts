import { getHeapStatistics, setFlagsFromString } from "node:v8";

const LARGE_HEAP_BYTES = 160e6;
const LOOK_EVERY_MS = 100;
let nextLook = 0;

/** V8 lets its heap grow to several times what is alive. Once it is large, collecting sooner saves more than it costs. */
export function keepHeapTight(): void {
  if (performance.now() < nextLook) return;
  const isLarge = getHeapStatistics().used_heap_size > LARGE_HEAP_BYTES;
  nextLook = isLarge ? Infinity : performance.now() + LOOK_EVERY_MS;
  if (isLarge) setFlagsFromString("--heap-growing-percent=15");
}
