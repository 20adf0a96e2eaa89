import { groupBy, obtain } from "../model/collections.js";
import { printable } from "../model/paths.js";
import type { Progress } from "../model/progress.js";
import { forKindOf, volumeKindOf } from "./kinds.js";
import { LocalVolume } from "./local/volume.js";
import type { Driver, Volume, VolumeKind } from "./volume.js";

/** The volumes of one session, which is one command or one call of the library. Two sessions share nothing. */
export class Volumes {
  readonly #interrupt: AbortSignal | undefined;
  readonly #starting = new Map<VolumeKind, Promise<Driver>>();
  readonly #drivers = new Map<VolumeKind, Driver>();

  /** `interrupt` is for a process that is one command and listens for SIGINT: a stalled volume then cannot hold it up. */
  constructor(interrupt?: AbortSignal) {
    this.#interrupt = interrupt;
  }

  /** Empty as long as all roots are local. */
  get drivers(): ReadonlyMap<VolumeKind, Driver> {
    return this.#drivers;
  }

  /**
   * Makes roots usable; local ones always are. Each volume is reached when it is first needed, or with `progress` at
   * once, where Ctrl-C can stop the wait.
   */
  async open(roots: readonly string[], progress?: Progress): Promise<void> {
    for (const [kind, paths] of groupBy(new Set(roots), volumeKindOf)) {
      if (!kind) continue;
      const driver = await obtain(this.#starting, kind, async () => (await kind.load()).startDriver(this.#interrupt));
      this.#drivers.set(kind, driver);
      driver.add(paths);
      if (!progress) continue;
      for (const path of paths) {
        progress.begin(`Connecting to ${printable(path)}`);
        await driver.connect(path, progress.signal);
      }
    }
  }

  at(root: string): Volume {
    return forKindOf(root, this.#drivers)?.volumeAt(root) ?? new LocalVolume(root);
  }

  /** Throws if a volume has been given up. */
  check(): void {
    for (const driver of this.#drivers.values()) driver.check();
  }

  /** Lets the work go on without a volume that could not be reached. It is tried again if it is asked for. */
  forgetLosses(): void {
    for (const driver of this.#drivers.values()) driver.add([]);
  }

  close(): void {
    for (const driver of this.#drivers.values()) driver.close();
    this.#drivers.clear();
    this.#starting.clear();
  }
}
