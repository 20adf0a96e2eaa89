import { execFileSync, spawnSync } from "node:child_process";
import fs from "node:fs";
import { extname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { bareDigest } from "../../../dist/formats/bare/digest.js";
import { mayHaveBareDigest } from "../../../dist/formats/bare/names.js";
import { localDisk } from "../../../dist/volumes/local/disk.js";
import { clip, picture, song, withTags } from "../../support/media.js";
import { needProgram, needShared } from "../../support/needs.js";
import { scratchFolder } from "../../support/sandbox.js";

const PICTURES = join(import.meta.dirname, "../../fixtures/pinned-plans/pictures");

function saved(bytes, name = "file") {
  const file = join(scratchFolder(), name);
  fs.writeFileSync(file, bytes);
  return file;
}

const digestOf = (bytes) => bareDigest(localDisk, saved(bytes));
const joined = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part, "latin1")));
const flipped = (bytes, at) => Buffer.from(bytes).fill(bytes[at] ^ 1, at, at + 1);

function remuxed(bytes, name, flags, inputFlags = []) {
  const to = join(scratchFolder(), name);
  execFileSync("ffmpeg", ["-v", "error", ...inputFlags, "-i", saved(bytes, name), "-c", "copy", ...flags, to]);
  return fs.readFileSync(to);
}

function expectSame(bytes, ...edits) {
  expect(digestOf(bytes)).toMatch(/^[0-9a-f]{32}$/);
  expect(edits.filter((edit) => edit.equals(bytes))).toEqual([]);
  expect(edits.map(digestOf)).toEqual(edits.map(() => digestOf(bytes)));
}

function expectAllDifferent(...versions) {
  expect(new Set(versions.map(digestOf)).size).toBe(versions.length);
}

test("the digest of a file never changes, as catalogs hold it", () => {
  expect(bareDigest(localDisk, join(PICTURES, "0-small.jpg"))).toBe("e1662ba276cb6adc1019bf719435c73b");
});

describe("a picture", () => {
  test.for(["jpeg", "png", "avif"])(
    "as %s keeps its digest under tags, and loses it with a bit",
    async (format, context) => {
      needProgram(context, "exiftool");
      const [bytes, name] = [await picture({ format, taken: "2020:05:01 12:00:00" }), `a.${format}`];
      expectSame(bytes, withTags(bytes, name, "XMP:Rating=5", "Artist=Me"), withTags(bytes, name, "all="));
      const tagged = withTags(bytes, name, "all=");
      expectAllDifferent(
        tagged,
        flipped(tagged, tagged.length - 16),
        await picture({ format }),
        tagged.subarray(0, -20),
      );
    },
  );

  test("has the clip or gain map behind it as a part, but not a camera's padding", async () => {
    const [still, gainMap] = [await picture(), await picture()];
    expectSame(still, joined(still, "\0".repeat(500)));
    const withMap = joined(still, gainMap);
    expectAllDifferent(still, withMap, flipped(withMap, withMap.length - 5), joined(still, "\0\0\0\x0cftypmp42"));
    const heif = await picture({ format: "avif" });
    expectAllDifferent(heif, joined(heif, "\0\0\0\x0cmpvdclip"), joined(heif, "\0\0\0\x0cmpvdclap"));
  });
});

describe("a movie", () => {
  test.for(["a.mp4", "a.mov"])("such as %s keeps its digest under tags and a new weave", (name, context) => {
    needProgram(context, "exiftool", "ffmpeg");
    const sound = saved(song("a.m4a"), "a.m4a");
    const both = join(scratchFolder(), name);
    execFileSync("ffmpeg", ["-v", "error", "-i", saved(clip(name), name), "-i", sound, "-c", "copy", both]);
    const bytes = fs.readFileSync(both);
    expectSame(
      bytes,
      withTags(bytes, name, "XMP:Rating=5", "Keys:Title=Trip", "QuickTime:CreateDate=2020:05:01 12:00:00"),
      remuxed(bytes, name, ["-metadata", "title=Trip", "-movflags", "faststart"]),
      remuxed(bytes, name, ["-map", "0:a", "-map", "0:v", "-chunk_size", "2000"]),
    );
    const data = bytes.indexOf("mdat") + 4;
    const dataEnd = data - 8 + bytes.readUInt32BE(data - 8);
    expectAllDifferent(
      bytes,
      ...[data, (data + dataEnd) >> 1, dataEnd - 1].map((at) => flipped(bytes, at)),
      remuxed(bytes, name, ["-an"]),
      remuxed(bytes, name, [], ["-ss", "1"]),
      remuxed(bytes, name, [], ["-itsscale", "2"]),
      withTags(bytes, name, "Rotation=90"),
    );
  });

  test("in fragments has all of them in its digest", (context) => {
    needProgram(context, "ffmpeg");
    const bytes = clip("a.mp4", {}, "-g 10 -movflags frag_keyframe+empty_moov");
    expectAllDifferent(bytes, flipped(bytes, bytes.indexOf("mdat") + 9), flipped(bytes, bytes.lastIndexOf("mdat") + 9));
  });
});

test.for(["a.mp3", "a.flac", "a.m4a"])("%s keeps its digest under tags and a cover", async (name, context) => {
  needProgram(context, "ffmpeg");
  const [bytes, covered] = [song(name), join(scratchFolder(), name)];
  const inputs = ["-i", saved(bytes, name), "-i", saved(await picture(), "cover.jpg")];
  execFileSync("ffmpeg", [
    "-v",
    "error",
    ...inputs,
    "-map",
    "0",
    "-map",
    "1",
    "-c",
    "copy",
    "-disposition:v",
    "attached_pic",
    covered,
  ]);
  expectSame(bytes, remuxed(bytes, name, ["-metadata", "artist=Me", "-write_id3v1", "1"]), fs.readFileSync(covered));
  expectAllDifferent(bytes, flipped(bytes, bytes.length - (name === "a.m4a" ? 3000 : 1)), song(name));
});

test("the tags that programs put behind an MP3 are no part of it", (context) => {
  needProgram(context, "ffmpeg");
  const bytes = song("a.mp3");
  const id3v1 = "TAG".padEnd(128);
  const ape = `itemAPETAGEX\xd0\x07\0\0\x24\0\0\0${"\0".repeat(16)}`;
  expectSame(
    bytes,
    joined(bytes, id3v1),
    joined(bytes, ape, id3v1),
    joined(bytes, "LYRICSBEGIN000011LYRICS200", id3v1),
  );
});

test("a file that is broken, or of another format, has none, whatever its bytes", async (context) => {
  needProgram(context, "ffmpeg");
  expect(["", "text", "ID3\x03\0\0\x7f\x7f\x7f\x7f", "fLaC"].map((text) => digestOf(joined(text)))).toEqual(
    Array(4).fill(undefined),
  );
  const file = saved("");
  for (const bytes of [await picture(), await picture({ format: "avif" }), clip("a.mp4", {}, "-movflags faststart")]) {
    for (let at = 0; at < Math.min(bytes.length - 4, 1500); at += 3) {
      fs.writeFileSync(file, Buffer.from(bytes).fill(at % 2 === 0 ? 0xff : 0, at, at + 4));
      expect(bareDigest(localDisk, file) ?? "").toMatch(/^([0-9a-f]{32})?$/);
    }
  }
});

test("the files of real cameras and phones keep their digests when exiftool tags them", (context) => {
  needProgram(context, "exiftool");
  const samples = needShared(context, "samples/metadata");
  const folder = scratchFolder();
  const copies = fs
    .readdirSync(samples, { recursive: true })
    .filter(mayHaveBareDigest)
    .map((name, index) => ({ name, copy: join(folder, index + extname(name)) }));
  for (const { name, copy } of copies) fs.writeFileSync(copy, fs.readFileSync(join(samples, name)));
  // It cannot write some formats, and then ends with 1.
  spawnSync("exiftool", ["-q", "-m", "-overwrite_original", "-XMP:Rating=5", "-AllDates=2001:02:03 04:05:06", folder]);
  const tagged = copies.filter(({ name, copy }) => !fs.readFileSync(copy).equals(fs.readFileSync(join(samples, name))));
  const digests = tagged.map(({ name, copy }) => [
    name,
    bareDigest(localDisk, join(samples, name)),
    bareDigest(localDisk, copy),
  ]);
  expect(digests.filter(([, before, after]) => before !== after)).toEqual([]);
  expect(digests.filter(([, before]) => before !== undefined).length).toBeGreaterThan(copies.length / 2);
});
