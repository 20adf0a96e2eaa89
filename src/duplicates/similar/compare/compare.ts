import { withInput } from "../../../formats/decoders/ffmpeg.js";
import type { VideoFingerprint } from "../../../formats/fingerprints/fingerprint.js";
import { withBytes } from "../../../volumes/content.js";
import type { Disk } from "../../../volumes/disk.js";
import type { Comparison } from "./difference.js";

/** Two files to compare in full. */
export type CompareOrder = { paths: [string, string] } & (
  | { medium: "picture"; turns: number[] }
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
    const read = (path: string): Promise<Buffer> => withBytes(disk, path, (bytes) => Promise.resolve(readWhole(bytes)));
    return comparePictures(await read(first), await read(second), order.turns);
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
