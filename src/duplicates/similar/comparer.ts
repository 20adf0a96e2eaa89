import type { Reader } from "../../facts/reader.js";
import { likelyTurns, sketchOf } from "../../formats/fingerprints/thumbnail.js";
import type { Strictness } from "../../model/config.js";
import { UserError } from "../../model/errors.js";
import { contentPath, contentSize } from "../../model/item.js";
import { printable } from "../../model/paths.js";
import { COMPARE_JOB } from "../jobs.js";
import type { CompareOrder } from "./compare/compare.js";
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
    const open = pairs.filter((pair) => pair.every((shot) => this.#keyOf(shot)) && this.#recall(pair) === undefined);
    const bytesOf = ([, { copies }]: Pair): number => contentSize(copies[0]);
    await pool.run(COMPARE_JOB, open, {
      input: (pair) => this.#orderFor(pair),
      cost: (pair) => EFFORT[pair[0].medium] + bytesOf(pair),
      place: ([, { copies }]) => ({ device: copies[0].folder.device, inode: copies[0].inode }),
      done: (pair, { difference, glitches }) => {
        const [keeper, other] = pair;
        const differences = {
          ...other.fingerprint.differences,
          [this.#keyOf(keeper) ?? ""]: Number(difference.toFixed(3)),
        };
        this.#amend(other, { differences });
        for (const [index, shot] of pair.entries()) if (glitches?.[index]) this.#amend(shot, { glitches: true });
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
    return pairs.map((pair) => (this.#recall(pair) ?? Infinity) <= this.#strictness.threshold);
  }

  #keyOf({ copies, medium }: Shot): string | undefined {
    const digest = this.#reader.known(copies[0], "sha256")?.slice(0, 32);
    return digest && medium === "video" ? `${digest} ${this.#strictness.durationTolerance}` : digest;
  }

  #recall([a, b]: Pair): number | undefined {
    return b.fingerprint.differences?.[this.#keyOf(a) ?? ""] ?? a.fingerprint.differences?.[this.#keyOf(b) ?? ""];
  }

  #amend(shot: Shot, news: Pick<Shot["fingerprint"], "differences" | "glitches">): void {
    Object.assign(shot.fingerprint, news);
    this.#reader.note(shot.copies[0], { [shot.medium]: shot.fingerprint }, this.#started);
  }

  #orderFor([a, b]: Pair): CompareOrder {
    const paths: [string, string] = [contentPath(a.copies[0]), contentPath(b.copies[0])];
    if (a.medium === "video" && b.medium === "video") {
      const { durationTolerance } = this.#strictness;
      return {
        paths,
        medium: "video",
        fingerprints: [a.fingerprint, b.fingerprint],
        durationTolerance,
        timeout: this.#reader.ffmpegTimeout,
      };
    }
    const likely =
      a.medium === "picture" && b.medium === "picture"
        ? likelyTurns(sketchOf(a.fingerprint), sketchOf(b.fingerprint), slackFor(this.#strictness))
        : [];
    return { paths, medium: "picture", turns: likely.map(({ turns }) => turns) };
  }
}
