import fs from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { crc32 } from "node:zlib";
import sharp from "sharp";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { openPicture } from "../../../dist/formats/decoders/pictures.js";
import { extrasOfPicture } from "../../../dist/formats/fingerprints/picture-extras.js";
import { fingerprintVideo } from "../../../dist/formats/fingerprints/video.js";
import { withTags, xmpPacket } from "../../support/media.js";
import { needProgram } from "../../support/needs.js";
import { createSandbox, removeTree } from "../../support/sandbox.js";
import { jpeg, scene, studio } from "../../support/scenes.js";
import { zipOf } from "../../support/takeout.js";

const folder = fs.mkdtempSync(join(tmpdir(), "refinery-test-"));
afterAll(() => removeTree(folder));
const { encode, footage } = studio(folder);

let large, small;
beforeAll(async () => {
  const original = await scene(30, { width: 320, height: 240 });
  [large, small] = [await jpeg(original), await jpeg(original, { width: 160 })];
});

const IN_PLACE = { sources: [{ path: "in", transfer: "move" }], duplicates: { similar: "trash" } };
async function planFor(files, config = {}) {
  const tree = {};
  for (const [name, bytes] of Object.entries(files)) tree[`in/${name}`] = await bytes;
  const sandbox = createSandbox({ tree, config: { ...IN_PLACE, ...config } });
  const { stderr } = await sandbox.run("plan");
  const trashed = (await sandbox.operations()).filter(({ op }) => op === "trash");
  return { stderr, trashed: Object.fromEntries(trashed.map(({ from, reason }) => [basename(from), reason])) };
}

const withSegment = (bytes, marker, body) => {
  const head = Buffer.from([0xff, marker, (body.length + 2) >> 8, (body.length + 2) & 255]);
  return Buffer.concat([bytes.subarray(0, 2), head, body, bytes.subarray(2)]);
};

/** A JPEG that lists a second picture of this class, and has it appended. */
function withSecond(first, second, kind) {
  const list = `4d4d002a000000080001b0020007000000200000001a00000000${"0".repeat(32)}${kind}${"0".repeat(24)}`;
  return Buffer.concat([
    withSegment(first, 0xe2, Buffer.concat([Buffer.from("MPF\0"), Buffer.from(list, "hex")])),
    second,
  ]);
}
const withXmp = (bytes, attributes) => sharp(bytes).withXmp(xmpPacket(attributes)).jpeg().toBuffer();
/** A PNG with one more chunk, after its pixels. */
async function withChunk(type, text) {
  const png = await sharp(small).png().toBuffer();
  const chunk = Buffer.from(`\0\0\0\0${type}${text}\0\0\0\0`, "latin1");
  chunk.writeUInt32BE(text.length);
  chunk.writeUInt32BE(crc32(chunk.subarray(4, -4)), chunk.length - 4);
  return Buffer.concat([png.subarray(0, -12), chunk, png.subarray(-12)]);
}
const CLIP = Buffer.from("\0\0\0\x18ftypmp42\0\0\0\0isommp42");
const extrasOf = async (bytes) => extrasOfPicture(await openPicture(await bytes));

describe("a picture is seen to have", () => {
  test.for([
    ["a second eye", () => withSecond(large, small, "00020002"), { stereo: 1 }],
    ["another angle", () => withSecond(large, small, "00020003"), { views: 1 }],
    ["nothing in a preview", () => withSecond(large, small, "00010002"), {}],
    [
      "a gain map",
      async () => withSecond(large, await withXmp(small, 'hdrgm:Version="1.0"'), "00000000"),
      { gainMap: 1 },
    ],
    ["a depth map", () => Buffer.concat([large, Buffer.from("DualShot_DepthMap_1")]), { depth: 1 }],
    ["a clip", () => Buffer.concat([large, CLIP]), { motion: 1 }],
    ["nothing in the tags of a lost clip", () => withXmp(large, 'GCamera:MotionPhoto="1" hdrgm:Version="1.0"'), {}],
    ["a sphere", () => withXmp(large, 'GPano:ProjectionType="equirectangular"'), { sphere: 1 }],
    ["an editor's settings", () => withXmp(large, 'crs:HasSettings="True"'), { adjustments: 1 }],
    ["the name of a face", () => withXmp(large, 'mwg-rs:Name="Ada"'), { captions: ["Ada"] }],
    ["a comment", () => withSegment(large, 0xfe, Buffer.from("At the lake")), { captions: ["At the lake"] }],
    ["nothing in an encoder's name", () => withSegment(large, 0xfe, Buffer.from("Lavc59.37.100")), {}],
    ["a text after the pixels", () => withChunk("tEXt", "Notes\0At the lake"), { captions: ["At the lake"] }],
    ["nothing in a time of saving", () => withChunk("tEXt", "date:modify\x002020-01-01"), {}],
    ["a diagram", () => withChunk("tEXt", "mxfile\0<a/>"), { drawing: 1, captions: ["<a/>"] }],
    ["Fireworks' layers", () => withChunk("mkTS", "x"), { drawing: 1 }],
    [
      "a clipping path",
      () => withSegment(large, 0xed, Buffer.from("Photoshop 3.0\x008BIM\x07\xd0\0\0\0\0\0\0", "latin1")),
      { drawing: 1 },
    ],
    ["a voice note", () => withSegment(large, 0xe2, Buffer.from("FPXR\0RIFF\0\0\0\0WAVE")), { sounds: 1 }],
    ["a drone's temperatures", () => withSegment(large, 0xe3, Buffer.alloc(40_000, 7)), { unknownData: 1 }],
    ["something appended", () => Buffer.concat([large, Buffer.alloc(4000, 7)]), { unknownData: 1 }],
    ["nothing in padding", () => Buffer.concat([large, Buffer.alloc(40_000)]), {}],
    ["nothing in a label that is not set", () => withXmp(large, 'digiKam:ColorLabel="0" xmpDM:good="False"'), {}],
    ["transparency", () => sharp(large).ensureAlpha(0.9).png().toBuffer(), { alpha: 1 }],
    ["nothing in a channel that hides nothing", () => sharp(large).ensureAlpha(1).png().toBuffer(), {}],
  ])("%s", async ([, make, extras]) => {
    expect(await extrasOf(make())).toEqual(extras);
  });

  test.for([
    ["EXIF:UserComment=At the lake", { captions: ["At the lake"] }],
    ["EXIF:UserComment=На озере", { captions: ["На озере"] }],
    ["EXIF:XPSubject=Lake", { captions: ["Lake"] }],
    ["EXIF:Artist=Ann", { credits: ["Ann"] }],
    ["EXIF:ImageDescription=OLYMPUS DIGITAL CAMERA", {}],
    ["IPTC:ObjectName=Lake", { captions: ["Lake"] }],
    ["IPTC:By-line=Ann", { credits: ["Ann"] }],
    ["XMP:Rights=Ann", { credits: ["Ann"] }],
    ["XMP-digiKam:TagsList=People/Ann", { captions: ["People/Ann"] }],
    ["XMP-digiKam:PickLabel=3", { marks: ["PickLabel 3"] }],
    ["XMP-acdsee:Rating=4", { marks: ["rating 4"] }],
    ["Comment=Lake", { captions: ["Lake"] }, "gif"],
    ["ModelTiePoint=0 0 0 1 2 0", { mapPosition: 1 }, "tiff"],
  ])("%s", async ([tag, extras, format = "jpeg"], context) => {
    needProgram(context, "exiftool");
    expect(await extrasOf(withTags(await sharp(small).toFormat(format).toBuffer(), `a.${format}`, tag))).toEqual(
      extras,
    );
  });

  test.for([
    ["urn:com:apple:photo:2020:aux:hdrgainmap", { gainMap: 1 }],
    ["urn:mpeg:hevc:2015:auxid:2", { depth: 1 }],
    ["colrnclx\0\x09\0\x12", { hdr: 1 }],
  ])("%j among the properties of a HEIF", async ([property, extras]) => {
    const box = (type, body) => String.fromCharCode(0, 0, 0, 8 + body.length) + type + body;
    const bytes = Buffer.from(box("ftyp", "heic") + box("meta", `\0\0\0\0${box("iprp", property)}`), "latin1");
    expect(await extrasOfPicture({ bytes, metadata: { format: "heif" }, isTransparent: () => false })).toEqual(extras);
  });
});

test("a video is seen to have HDR, depth, tracks, channels, subtitles and a title", async (context) => {
  needProgram(context, "ffmpeg", "ffprobe");
  const inputs = ["testsrc=s=64x48:r=50", "anullsrc=cl=5.1", Buffer.from("1\n00:00:00,000 --> 00:00:00,400\nHi\n")];
  const flags = "-map 0 -map 0 -map 1 -map 2 -t 0.5 -c:v libx264 -pix_fmt yuv420p10le -color_trc smpte2084";
  const bytes = await encode(inputs, "mkv", `${flags} -c:a aac -metadata title=Lake -metadata:s:s language=deu`);
  const path = join(folder, "rich.mkv");
  fs.writeFileSync(path, bytes);
  const source = { path, size: bytes.length, read: (at, length) => bytes.subarray(at, at + length) };
  expect((await fingerprintVideo(source, { timeout: 60, isStopped: () => false })).extras).toEqual({
    ...{ hdr: 1, bitDepth: 10, frameRate: 50, views: 1, sounds: 1, channels: 6, subtitles: 1 },
    ...{ languages: ["subtitle deu"], captions: ["Lake"] },
  });
});

test("a video is seen to have the tags of Windows and of XMP", async (context) => {
  needProgram(context, "ffmpeg", "ffprobe", "exiftool");
  const tags = ["Microsoft:Category=Lake", "Microsoft:SharedUserRating=75", "XMP:Title=Boat", "ItemList:Artist=Ann"];
  const bytes = withTags(await encode(["testsrc=s=64x48"], "mp4", "-t 0.5 -pix_fmt yuv420p"), "a.mp4", ...tags);
  const path = join(folder, "tagged.mp4");
  fs.writeFileSync(path, bytes);
  const source = { path, size: bytes.length, read: (at, length) => bytes.subarray(at, at + length) };
  expect((await fingerprintVideo(source, { timeout: 60, isStopped: () => false })).extras).toMatchObject({
    captions: ["Boat", "Lake"],
    credits: ["Ann"],
    marks: [expect.stringContaining("Rating")],
  });
});

test("a copy with another place stays, and one whose place is only rounded does not", async (context) => {
  needProgram(context, "exiftool");
  const at = (bytes, lat) => withTags(bytes, "a.jpg", `XMP:GPSLatitude=${lat}`, "XMP:GPSLongitude=8");
  const files = { "large.jpg": at(large, 47.12345), "rounded.jpg": at(small, 47.1235), "moved.jpg": at(small, 46) };
  expect(Object.keys((await planFor(files)).trashed)).toEqual(["rounded.jpg"]);
});

test("if neither has all, both stay, and the plan says what each has", async (context) => {
  needProgram(context, "exiftool");
  const tagged = withTags(small, "a.jpg", "XMP:Subject=Lake", "XMP:Rating=4", "XMP:Description=Our boat");
  const { trashed, stderr } = await planFor({ "large.jpg": Buffer.concat([large, CLIP]), "tagged.jpg": tagged });
  expect(trashed).toEqual({});
  expect(stderr).toContain(
    "it has a caption, keywords and a rating, while the other has more detail and a motion clip",
  );
});

test("of equal pixels, the copy that has more is the keeper, unless each has its own", async (context) => {
  needProgram(context, "exiftool");
  const [one, both, other] = [["A"], ["A", "B"], ["C"]].map((words) =>
    withTags(large, "a.jpg", ...words.map((word) => `XMP:Subject=${word}`)),
  );
  const { trashed } = await planFor({
    "a.jpg": large,
    "b.jpg": one,
    "both (1).jpg": both,
    "other (2) copy.jpg": other,
  });
  const reason = "similar to both (1).jpg (it has keywords)";
  expect(trashed).toEqual({ "a.jpg": reason, "b.jpg": reason });
});

test("a prefer in the user's config wins, and one in a pack does not", async () => {
  const files = { "Backup/large.jpg": Buffer.concat([large, CLIP]), "small.jpg": small };
  const own = await planFor(files, { keep: [{ prefer: { dir: "" } }] });
  expect(own.trashed).toEqual({
    "large.jpg": expect.stringContaining("only this one has a motion clip"),
  });
  const packed = await planFor({ ...files, "Backup/large.jpg": large }, { use: ["disks"], target: "out" });
  expect(packed.trashed).toEqual({});
  expect(packed.stderr).toContain("is kept too, as it has more detail");
});

test("a placed file that the user has edited stays, and one that was only touched does not", async () => {
  const config = { ...IN_PLACE, target: "out", rules: [{ layout: "{{name}}" }] };
  const sandbox = createSandbox({ tree: { "in/small.jpg": small }, config });
  await sandbox.run("apply", "--yes");
  sandbox.write({ "in/large.jpg": large });
  fs.utimesSync(sandbox.path("out/small.jpg"), 1e9, 1e9);
  expect((await sandbox.operations()).map(({ op }) => op)).toContain("trash");
  sandbox.write({ "out/small.jpg": withSegment(small, 0xe5, Buffer.from("of a program that Refinery does not know")) });
  expect((await sandbox.operations()).map(({ op }) => op)).not.toContain("trash");
  expect((await sandbox.run("plan")).stderr).toContain("as it has your edits");
});

test("a higher frame rate is kept, unless its frames are only repeated", async (context) => {
  needProgram(context, "ffmpeg", "ffprobe");
  const original = await footage(5, 2);
  const { trashed, stderr } = await planFor({
    "original.mp4": original,
    "half.mp4": encode(original, "mp4", "-vf fps=12.5 -crf 10"),
    "doubled.mp4": encode(original, "mp4", "-vf fps=50 -crf 10"),
  });
  expect(Object.keys(trashed).sort()).toEqual(["doubled.mp4", "half.mp4"]);
  expect(stderr).not.toContain("kept too");
  const sharper = await planFor({
    "fast.mp4": encode(original, "mp4", "-vf scale=160:90"),
    "sharp.mp4": encode(original, "mp4", "-vf fps=12.5 -crf 10"),
  });
  expect(sharper.stderr).toContain("it has 25 frames a second, while the other has more detail");
});

test("under skip, a copy that came out of an archive is retired by the next plan", async () => {
  const sandbox = createSandbox({
    tree: { "in/a.jpg": large, "t/takeout-001.zip": await zipOf({ "Takeout/Google Photos/Italy/b.jpg": small }) },
    config: {
      sources: ["in", { path: "t", type: "takeout" }],
      target: "out",
      rules: [{ layout: "{{name}}" }],
      duplicates: { similar: "skip" },
    },
  });
  for (let run = 0; run < 2; run++) await sandbox.run("apply", "--yes");
  expect(Object.keys(sandbox.readTree("out"))).toEqual(["a.jpg"]);
  expect(await sandbox.operations()).toEqual([]);
});
