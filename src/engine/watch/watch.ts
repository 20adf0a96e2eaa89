import type { Settings } from "../../config/settings.js";
import type { Use } from "../../model/in-use.js";
import type { Item } from "../../model/item-table.js";
import { pathOf } from "../../model/item.js";
import { isWithin, nameOf, nativePath, parentOf } from "../../model/paths.js";
import { Progress } from "../../model/progress.js";
import type { Operation } from "../../operations/operation.js";
import { targetPaths } from "../../scan/roots.js";
import { isArchiveName } from "../../volumes/archives/names.js";
import { traitsAt } from "../../volumes/kinds.js";
import { existsSync } from "../../volumes/local/fs.js";
import { rootPath } from "../../volumes/local/spelling.js";
import { type Listener, Subscriptions } from "../../volumes/local/subscriptions.js";
import { type Session, using } from "../session.js";
import { OwnChanges } from "./own-changes.js";
import { hasAnyEnded } from "./waiting.js";

/** With changes that never pause, a round starts after this many settling times, without the files that still change. */
const MOST_SETTLING_TIMES = 4;
/** A round that fails is tried again, each time twice as late, up to the time of a rescan. */
const FIRST_RETRY_MS = 10_000;

export interface Round {
  /** `undefined` if it failed, or left some operations undone. */
  applied?: Iterable<Operation> | undefined;
  /** It has planned operations, and was not to apply them. */
  isPending?: boolean;
  /** What keeps the files waiting that it left as in use. */
  uses?: readonly Use[];
}

export interface WatchOptions {
  /** Seconds for which a file must have stayed the same. */
  settle: number;
  /** Seconds after which all is scanned, even if no event came. */
  rescan: number;
  onReady(folders: readonly string[]): Promise<void>;
  /** Whether the config has changed. It is asked now and then, and before each round. */
  isOutdated(): boolean;
  /** Plans, and may apply. */
  round(session: Session): Promise<Round>;
}

/** An export's parts are files, and may be named by a glob, so their folder is watched. */
function foldersOf({ sources }: Settings): string[] {
  const folders = sources.map(({ path }) => {
    // A part that a source names by itself is opened whatever its name, as that of a .tgz saved as .gz.
    const isArchive = isArchiveName(path, true) || /\.gz$/i.test(path);
    const isPart = isArchive || (/[*?[{]/.test(nameOf(path)) && !existsSync(nativePath(path)));
    return rootPath(isPart ? parentOf(path) : path);
  });
  return [...new Set(folders)];
}

const lastChangeOf = ({ ctime, details }: Item): number => Math.max(ctime, details?.unit?.bulk?.changed ?? 0);

class Watch implements Listener {
  readonly #session: Session;
  readonly #options: WatchOptions;
  readonly #settleMs: number;
  readonly #delayMs: number;
  /** When each path last changed, since the last round began. */
  readonly #changes = new Map<string, number>();
  /** The paths of all events, and the files held back, that no round has dealt with. `undefined` if they are not all known. */
  #unhandled: Set<string> | undefined;
  #ownChanges: OwnChanges | undefined;
  #uses: readonly Use[] = [];
  #burst: { first: number; last: number } | undefined;
  /** How often events may have been missed. */
  #lapses = 0;
  #nextTimedRound = Infinity;
  /** When a round must list all folders again. */
  #nextRescan = 0;
  #retryMs = FIRST_RETRY_MS;
  #wake = (): void => undefined;

  constructor(session: Session, options: WatchOptions, delay: number) {
    this.#delayMs = delay * 1000;
    this.#session = session;
    this.#options = options;
    this.#settleMs = options.settle * 1000;
    session.progress.signal?.addEventListener("abort", () => this.#wake());
  }

  changed(path: string): void {
    if (this.#ownChanges?.includes(path)) return;
    this.#changes.set(path, performance.now());
    this.#unhandled?.add(path);
    this.#callForRound();
  }

  lostTrack(): void {
    this.#lapses++;
    this.#unhandled = undefined;
    this.#callForRound();
  }

  async run(subscriptions: Subscriptions): Promise<void> {
    for (;;) {
      this.#session.progress.signal?.throwIfAborted();
      await subscriptions.renew();
      if (this.#options.isOutdated()) return;
      if (this.#burst === undefined && hasAnyEnded(this.#uses)) this.#callForRound();
      const { first = Infinity, last = Infinity } = this.#burst ?? {};
      const due = Math.min(last + this.#settleMs, first + MOST_SETTLING_TIMES * this.#settleMs, this.#nextTimedRound);
      // No event tells of a disk that is plugged in, so the folders are looked at now and then.
      if (due > performance.now()) await this.#sleep(Math.min(due - performance.now(), 2 * this.#settleMs));
      else await this.#playRound();
    }
  }

  #callForRound(): void {
    const [now, wasIdle] = [performance.now(), this.#burst === undefined];
    this.#burst = { first: this.#burst?.first ?? now, last: now };
    if (wasIdle) this.#wake();
  }

  #sleep(milliseconds: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, this.#session.progress.signal?.aborted ? 0 : milliseconds);
      this.#wake = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }

  async #playRound(): Promise<void> {
    const started = performance.now();
    for (const [path, at] of this.#changes) if (started - at >= this.#settleMs) this.#changes.delete(path);
    [this.#burst, this.#ownChanges] = [undefined, undefined];
    const lapses = this.#lapses;
    let hasChanging = false as boolean;
    let firstRipe = Infinity;
    const isNew = (item: Item): boolean => {
      const wait = this.#waitOf(item);
      if (wait > 0) firstRipe = Math.min(firstRipe, performance.now() + wait);
      return wait > 0;
    };
    const { signal, emit } = this.#session.progress;
    const heardOf = this.#unhandled && started < this.#nextRescan ? [...this.#unhandled] : undefined;
    const unhandled = (this.#unhandled = new Set(this.#changes.keys()));
    const holdsBack = (item: Item): boolean => {
      const mustWait = isNew(item);
      if (!mustWait && !this.#isChanging(item)) return false;
      hasChanging ||= !mustWait;
      unhandled.add(pathOf(item));
      return true;
    };
    const progress = new Progress({ signal, onEvent: emit });
    const round = await this.#options.round({ ...this.#session, progress, holdsBack, heardOf });
    const { applied, uses = [] } = round;
    if (!applied || round.isPending || uses.length > 0) this.#unhandled = undefined;
    if (!heardOf) this.#nextRescan = performance.now() + this.#options.rescan * 1000;
    this.#uses = uses;
    const own = (this.#ownChanges = applied && new OwnChanges(applied));
    for (const path of this.#changes.keys()) if (own?.includes(path)) this.#changes.delete(path);
    if (this.#changes.size === 0 && this.#lapses === lapses) this.#burst = undefined;
    if (hasChanging || this.#changes.size > 0) this.#callForRound();
    const nextRetry = applied ? Infinity : performance.now() + this.#retryMs;
    // No event tells that a file has waited long enough.
    this.#nextTimedRound = Math.min(this.#nextRescan, nextRetry, firstRipe + this.#settleMs);
    this.#retryMs = applied ? FIRST_RETRY_MS : 2 * this.#retryMs;
  }

  /** The milliseconds for which a new arrival is still to be left alone. A time far in the future says nothing. */
  #waitOf(item: Item): number {
    const age = Date.now() - Math.max(lastChangeOf(item), item.details?.arrived ?? 0) / 1000;
    return item.folder.archive === undefined && Math.abs(age) < this.#delayMs ? this.#delayMs - age : 0;
  }

  /** Its change time also shows a writer of whom no event tells, such as another machine on a share. */
  #isChanging(item: Item): boolean {
    if (item.folder.archive) return false;
    if (Math.abs(Date.now() - lastChangeOf(item) / 1000) < this.#settleMs) return true;
    const path = pathOf(item);
    if (item.type !== "folder") return this.#changes.has(path);
    for (const inside of this.#changes.keys()) if (isWithin(inside, path)) return true;
    return false;
  }
}

/** Plays a round whenever the sources have changed and come to rest, until the config changes or the signal fires. */
export function watchSources(settings: Settings, session: Session, options: WatchOptions): Promise<void> {
  const folders = foldersOf(settings);
  const targets = targetPaths(settings)
    .filter((path) => traitsAt(path).isMounted)
    .map(rootPath);
  const apart = targets.filter((target) => !folders.some((folder) => isWithin(folder, target)));
  const ignored = [...apart, ...[settings.state, ...(session.outputs ?? [])].map(rootPath)];
  const watch = new Watch(session, options, settings.watchDelay);
  return using(new Subscriptions(folders, ignored, watch, session.progress), async (subscriptions) => {
    await subscriptions.renew();
    await options.onReady(folders);
    return watch.run(subscriptions);
  });
}
