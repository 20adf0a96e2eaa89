import { createHash } from "node:crypto";
import { availableParallelism } from "node:os";
import { bareDigest } from "../formats/bare/digest.js";
import { type Rewrite, rewriteAll } from "../formats/decoders/exiftool-batch.js";
import { Damage, Region } from "../formats/media/region.js";
import { isMovie, placeOfIndex, wouldLoseExtendedXmp } from "../formats/tags/containers.js";
import { editXmp } from "../formats/tags/edit-xmp.js";
import { argumentsFor } from "../formats/tags/exiftool-arguments.js";
import { describeError } from "../model/errors.js";
import { printable } from "../model/paths.js";
import type { TagEdit } from "../model/tags.js";
import { decoderForText } from "../model/text.js";
import { comesFromBackup, destinationOf, needsExiftool, tagsWrittenBy } from "../operations/effects.js";
import { bytesOf, withRegularFile } from "../volumes/content.js";
import { type Copied, createPrivate, writeChecked } from "../volumes/copy.js";
import { type Disk, type OpenFile, withFile } from "../volumes/disk.js";
import { applyMetadata, metadataOf } from "../volumes/metadata.js";
import { missingError } from "../volumes/tree.js";
import { type Context, guarded, hasNoProblem, problemOf, type Task, temporaryName } from "./context.js";

const LARGEST_SIDECAR = 32 * 1024 * 1024;
/** Fewer are not worth the start of another process. */
const FILES_FOR_A_PROCESS = 16;
/** Backups that go by size and time must see that a file has changed. */
const ONE_SECOND = 1e6;

const inspect = <Result>(disk: Disk, path: string, look: (file: Region) => Result): Result =>
  withRegularFile(disk, path, (file, size) => look(Region.of(bytesOf(file, size))));

/** A staged copy on its way to having tags. They go into a second file, which takes its place if all is well. */
class Tagged {
  readonly task: Task;
  readonly #copied: Copied;
  readonly #ready: (copied: Copied) => void;
  readonly #context: Context;
  readonly #edit: TagEdit;
  readonly #staged: string;
  readonly #path: string;
  readonly #hash = createHash("sha256");
  #file: OpenFile | undefined;
  #size = 0;
  isOver = false;

  constructor(context: Context, task: Task, copied: Copied, ready: (copied: Copied) => void) {
    const { change } = task.entry;
    [this.#context, this.task, this.#copied, this.#ready] = [context, task, copied, ready];
    this.#edit = tagsWrittenBy(change) ?? { drop: {}, put: {} };
    this.#staged = temporaryName("staged", destinationOf(change) ?? "", task);
    this.#path = temporaryName("tagged", destinationOf(change) ?? "", task);
  }

  editSidecar(): void {
    const { disk } = this.#context;
    const { size } = this.#copied.placed;
    if (size > LARGEST_SIDECAR) return this.#refuse("it is too large for a sidecar");
    const before = withRegularFile(disk, this.#staged, (file) => bytesOf(file, size).read(0, size));
    let after: Buffer;
    try {
      after = Buffer.from(editXmp(decoderForText(before, true).decode(before), this.#edit));
    } catch (error) {
      return this.#refuse(`it is not well-formed XMP (${describeError(error)})`);
    }
    const mtime = this.#newTime(after.length);
    withFile(disk.create(this.#path, 0o600, mtime), (file) => writeChecked(file, after, 0));
    this.#hash.update(after);
    this.#takeOver(mtime, undefined);
  }

  /** Gives nothing for a file that exiftool is not to see. */
  rewrite(): Rewrite | undefined {
    const { disk } = this.#context;
    const bare = bareDigest(disk, this.#staged);
    if (bare === undefined || /[\r\n]/.test(this.#staged)) {
      this.#refuse(
        bare === undefined
          ? "it is damaged, or in a format whose picture cannot be checked"
          : "exiftool cannot open a folder with a line break in its name",
      );
      return undefined;
    }
    if (inspect(disk, this.#staged, wouldLoseExtendedXmp)) {
      this.#refuse("a part of its own XMP could be lost");
      return undefined;
    }
    return {
      path: this.#staged,
      arguments: argumentsFor(this.#edit, inspect(disk, this.#staged, isMovie)),
      write: (bytes) => this.#unlessFailed(() => this.#write(bytes)),
      fail: (why) => (this.task.problem ??= { why, code: "EIO" }),
      end: (refusal) => {
        this.close();
        this.#unlessFailed(() =>
          refusal === undefined ? this.#check(bare) : this.#refuse(`exiftool says "${refusal}"`),
        );
      },
    };
  }

  close(): void {
    const file = this.#file;
    this.#file = undefined;
    guarded(this.task, () => file?.close());
  }

  #unlessFailed(work: () => void): void {
    if (hasNoProblem(this.task)) guarded(this.task, work);
  }

  #write(bytes: Buffer): void {
    this.#file ??= createPrivate(this.#context.disk, this.#path);
    writeChecked(this.#file, bytes, this.#size);
    this.#hash.update(bytes);
    this.#size += bytes.length;
  }

  #check(bare: string): void {
    const { disk } = this.#context;
    const isIntact = (): boolean =>
      bareDigest(disk, this.#path) === bare &&
      inspect(disk, this.#path, placeOfIndex) === inspect(disk, this.#staged, placeOfIndex);
    try {
      if (isIntact()) return this.#takeOver(this.#newTime(this.#size), bare);
    } catch (error) {
      if (!(error instanceof Damage)) throw error;
    }
    this.#refuse("that would have changed its picture or sound");
  }

  #newTime(size: number): number {
    const { change, was } = this.task.entry;
    const { mtime } = this.#copied.placed;
    if (!comesFromBackup(change)) return mtime;
    if (!("modified" in change) || change.modified === undefined) return Date.now() * 1000;
    return was?.size === size && was.mtime === mtime ? mtime + ONE_SECOND : mtime;
  }

  #takeOver(mtime: number, bare: string | undefined): void {
    const { disk } = this.#context;
    const [{ entry }, { placed, sha256 = "" }, old] = [this.task, this.#copied, disk.stat(this.#staged)];
    if (!old) throw missingError();
    const { stat } = applyMetadata(disk, this.#path, { ...metadataOf(old, disk.readAttributes(this.#staged)), mtime });
    disk.unlink(this.#staged);
    disk.rename(this.#path, this.#staged);
    entry.untagged = { size: placed.size, sha256, bare };
    entry.bare = bare;
    this.#finish({ ...this.#copied, placed: { size: stat.size, mtime: stat.mtime }, sha256: this.#hash.digest("hex") });
  }

  #finish(copied: Copied): void {
    this.isOver = true;
    this.#ready(copied);
    this.#context.progress.advance(0, this.#copied.placed.size);
  }

  /** The file is placed as it came, and its record says that it was tried. */
  #refuse(why: string): void {
    const { disk, progress } = this.#context;
    const { change } = this.task.entry;
    if (disk.stat(this.#path)) disk.unlink(this.#path);
    this.task.entry.refusesTags = true;
    this.#finish(this.#copied);
    const to = destinationOf(change) ?? "";
    const instead = tagsWrittenBy(change)?.fallback ? "They go into a sidecar." : "The next apply gives it a sidecar.";
    progress.warn(
      `Cannot write tags into ${printable(to)}: ${printable(why)}.`,
      `It stays as it is. ${needsExiftool(change) ? instead : "Mend it or delete it, and apply again."}`,
      to,
    );
  }
}

/** Writes tags into staged copies, and hands on each that is ready. The signal stops it, and leaves the rest not begun. */
export async function writeTags(
  context: Context,
  copies: ReadonlyMap<Task, Copied>,
  ready: (task: Task, copied: Copied) => void,
): Promise<void> {
  const { progress, mustFinish } = context;
  const all = [...copies].map(([task, copied]) => new Tagged(context, task, copied, (tagged) => ready(task, tagged)));
  const rewrites: Rewrite[] = [];
  for (const each of all) {
    guarded(each.task, () => {
      if (needsExiftool(each.task.entry.change)) rewrites.push(...[each.rewrite() ?? []].flat());
      else each.editSidecar();
    });
  }
  const processes = Math.min(availableParallelism(), Math.ceil(rewrites.length / FILES_FOR_A_PROCESS));
  const shares = Array.from({ length: processes }, (_, turn) => rewrites.filter((_, at) => at % processes === turn));
  const signal = mustFinish ? undefined : progress.signal;
  const outcomes = await Promise.allSettled(shares.map((share) => rewriteAll(share, signal)));
  const failure = outcomes.find((outcome) => outcome.status === "rejected");
  for (const each of all.filter(({ isOver }) => !isOver)) {
    each.close();
    if (failure) each.task.problem ??= problemOf(failure.reason);
  }
}
