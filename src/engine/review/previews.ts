import { tmpdir } from "node:os";
import { join } from "node:path/posix";
import { buffer } from "node:stream/consumers";
import type { makePreview, Preview, PreviewOrder } from "../../formats/decoders/preview.js";
import { groupBy, sum } from "../../model/collections.js";
import { describeError, UserError } from "../../model/errors.js";
import { printable } from "../../model/paths.js";
import { mkdtempSync, rmSync, writeFile } from "../../volumes/local/fs.js";
import type { Content } from "./reviewed.js";
import { openArchive } from "../../volumes/archives/open.js";
import type { Job } from "../../workers/jobs.js";
import type { Pool } from "../../workers/pool.js";
import { createPool, type Session, using } from "../session.js";

export const PREVIEW_JOB: Job<typeof makePreview> = {
  name: "preview",
  address: "formats/decoders/preview#makePreview",
};

export interface WantedPreview extends Content {
  name: string;
  isVideo: boolean;
}

/** Decoding takes about as long as reading this many bytes. */
const COST_OF_DECODING = 6 * 1024 * 1024;
export const LARGEST_UNPACKED = 200 * 1024 * 1024;
const UNPACKED_AT_ONCE = 64 * 1024 * 1024;

type Order<Wanted> = readonly [Wanted, PreviewOrder];

/** Hands on an archive's entries a few at a time, and in its own order, as a .tgz can only be read forward. */
async function unpack<Wanted extends WantedPreview>(
  { disk }: Pool,
  path: string,
  wanted: readonly Wanted[],
  use: (orders: Order<Wanted>[]) => Promise<void>,
): Promise<void> {
  const archive = await openArchive(disk, path);
  // ffmpeg must be able to seek, so a video goes through a file.
  const scratch = mkdtempSync(join(tmpdir(), "refinery-"));
  try {
    const orders: Order<Wanted>[] = [];
    for (const each of wanted.toSorted((a, b) => (a.entry ?? 0) - (b.entry ?? 0))) {
      const entry = each.size > LARGEST_UNPACKED ? undefined : await archive.entryAt(each.entry ?? 0);
      if (!entry) continue;
      const { isVideo, name } = each;
      const video = join(scratch, String(orders.length));
      if (isVideo) await writeFile(video, entry.chunks());
      orders.push([
        each,
        isVideo ? { path: video, isVideo } : { path: name, bytes: await buffer(entry.chunks()), isVideo },
      ]);
      if (sum(orders, ([{ size }]) => size) > UNPACKED_AT_ONCE) await use(orders.splice(0));
    }
    await use(orders);
  } finally {
    archive.close();
    rmSync(scratch, { recursive: true, force: true });
  }
}

/** Gives `accept` each preview that can be made. No file's failure stops the others. */
export async function makePreviews<Wanted extends WantedPreview>(
  wanted: readonly Wanted[],
  session: Session,
  accept: (wanted: Wanted, preview: Preview) => void,
): Promise<void> {
  if (wanted.length === 0) return;
  const { progress } = session;
  progress.begin("Making thumbnails", { files: wanted.length, bytes: sum(wanted, ({ size }) => size) });
  await using(createPool(session), async (pool) => {
    const make = async (orders: Order<Wanted>[]): Promise<void> => {
      await pool.run(PREVIEW_JOB, orders, {
        input: ([, order]) => order,
        cost: () => COST_OF_DECODING,
        done([each], preview) {
          accept(each, preview);
          progress.advance(1, each.size);
        },
        failed([each], { message, nextStep }) {
          if (nextStep !== undefined) progress.warn(message, nextStep);
          progress.advance(1, each.size);
        },
      });
      progress.signal?.throwIfAborted();
    };
    for (const [archive, some] of groupBy(wanted, ({ path, entry }) => (entry === undefined ? undefined : path))) {
      if (archive === undefined) await make(some.map((each) => [each, { path: each.path, isVideo: each.isVideo }]));
      else
        await unpack(pool, archive, some, make).catch((error: unknown) => {
          progress.signal?.throwIfAborted();
          if (error instanceof UserError) throw error;
          progress.warn(`Some thumbnails from ${printable(archive)} are missing: ${describeError(error)}.`);
        });
    }
  });
}
