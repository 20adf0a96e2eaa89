import { Volumes } from "./volumes.js";

const KEPT_MS = 5000;

/**
 * Keeps the volumes of a finished session open for a moment, so that an apply that follows its plan need not log in
 * again. They serve one session at a time, and do not keep the process alive.
 */
export class SpareVolumes {
  #kept: { volumes: Volumes; timer: NodeJS.Timeout } | undefined;

  take(): Volumes {
    const kept = this.#kept;
    this.#kept = undefined;
    clearTimeout(kept?.timer);
    return kept?.volumes ?? new Volumes();
  }

  giveBack(volumes: Volumes): void {
    if (this.#kept || volumes.drivers.size === 0) volumes.close();
    else this.#kept = { volumes, timer: setTimeout(() => this.take().close(), KEPT_MS).unref() };
  }
}
