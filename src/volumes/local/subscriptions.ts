import { type AsyncSubscription, subscribe } from "@parcel/watcher";
import { describeError } from "../../model/errors.js";
import { nativePath, printable } from "../../model/paths.js";
import type { Progress } from "../../model/progress.js";
import { OWN_PREFIX } from "../../model/reserved-names.js";
import { innerPath, systemPath } from "../../model/system-paths.js";
import { statSync } from "./fs.js";
import { SYSTEM } from "./system.js";

const BACKENDS = { linux: "inotify", macos: "fs-events", windows: "windows" } as const;

/** Changes when the folder goes away, is replaced, or has a disk mounted on it. */
function identityOf(folder: string): string | undefined {
  try {
    const stats = statSync(nativePath(folder));
    return stats.isDirectory() ? `${stats.dev}:${stats.ino}:${stats.birthtimeMs}` : undefined;
  } catch {
    return undefined;
  }
}

export interface Listener {
  /** A path has been made or changed. One that is removed calls for no plan. */
  changed(path: string): void;
  /** Events may have been missed. */
  lostTrack(): void;
}

/** Listens to folders, and again to each that comes back. */
export class Subscriptions {
  readonly #folders: readonly string[];
  readonly #ignored: readonly string[];
  readonly #listener: Listener;
  readonly #progress: Progress;
  readonly #known = new Map<string, { identity: string | undefined; subscription?: AsyncSubscription }>();

  /** Those with a new folder. The watcher takes that in, but not the folders that it came with. */
  readonly #grown = new Set<string>();

  constructor(folders: readonly string[], ignored: readonly string[], listener: Listener, progress: Progress) {
    this.#folders = folders;
    this.#ignored = ignored;
    this.#listener = listener;
    this.#progress = progress;
  }

  async renew(): Promise<void> {
    for (const folder of this.#folders) {
      const [identity, known] = [identityOf(folder), this.#known.get(folder)];
      const isSame = known !== undefined && known.identity === identity;
      if (!this.#grown.delete(folder) && isSame) continue;
      await known?.subscription?.unsubscribe().catch(() => undefined);
      this.#known.set(folder, {
        identity,
        subscription: identity === undefined ? undefined : await this.#subscribe(folder),
      });
      if (!isSame) this.#listener.lostTrack();
    }
  }

  async close(): Promise<void> {
    await Promise.allSettled(
      [...this.#known.values()].flatMap(({ subscription }) => subscription?.unsubscribe() ?? []),
    );
  }

  async #subscribe(folder: string): Promise<AsyncSubscription | undefined> {
    try {
      return await subscribe(
        systemPath(folder),
        (error, events) => {
          if (error) this.#listener.lostTrack();
          for (const { path: given, type } of error ? [] : events) {
            const path = innerPath(given);
            if (type === "delete" || path.includes(`/${OWN_PREFIX}`, folder.length)) continue;
            if (type === "create" && identityOf(path) !== undefined) this.#grown.add(folder);
            this.#listener.changed(path);
          }
        },
        // Left to choose, it would start Watchman where that is installed.
        { ignore: this.#ignored.map(systemPath), ...(SYSTEM !== "other" && { backend: BACKENDS[SYSTEM] }) },
      );
    } catch (error) {
      this.#progress.warn(
        printable(`Cannot listen for changes in ${folder}: ${describeError(error)}.`),
        `They are found by the rescans.${SYSTEM === "linux" ? " For a large tree, raise the sysctl fs.inotify.max_user_watches." : ""}`,
      );
      return undefined;
    }
  }
}
