import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readMedia } from "../../dist/formats/media/read-media.js";
import { sniff } from "../../dist/formats/sniff.js";
import { clip, picture, song } from "../support/media.js";
import { needProgram, needShared } from "../support/needs.js";
import { createSandbox, scratchFolder } from "../support/sandbox.js";

const sourceOf = (bytes) => ({ size: bytes.length, read: (at, length) => bytes.subarray(at, at + length) });
const BASE = { sources: ["in"], target: "out", timezone: "UTC" };

/** The least of a Minolta RAW: its header, and one block with the EXIF of a picture. */
async function minolta(taken) {
  const jpeg = await picture({ taken });
  const at = jpeg.indexOf("Exif\0\0");
  const tiff = jpeg.subarray(at + 6, at - 2 + jpeg.readUInt16BE(at - 2));
  const head = Buffer.from("\0MRMsize\0TTWsize");
  head.writeUInt32BE(tiff.length + 8, 4);
  head.writeUInt32BE(tiff.length, 12);
  return Buffer.concat([head, tiff]);
}

test("real files in rare formats give their facts", async (context) => {
  needProgram(context, "perl");
  const folder = needShared(context, "samples/rare");
  const facts = ["taken", "kind", "audio.artist", "audio.album", "audio.title"];
  const all = Object.entries(JSON.parse(fs.readFileSync(join(folder, "expected.json"), "utf8")));
  const cases = all.filter(([, values]) => facts.some((fact) => fact in values));
  const tree = Object.fromEntries(cases.map(([name]) => [`in/${name}`, fs.readFileSync(join(folder, name))]));
  const rules = cases.map(([name, values]) => ({
    when: { name, ...Object.fromEntries(Object.entries(values).filter(([fact]) => facts.includes(fact))) },
    layout: "{{name}}",
  }));
  const operations = await createSandbox({ tree, config: { ...BASE, rules } }).operations();
  expect(operations.map(({ from }) => from).sort()).toEqual(Object.keys(tree).sort());
});

test("a rare format is read under any name, and inside an export", async (context) => {
  needProgram(context, "perl", "tar");
  const packed = scratchFolder();
  fs.mkdirSync(join(packed, "Takeout"));
  fs.writeFileSync(join(packed, "Takeout/b.mrw"), await minolta("2005:01:02 03:04:05"));
  const tree = {
    "in/-o\n-all=.mrw": await minolta("2004:11:18 23:14:58"),
    "in/noise.crw": Buffer.alloc(3_000_000, 7),
    "export/takeout-20260101T000000Z-001.tgz": execFileSync("tar", ["-czf", "-", "-C", packed, "Takeout"]),
  };
  const sources = ["in", { path: "export", type: "takeout" }];
  const operations = await createSandbox({ tree, config: { ...BASE, sources, use: ["photos"] } }).operations();
  expect(operations.map(({ to }) => to.replace(/\/[^/]*$/, "")).sort()).toEqual([
    "out/2004/11",
    "out/2005/01",
    "out/Undated",
  ]);
});

test("without Perl there is one warning, and none for common files", async () => {
  const tree = { "in/a.jpg": await picture() };
  const sandbox = createSandbox({ tree, config: { ...BASE, use: ["photos"] }, env: { PATH: "" } });
  expect((await sandbox.run("plan")).stderr).not.toContain("Perl");
  sandbox.write({ "in/b.mrw": await minolta("2004:11:18 23:14:58"), "in/c.mrw": await minolta("2004:11:18 23:14:59") });
  const { stdout, stderr } = await sandbox.run("plan");
  expect(stderr.match(/needs Perl/g)).toHaveLength(1);
  expect(stdout).toContain("Undated/b.mrw");
});

test("a container with only sound is audio, and a slash is part of an artist's name", async (context) => {
  needProgram(context, "ffmpeg");
  const files = [song("a.mp4"), song("a.webm"), clip("a.mp4", {}, "-c:v mpeg4")];
  expect(await Promise.all(files.map((bytes) => sniff(sourceOf(bytes))))).toEqual([
    "audio/mp4",
    "audio/webm",
    "video/mp4",
  ]);
  const file = join(scratchFolder(), "a.mp3");
  const tags = ["-id3v2_version", "3", "-metadata", "artist=AC/DC", "-metadata", "album_artist=Au/Ra"];
  execFileSync("ffmpeg", ["-v", "error", "-f", "lavfi", "-i", "sine=duration=1", ...tags, file]);
  expect((await readMedia(sourceOf(fs.readFileSync(file)))).tags).toMatchObject({
    artist: "AC/DC",
    albumArtist: "Au/Ra",
  });
});
