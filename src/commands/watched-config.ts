import { setTimeout as sleep } from "node:timers/promises";
import { loadSettings } from "../config/load.js";
import type { Settings } from "../config/settings.js";
import { UserError } from "../model/errors.js";
import type { Progress } from "../model/progress.js";
import { statSync } from "../volumes/local/fs.js";

/** A plan reads the answers and the learned labels itself, so it is enough to see that they were saved. */
function stampOf({ digest, answers, content }: Settings): string {
  const times = [answers, content.learned.file].map((file) => {
    try {
      return statSync(file).ctimeMs;
    } catch {
      return 0;
    }
  });
  return [digest, ...times].join(" ");
}

/** The config of a watch. It stays with its file, even if that is removed and another would be found. */
export class WatchedConfig {
  #settings: Settings;
  #stamp: string;

  constructor(settings: Settings) {
    this.#settings = settings;
    this.#stamp = stampOf(settings);
  }

  get settings(): Settings {
    return this.#settings;
  }

  readonly isOutdated = (): boolean => {
    const loaded = this.#load();
    return loaded instanceof UserError || stampOf(loaded) !== this.#stamp;
  };

  /** Reads it again, every `pauseMs` until it has no mistakes. Each error is reported once. */
  async reload(progress: Progress, pauseMs: number): Promise<void> {
    let [loaded, shown] = [this.#load(), ""];
    for (; loaded instanceof UserError; loaded = this.#load()) {
      if (loaded.message !== shown)
        progress.problem(
          loaded.message,
          `${loaded.nextStep} The watch does nothing until the config is mended.`.trim(),
        );
      shown = loaded.message;
      await sleep(pauseMs, undefined, { signal: progress.signal });
    }
    this.#settings = loaded;
    this.#stamp = stampOf(loaded);
  }

  #load(): Settings | UserError {
    try {
      return loadSettings({ file: this.#settings.file, profile: this.#settings.profile });
    } catch (error) {
      if (error instanceof UserError) return error;
      throw error;
    }
  }
}
