import { hash, randomUUID } from "node:crypto";
import { obtain } from "../../model/collections.js";
import { joinPath, parentOf } from "../../model/paths.js";
import { objectTimesFolder } from "../local/conventions.js";
import fs from "../local/fs.js";
import type { Remote } from "./connection.js";
import { entryOf, fileAt, type Listed, microseconds, type RemoteEntry, unless } from "./entries.js";

const QUESTIONS_AT_ONCE = 16;
const SECOND = 1_000_000;

const shortHash = (text: string): string => hash("sha256", text, "hex").slice(0, 24);

/** A listing has the time of an upload to the millisecond, and the answer for one object to the second. */
const uploadTimeOf = ({ ModTime }: Listed): number => Math.floor(microseconds(ModTime) / SECOND) * SECOND;

/** It changes whenever the object is written again. It is a hash, so that no name of an encrypted file is stored. */
const keyOf = (file: Listed): string => shortHash(`${file.Size} ${uploadTimeOf(file)} ${file.Name}`);

/**
 * The modification times of the objects on one S3 remote. A listing there has only the times of their uploads, and the
 * other takes a request for each object. So it is asked for once, and kept in the user's cache.
 */
export class ObjectTimes {
  readonly #remoteName: string;
  readonly #byFolder = new Map<string, Map<string, number>>();
  readonly #unsaved = new Set<string>();

  constructor(remoteName: string) {
    this.#remoteName = remoteName;
  }

  /** Takes the time from an answer for one object. */
  note(path: string, file: Listed): void {
    this.#timesIn(parentOf(path)).set(keyOf(file), entryOf(file).mtime);
    this.#unsaved.add(parentOf(path));
  }

  async entriesOf(remote: Remote, folder: string, listed: readonly Listed[]): Promise<RemoteEntry[]> {
    const times = this.#timesIn(folder);
    const keys = new Map(listed.filter(({ IsDir }) => !IsDir).map((file) => [file, keyOf(file)]));
    const unknown = [...keys].filter(([, key]) => !times.has(key));
    const askOn = async (): Promise<void> => {
      for (let next; (next = unknown.pop());) {
        const [{ Name }, key] = next;
        // One that is refused stays in the listing, with the time of its upload.
        const file = await unless(["EACCES"], fileAt(remote, joinPath(folder, Name)));
        if (!file) continue;
        times.set(key, entryOf(file).mtime);
        this.#unsaved.add(folder);
      }
    };
    try {
      await Promise.all(Array.from({ length: QUESTIONS_AT_ONCE }, askOn));
    } finally {
      unknown.length = 0;
      if (this.#unsaved.delete(folder)) this.#save(folder, [...keys.values()]);
    }
    return listed.map((each) => ({
      ...entryOf(each),
      ...(!each.IsDir && { mtime: times.get(keys.get(each) ?? "") ?? uploadTimeOf(each) }),
    }));
  }

  #fileOf(folder: string): string | undefined {
    const cache = objectTimesFolder();
    return cache && joinPath(cache, `${shortHash(`${this.#remoteName}/${folder}`)}.json`);
  }

  #timesIn(folder: string): Map<string, number> {
    return obtain(this.#byFolder, folder, () => {
      try {
        const pairs = JSON.parse(fs.readFileSync(this.#fileOf(folder) ?? "", "utf8")) as [string, number][];
        return new Map(pairs.filter(([, time]) => Number.isFinite(time)));
      } catch {
        return new Map<string, number>();
      }
    });
  }

  /** Saves the times of the objects that are still there. */
  #save(folder: string, keys: readonly string[]): void {
    const [file, times] = [this.#fileOf(folder), this.#timesIn(folder)];
    if (file === undefined) return;
    const pairs = keys.flatMap((key) => (times.has(key) ? [[key, times.get(key)]] : []));
    try {
      const unfinished = `${file}.${randomUUID()}`;
      fs.mkdirSync(parentOf(file), { recursive: true });
      fs.writeFileSync(unfinished, JSON.stringify(pairs));
      fs.renameSync(unfinished, file);
    } catch {
      // The next command asks for them again.
    }
  }
}
