import { createHash } from "node:crypto";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeEach, expect, test } from "vitest";
import { isPictureCutShort } from "../../../dist/formats/decoders/cut-short.js";
import { fingerprintPicture } from "../../../dist/formats/fingerprints/picture.js";
import { fingerprintVideo } from "../../../dist/formats/fingerprints/video.js";
import { needProgram, needShared } from "../../support/needs.js";
import { removeTree } from "../../support/sandbox.js";
import { studio } from "../../support/scenes.js";

const folder = fs.mkdtempSync(join(tmpdir(), "refinery-test-"));
afterAll(() => removeTree(folder));
beforeEach((context) => needProgram(context, "ffmpeg", "ffprobe"));
const { encode } = studio(folder);

const sourceOf = (bytes, path) => ({ path, size: bytes.length, read: (at, length) => bytes.subarray(at, at + length) });
const ofPicture = async (bytes) => (await fingerprintPicture(sourceOf(bytes))).failure;
async function ofVideo(bytes) {
  const path = join(folder, "video");
  fs.writeFileSync(path, bytes);
  return (await fingerprintVideo(sourceOf(bytes, path), { timeout: 60, isStopped: () => false })).failure;
}
const cut = (bytes) => bytes.subarray(0, Math.floor(bytes.length * 0.83));
const withHole = (bytes, filling) =>
  Buffer.from(bytes).fill(filling, bytes.length >> 2, Math.floor(bytes.length * 0.35));

test.for([
  ["gif", ""],
  ["apng", ""],
  ["webp", "-c:v libwebp_anim"],
])("an animated %s that is cut short is damaged", async ([extension, flags]) => {
  const whole = await encode("testsrc2=s=64x64:r=10:d=1", extension, flags);
  expect([await ofPicture(whole), await ofPicture(cut(whole))]).toEqual([undefined, "damaged"]);
});

test.for(["gif", "apng"])("an animated %s whose end was never written is damaged", async (extension) => {
  const whole = await encode("testsrc2=s=64x64:r=2:d=1", extension);
  expect(await ofPicture(Buffer.from(whole).fill(0, whole.length - 200))).toBe("damaged");
});

test("so is such a HEIC", async (context) => {
  const whole = fs.readFileSync(needShared(context, "samples/metadata/elodie/photo.heic"));
  const unfinished = Buffer.from(whole).fill(0, Math.floor(whole.length * 0.7));
  expect([whole, unfinished].map(isPictureCutShort)).toEqual([false, true]);
});

test("a GIF without the mark of its end is whole", async () => {
  expect(await ofPicture((await encode("testsrc2=s=64x64:r=10:d=1", "gif")).subarray(0, -1))).toBeUndefined();
});

test("a HEIC that lacks some tiles is damaged, also if its data states no length", async (context) => {
  const short = fs.readFileSync(needShared(context, "samples/rare/cut60-exif-one-entry.heic"));
  const open = Buffer.from(short);
  open.writeUInt32BE(0, open.indexOf("mdat") - 4);
  expect([await ofPicture(short), await ofPicture(open)]).toEqual(["damaged", "damaged"]);
});

const FOOTAGE = "testsrc2=s=96x64:r=10:d=14";

test.for([
  ["mp4", ""],
  ["mov", "-c:v mpeg4 -q:v 2"],
  ["mkv", ""],
  ["avi", "-c:v mpeg4 -q:v 2"],
  ["ts", "-c:v libx264 -preset ultrafast -g 10"],
])("zeros inside a video in %s are a hole", async ([extension, flags]) => {
  const whole = await encode(FOOTAGE, extension, flags);
  expect([await ofVideo(whole), await ofVideo(withHole(whole, 0))]).toEqual([undefined, "damaged"]);
});

test("so is other data inside an MP4", async () => {
  const noise = createHash("shake128", { outputLength: 4096 }).digest();
  expect(await ofVideo(withHole(await encode(FOOTAGE, "mp4"), noise))).toBe("damaged");
});

test.for(["avi", "mov", "mkv"])("silence in %s is no hole", async (extension) => {
  const silent = await encode([FOOTAGE, "anullsrc"], extension, "-t 3 -c:v mjpeg -c:a pcm_s16le");
  expect(await ofVideo(silent)).toBeUndefined();
});
