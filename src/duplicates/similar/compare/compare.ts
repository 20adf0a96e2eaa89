import { withInput } from "../../../formats/decoders/ffmpeg.js";
import type { VideoFingerprint } from "../../../formats/fingerprints/fingerprint.js";
import type { Packed } from "../../../model/archived-entry.js";
import { withContent } from "../../../volumes/archives/packed.js";
import type { Disk } from "../../../volumes/disk.js";
import type { Comparison } from "./difference.js";

/** Two files to compare in full. */
export type CompareOrder = { paths: [string, string] } & (
  | { medium: "picture"; turns: number[]; packed?: (Packed | undefined)[] }
  | {
      medium: "video";
      fingerprints: [VideoFingerprint, VideoFingerprint];
      sizes: [number, number];
      durationTolerance: number;
      timeout: number;
    }
);

export async function compare(disk: Disk, order: CompareOrder, isStopped: () => boolean): Promise<Comparison> {
  const [first, second] = order.paths;
  if (order.medium === "picture") {
    const [{ comparePictures }, { readWhole }] = await Promise.all([
      import("./compare-pictures.js"),
      import("../../../formats/fingerprints/picture.js"),
    ]);
    const read = (path: string, packed: Packed | undefined): Promise<Buffer> =>
      withContent(disk, { path, packed }, (bytes) => Promise.resolve(readWhole(bytes)));
    return comparePictures(await read(first, order.packed?.[0]), await read(second, order.packed?.[1]), order.turns);
  }
  const { compareVideos } = await import("./compare-videos.js");
  const { fingerprints, sizes, durationTolerance, timeout } = order;
  return withInput(first, { timeout, isStopped }, (a) =>
    withInput(second, { timeout, isStopped }, (b) =>
      compareVideos(
        { input: a, fingerprint: fingerprints[0], size: sizes[0] },
        { input: b, fingerprint: fingerprints[1], size: sizes[1] },
        durationTolerance,
      ),
    ),
  );
}
