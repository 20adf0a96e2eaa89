import type { Disk } from "./disk.js";

/** Less than this is not worth a sync of its own. */
const ENOUGH_BYTES = 32 * 1024 * 1024;

/** Syncs finished files while others are still being written, so that the disk does not wait for the last. */
export class RollingFlush {
  readonly #disk: Disk;
  readonly #failures = new Map<string, unknown>();
  #waiting = new Set<string>();
  #bytes = 0;
  #running: Promise<void> | undefined;

  constructor(disk: Disk) {
    this.#disk = disk;
  }

  /** All writing to these paths must be over. */
  add(paths: readonly string[], bytes: number): void {
    for (const path of paths) this.#waiting.add(path);
    this.#bytes += bytes;
    this.#startIfWorthwhile();
  }

  /** Syncs the rest. Gives the error for each path of which any sync has failed. */
  async finish(): Promise<ReadonlyMap<string, unknown>> {
    while (this.#running) await this.#running;
    if (this.#waiting.size > 0) await this.#flushWaiting();
    return this.#failures;
  }

  #startIfWorthwhile(): void {
    if (this.#running || this.#bytes < ENOUGH_BYTES) return;
    this.#running = this.#flushWaiting().then(() => {
      this.#running = undefined;
      this.#startIfWorthwhile();
    });
  }

  async #flushWaiting(): Promise<void> {
    const paths = [...this.#waiting];
    [this.#waiting, this.#bytes] = [new Set(), 0];
    try {
      for (const [path, error] of await this.#disk.flush(paths)) this.#failures.set(path, error);
    } catch (error) {
      for (const path of paths) this.#failures.set(path, error);
    }
  }
}
