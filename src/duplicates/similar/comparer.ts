import type { Reader } from "../../facts/reader.js";
import type { Likeness } from "../../formats/fingerprints/fingerprint.js";
import { likelyTurns, sketchOf } from "../../formats/fingerprints/thumbnail.js";
import { sum } from "../../model/collections.js";
import { MOST_THRESHOLD, type Strictness } from "../../model/config.js";
import { UserError } from "../../model/errors.js";
import { contentPath, contentPlace, contentSize } from "../../model/item.js";
import { printable } from "../../model/paths.js";
import { COMPARE_JOB } from "../jobs.js";
import type { CompareOrder } from "./compare/compare.js";
import { reversed } from "./compare/difference.js";
import { slackFor } from "./compare/shortlist.js";
import type { Shot } from "./shots.js";

type Pair = [keeper: Shot, other: Shot];

/** As bytes that could be read in that time. */
const EFFORT = { picture: 12 * 1024 * 1024, video: 24 * 1024 * 1024 };

/** Compares shots in full. Each result is cached under the other file's digest, so it holds wherever that one moves. */
export class Comparer {
  readonly #reader: Reader;
  readonly #strictness: Strictness;
  readonly #started: number;

  /** `started` is a time before any of the files was read. */
  constructor(reader: Reader, strictness: Strictness, started: number) {
    this.#reader = reader;
    this.#strictness = strictness;
    this.#started = started;
  }

  async areCopies(pairs: Pair[]): Promise<boolean[]> {
    const { pool, progress } = this.#reader;
    const open = pairs.filter((pair) => pair.every((shot) => this.#keyOf(shot)) && this.likenessOf(pair) === undefined);
    const bytesOf = ([, { copies }]: Pair): number => contentSize(copies[0]);
    if (open.length > 0) progress.expect({ files: open.length, bytes: sum(open, bytesOf) });
    await pool.run(COMPARE_JOB, open, {
      input: (pair) => this.#orderFor(pair),
      cost: (pair) => EFFORT[pair[0].medium] + bytesOf(pair),
      place: ([, { copies }]) => ({ device: copies[0].folder.device, inode: copies[0].inode }),
      done: (pair, { glitches, extras, ...likeness }) => {
        const [keeper, other] = pair;
        const known = { ...reversed(likeness), difference: Math.ceil(likeness.difference * 1000) / 1000 };
        this.#amend(other, { likenesses: { ...other.fingerprint.likenesses, [this.#keyOf(keeper) ?? ""]: known } });
        for (const [index, shot] of pair.entries()) {
          if (glitches?.[index]) this.#amend(shot, { glitches: true });
          if (extras?.[index] && !shot.fingerprint.extras) this.#amend(shot, { extras: extras[index] });
        }
        progress.advance(1, bytesOf(pair));
      },
      failed(pair, { message, nextStep }) {
        if (progress.signal?.aborted) return;
        if (nextStep !== undefined) throw new UserError(message, nextStep);
        const [keeper = "", other = ""] = pair.map(({ copies }) => contentPath(copies[0]));
        const what = `Cannot compare ${printable(other)} with ${printable(keeper)}: ${message}.`;
        progress.problem(what, "They count as different files. The next run tries again.", other);
      },
    });
    progress.signal?.throwIfAborted();
    return pairs.map((pair) => (this.likenessOf(pair)?.difference ?? Infinity) <= this.#strictness.threshold);
  }

  /** How the first compares with the second, if that is known. */
  likenessOf([a, b]: Pair): Likeness | undefined {
    const fromB = b.fingerprint.likenesses?.[this.#keyOf(a) ?? ""];
    const likeness = fromB ? reversed(fromB) : a.fingerprint.likenesses?.[this.#keyOf(b) ?? ""];
    // The result can come from the cache of one file, while the other is a new copy whose extras were never read.
    const isWhole = (likeness?.difference ?? 0) > MOST_THRESHOLD || (a.fingerprint.extras && b.fingerprint.extras);
    return isWhole ? likeness : undefined;
  }

  #keyOf({ copies, medium }: Shot): string | undefined {
    const digest = this.#reader.known(copies[0], "sha256")?.slice(0, 32);
    return digest && medium === "video" ? `${digest} ${this.#strictness.durationTolerance}` : digest;
  }

  #amend(shot: Shot, news: Pick<Shot["fingerprint"], "likenesses" | "glitches" | "extras">): void {
    Object.assign(shot.fingerprint, news);
    this.#reader.note(shot.copies[0], { [shot.medium]: shot.fingerprint }, this.#started);
  }

  #orderFor([a, b]: Pair): CompareOrder {
    const [first, second] = [contentPlace(a.copies[0]), contentPlace(b.copies[0])];
    const paths: [string, string] = [first.path, second.path];
    if (a.medium === "video" && b.medium === "video") {
      const { durationTolerance } = this.#strictness;
      return {
        paths,
        medium: "video",
        fingerprints: [a.fingerprint, b.fingerprint],
        sizes: [contentSize(a.copies[0]), contentSize(b.copies[0])],
        durationTolerance,
        timeout: this.#reader.ffmpegTimeout,
      };
    }
    const likely =
      a.medium === "picture" && b.medium === "picture"
        ? likelyTurns(sketchOf(a.fingerprint), sketchOf(b.fingerprint), slackFor(this.#strictness))
        : [];
    return { paths, packed: [first.packed, second.packed], medium: "picture", turns: likely.map(({ turns }) => turns) };
  }
}
