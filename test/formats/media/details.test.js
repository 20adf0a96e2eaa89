import sharp from "sharp";
import { expect, test } from "vitest";
import { readMedia } from "../../../dist/formats/media/read-media.js";
import { clip, picture, withTags, xmpPacket } from "../../support/media.js";
import { needProgram } from "../../support/needs.js";

const read = (bytes) => readMedia({ size: bytes.length, read: (at, length) => bytes.subarray(at, at + length) });
const H264 = "-c:v libx264 -preset ultrafast";

test.for([
  ["a.mp4", `${H264} -r 60`, { fps: 60, bitDepth: 8 }],
  ["deep.mp4", `${H264} -pix_fmt yuv420p10le -r 30000/1001`, { fps: 29.97, bitDepth: 10 }],
  [
    "a.mkv",
    "-c:v libx265 -preset ultrafast -pix_fmt yuv420p10le -x265-params log-level=none",
    { fps: 25, bitDepth: 10 },
  ],
  ["a.avi", "", { fps: 25 }],
  ["a.mpg", "", { fps: 25 }],
  ["a.m2ts", `${H264} -vf fps=50`, { fps: 50 }],
])("%s gives its frame rate and depth", async ([name, flags, expected], context) => {
  needProgram(context, "ffmpeg");
  expect(await read(clip(name, {}, flags))).toMatchObject(expected);
});

test("pictures give their depth", async () => {
  for (const format of ["jpeg", "png", "webp", "avif", "tiff", "gif"])
    expect((await read(await picture({ format }))).bitDepth, format).toBe(8);
  const deep = sharp(await picture()).toColourspace("rgb16");
  expect((await read(await deep.png().toBuffer())).bitDepth).toBe(16);
});

test.for([
  ["XMP:Rating=4", "XMP:Subject=Anna & Ben", "XMP:Subject=Zürich", "XMP:Description=At the lake"],
  ["EXIF:Rating=4", "EXIF:XPKeywords=Anna & Ben;Zürich", "EXIF:ImageDescription=At the lake"],
  ["XMP:Rating=4", "IPTC:Keywords=Anna & Ben", "IPTC:Keywords=Zürich", "IPTC:Caption-Abstract=At the lake"],
])("a rating, keywords and a caption are read: %s %s", async (tags, context) => {
  needProgram(context, "exiftool");
  expect(await read(withTags(await picture(), "a.jpg", ...tags))).toMatchObject({
    rating: 4,
    keywords: ["Anna & Ben", "Zürich"],
    caption: "At the lake",
  });
});

test("a camera gives its lens and settings, and its defaults are no caption and no rating", async () => {
  const exif = {
    IFD0: { ImageDescription: "OLYMPUS DIGITAL CAMERA   " },
    IFD2: { LensModel: "M.17mm F1.8", ISOSpeedRatings: "400", FocalLength: "35/2" },
  };
  const { lens, iso, focalLength, caption, rating } = await read(
    await picture({ exif, xmp: xmpPacket('xmp:Rating="0"') }),
  );
  expect([lens, iso, focalLength, caption, rating]).toEqual(["M.17mm F1.8", 400, 17.5, undefined, undefined]);
});

test.for([
  ["EXIF:UserComment=Screenshot", true],
  ["XMP-exif:UserComment=Screenshot", true],
  ["PNG:Software=gnome-screenshot", true],
  ["EXIF:UserComment=Screenshot of my life", undefined],
])("%s and whether it shows a screenshot", async ([tag, expected], context) => {
  needProgram(context, "exiftool");
  expect((await read(withTags(await picture({ format: "png" }), "a.png", tag))).screenshot).toBe(expected);
});
