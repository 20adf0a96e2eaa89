import fs from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import sharp from "sharp";
import { afterAll, beforeAll, expect, test } from "vitest";
import { comparePictures } from "../../../dist/duplicates/similar/compare/compare-pictures.js";
import { needProgram, needShared } from "../../support/needs.js";
import { createSandbox, removeTree } from "../../support/sandbox.js";
import { jpeg, scene, studio } from "../../support/scenes.js";

const folder = fs.mkdtempSync(join(tmpdir(), "refinery-test-"));
afterAll(() => removeTree(folder));
const { encode, footage } = studio(folder);

const made = {};
beforeAll(async () => {
  made.png = await scene(40, { width: 404, height: 302 });
  made.jpeg = await jpeg(made.png, { quality: 80 });
  made.webp = await sharp(made.png).webp({ quality: 80 }).toBuffer();
  made.turned = await sharp(made.png).withMetadata({ orientation: 6 }).jpeg({ quality: 80 }).toBuffer();
});

test.for([
  ["jpeg", "saved at a higher quality", (image) => image.jpeg({ quality: 96 }), "origin"],
  ["jpeg", "saved at a lower quality", (image) => image.jpeg({ quality: 60 }), "detail"],
  ["jpeg", "saved as PNG", (image) => image.png(), "origin"],
  ["jpeg", "with its pixels doubled", (image) => image.resize(808, 604, { kernel: "nearest" }).png(), "origin"],
  ["jpeg", "shrunk a little", (image) => image.resize(364, 272, { fit: "fill" }).png(), "detail"],
  ["turned", "saved upright", (image) => image.autoOrient().png(), "origin"],
  ["webp", "saved as PNG", (image) => image.png(), "origin"],
  ["webp", "saved as JPEG", (image) => image.jpeg({ quality: 95 }), "detail"],
  ["png", "saved as JPEG", (image) => image.jpeg({ quality: 95 }), "detail"],
  ["png", "saved as WebP", (image) => image.webp({ quality: 85 }), "detail"],
])("a %s picture beats its copy, %s", async ([original, , change, lead]) => {
  const copy = await change(sharp(made[original])).toBuffer();
  expect(await comparePictures(made[original], copy, [0])).toMatchObject({ leads: lead });
  expect(await comparePictures(copy, made[original], [0])).toMatchObject({ trails: lead });
});

async function groupOf(files) {
  const tree = {};
  for (const [name, bytes] of Object.entries(files)) tree[`in/${name}`] = await bytes;
  const [{ keeper, files: all }] = (await createSandbox({ tree }).json("dupes", "--similar", "in")).groups;
  return { keeper: basename(keeper), count: all.length };
}

test("the original picture is found among all its copies", async (context) => {
  needProgram(context, "ffmpeg");
  const files = {
    "enlarged.png": encode(made.jpeg, "png", "-vf format=rgb24,scale=iw*3/2:ih*3/2"),
    "lossless.png": sharp(made.jpeg).png().toBuffer(),
    "fine.jpg": jpeg(made.jpeg, { quality: 98 }),
    "half.jpg": jpeg(made.jpeg, { width: 202 }),
    "zz (1).jpg": made.jpeg,
  };
  expect(await groupOf(files)).toEqual({ keeper: "zz (1).jpg", count: 5 });
});

test("the original video beats copies that are larger, fatter or leaner", async (context) => {
  needProgram(context, "ffmpeg", "ffprobe");
  const original = await footage(6, 2);
  const files = {
    "enlarged.mp4": encode(original, "mp4", "-vf scale=480:270 -crf 16"),
    "fat.mp4": encode(original, "mp4", "-crf 10"),
    "lean.mp4": encode(original, "mp4", "-crf 28"),
    "zz (1).mp4": original,
  };
  expect(await groupOf(files)).toEqual({ keeper: "zz (1).mp4", count: 4 });
});

test("a video whose shrunk copy is blockier is the keeper, and a copy that may be the original stays", async (context) => {
  needProgram(context, "ffmpeg", "ffprobe");
  const whole = fs.readFileSync(needShared(context, "samples/videos/chair.mp4"));
  const original = await encode(whole, "mp4", "-t 3 -an -c copy");
  const small = await encode(original, "mp4", "-vf scale=320:480 -preset ultrafast");
  const config = { sources: [{ path: "in", transfer: "move" }], duplicates: { similar: "trash" } };
  const sandbox = createSandbox({ tree: { "in/a.mp4": small, "in/b.mp4": original }, config });
  const { stdout, stderr } = await sandbox.run("plan");
  expect(stderr).toMatch(/a\.mp4 is similar to .*b\.mp4, but is kept too, as it has signs of being the original/);
  expect(stdout).toContain("No changes");
});
