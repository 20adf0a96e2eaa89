import fs from "node:fs";
import { beforeEach, expect, test } from "vitest";
import { clip, picture, withTags } from "../../support/media.js";
import { needProgram } from "../../support/needs.js";
import { contents, digestOf, startCommand } from "../../support/sandbox.js";
import { createLibrary, tagInPlace } from "./setup.js";

beforeEach((context) => needProgram(context, "exiftool"));

const EMBED = { metadata: { write: "embed" } };
const TRIP = { facts: [{ set: { albums: "Trip" } }] };
const shot = () => picture({ taken: "2008:05:01 12:00:00" });
const VIEWS = ["symlink", "hardlink"].map((as) => ({ each: "album", layout: `${as}/{{name}}`, as }));

test("a placed library gets tags in place, keeps its views, and is undone exactly", async () => {
  const library = createLibrary({ "in/a.jpg": await shot() }, { ...TRIP, views: VIEWS, setModified: "taken" });
  await library.settle({ metadata: { write: "sidecar" } });
  const before = library.snapshot({ folderTimes: false });
  await library.settle(EMBED);
  expect(library.files()).toEqual(["2008/a.jpg", "hardlink/a.jpg", "symlink/a.jpg"]);
  for (const name of library.files()) expect(library.tagsOf(name)["XMP:Subject"]).toBe("Trip");
  expect(contents(library.path("lib"))).toContain(digestOf(library.path("in/a.jpg")));
  expect(await library.json("verify")).toMatchObject({ intact: 3, findings: [] });
  await library.undo();
  expect(library.snapshot({ folderTimes: false })).toEqual(before);
});

test("a shift counts once, is changed with the config, and is taken back with it", async (context) => {
  needProgram(context, "ffmpeg");
  const tree = { "in/a.jpg": await shot(), "in/b.mp4": clip("b.mp4", { creation_time: "2008-05-01T10:00:00Z" }) };
  const library = createLibrary(tree, EMBED);
  const datesIn = (year) => [
    library.tagsOf(`${year}/a.jpg`)["EXIF:DateTimeOriginal"],
    library.tagsOf(`${year}/b.mp4`)["QuickTime:CreateDate"],
  ];
  for (const [facts, year] of [
    [[{ shift: "+1 year" }], 2009],
    [[{ shift: "+2 years" }], 2010],
    [[], 2008],
  ]) {
    await library.settle({ facts });
    expect(datesIn(year)).toEqual([`${year}:05:01 12:00:00`, `${year}:05:01 10:00:00`]);
  }
  await library.settle({ facts: [{ set: { taken: "1964" } }] });
  expect(library.tagsOf("1964/a.jpg")).toMatchObject({ "XMP:DateCreated": 1964 });
});

test("a date that another program changes in the file is not written over, and a caption never is", async () => {
  const facts = (albums) => ({ facts: [{ set: { taken: "2001-02-03", description: "Ours", albums } }] });
  const library = createLibrary({ "in/a.jpg": withTags(await shot(), "a.jpg", "ImageDescription=Свой") }, EMBED);
  await library.settle(facts("Old"));
  tagInPlace(library.path("lib/2001/a.jpg"), "DateTimeOriginal=1999:01:02 03:04:05", "Subject+=Mine");
  await library.settle(facts("New"));
  expect(library.tagsOf("2001/a.jpg")).toMatchObject({
    "EXIF:DateTimeOriginal": "1999:01:02 03:04:05",
    "EXIF:ImageDescription": "Свой",
    "XMP:Subject": ["New", "Mine"],
  });
  expect(library.tagsOf("2001/a.jpg.xmp")["XMP:Description"]).toBe("Ours");
});

test("a caption in another language stays when the default one is written, changed and taken out", async () => {
  const bytes = withTags(await shot(), "a.jpg", "XMP:Description=SONY DSC", "XMP:Description-de=Meins");
  const library = createLibrary({ "in/a.jpg": bytes }, EMBED);
  for (const description of ["One", "Two", undefined]) {
    await library.settle({ facts: description ? [{ set: { description } }] : [] });
    const tags = library.tagsOf("2008/a.jpg");
    expect([tags["XMP:Description"], tags["XMP:Description-de"]]).toEqual([description, "Meins"]);
  }
});

test("a long caption is known again, and taken out again", async (context) => {
  needProgram(context, "ffmpeg");
  const tree = { "in/a.jpg": await shot(), "in/b.mp4": clip("b.mp4", { creation_time: "2008-05-01T10:00:00Z" }) };
  const library = createLibrary(tree, EMBED);
  for (const description of [`a${"日本語".repeat(1000)}`, undefined]) {
    await library.settle({ facts: description ? [{ set: { description } }] : [] });
    expect(library.files()).toEqual(["2008/a.jpg", "2008/b.mp4"]);
    for (const name of library.files()) expect(library.tagsOf(name)["XMP:Description"]).toBe(description);
  }
});

test("extended XMP is neither written over nor dropped", async () => {
  const long = "word ".repeat(14_000);
  const [caption, other] = [
    withTags(await shot(), "a.jpg", `XMP:Description=${long}`),
    withTags(await shot(), "b.jpg", `XMP:Source=${long}`),
  ];
  const unnamed = Buffer.from(other.toString("latin1").replace(/(?<=HasExtendedXMP>)\w/, "x"), "latin1");
  const tree = { "in/caption.jpg": caption, "in/other.jpg": other, "in/unnamed.jpg": unnamed };
  const library = createLibrary(tree, { ...EMBED, facts: [{ set: { description: "Ours" } }] });
  await library.settle();
  for (const name of ["caption.jpg", "unnamed.jpg"]) {
    expect(digestOf(library.path(`lib/2008/${name}`))).toBe(digestOf(library.path(`in/${name}`)));
    expect(library.tagsOf(`2008/${name}.xmp`)["XMP:Description"]).toBe("Ours");
  }
  expect(library.tagsOf("2008/other.jpg")).toMatchObject({ "XMP:Description": "Ours", "XMP:Source": long });
});

test("a moved file's bytes go to the trash, and its duplicate can be purged with them", async () => {
  const bytes = await shot();
  const library = createLibrary(
    { "in/a.jpg": bytes, "in/copy of a.jpg": bytes },
    { ...EMBED, ...TRIP, sources: [{ path: "in", transfer: "move" }], duplicates: { exact: "trash" } },
  );
  const [before, digest] = [library.snapshot({ folderTimes: false }), digestOf(library.path("in/a.jpg"))];
  await library.settle();
  expect(contents(library.path("lib"))).toContain(digest);
  await library.undo();
  expect(library.snapshot({ folderTimes: false })).toEqual(before);

  await library.settle();
  expect(await library.json("verify")).toMatchObject({ intact: 1, findings: [] });
  await library.run("purge", "--yes");
  const tagged = digestOf(library.path("lib/2008/a.jpg"));
  expect(contents(library.root)).toEqual(new Set([tagged]));
  // The file with tags is now the only copy.
  await expect(library.undo()).rejects.toThrow("it may be the last copy");
  expect(digestOf(library.path("in/a.jpg"))).toBe(tagged);
});

test("a clip behind a JPEG stays, and a file that cannot be written gets a sidecar", async () => {
  const whole = await shot();
  const trailer = Buffer.from("\0\0\0\x18ftypmp42 and a clip");
  const tree = {
    "in/motion.jpg": Buffer.concat([await shot(), trailer]),
    "in/bad.jpg": Buffer.from(whole.toString("latin1").replace("II*\0\x08\0\0\0", "II*\0\x0b\0\0\0"), "latin1"),
    "in/gif.png": await picture({ format: "gif" }),
    "in/raw.dng": await picture({ format: "tiff" }),
  };
  const library = createLibrary(tree, { ...EMBED, facts: [{ set: { taken: "2001-02-03" } }] });
  const { stderr } = await library.run("apply", "--yes");
  expect(stderr.match(/(?<=Cannot write tags into .*\/)[^/:]*(?=:)/g).sort()).toEqual(["bad.jpg", "gif.png"]);
  for (const name of ["bad.jpg", "gif.png", "raw.dng"]) {
    expect(fs.readFileSync(library.path(`lib/2001/${name}`))).toEqual(tree[`in/${name}`]);
    expect(library.readTree("lib")[`2001/${name}.xmp`]).toContain("2001-02-03T00:00:00");
  }
  expect(library.tagsOf("2001/motion.jpg")["EXIF:DateTimeOriginal"]).toBe("2001:02:03 00:00:00");
  expect(fs.readFileSync(library.path("lib/2001/motion.jpg")).subarray(-trailer.length)).toEqual(trailer);
  expect(await library.plan()).toEqual([]);
  await library.undo();
  expect(fs.existsSync(library.path("lib"))).toBe(false);
});

test("a file whose index of further pictures would go wrong is not published", async () => {
  const segment = (marker, text) =>
    Buffer.from(`\xff${marker}\0${String.fromCharCode(text.length + 2)}${text}`, "latin1");
  const [plain, index] = [await picture(), segment("\xe2", "MPF\0II*\0\x08\0\0\0\0\0\0\0\0\0")];
  // Its XMP lies behind the index, and grows.
  const xmp = segment("\xe1", 'http://ns.adobe.com/xap/1.0/\0<x:xmpmeta xmlns:x="adobe:ns:meta/"></x:xmpmeta>');
  const bytes = Buffer.concat([plain.subarray(0, 2), index, xmp, plain.subarray(2), await picture()]);
  const library = createLibrary({ "in/IMG_20080501_120000.jpg": bytes }, { ...EMBED, ...TRIP });
  const { stderr } = await library.run("apply", "--yes");
  expect(stderr).toContain("that would have changed its picture or sound");
  expect(fs.readFileSync(library.path("lib/2008/IMG_20080501_120000.jpg"))).toEqual(bytes);
});

test("a source is not changed through a link, and damage gets no new checksum", async () => {
  const library = createLibrary({ "in/a.jpg": await shot(), "linked/b.jpg": await shot() }, TRIP);
  const sources = ["in", { path: "linked", transfer: "hardlink" }];
  await library.settle({ sources });
  const path = library.path("lib/2008/a.jpg");
  const [damaged, { mtimeNs }] = [fs.readFileSync(path), fs.statSync(path, { bigint: true })];
  damaged[damaged.length - 4] ^= 1;
  fs.writeFileSync(path, damaged);
  fs.utimesSync(path, 0, (Number(mtimeNs / 1000n) + 0.5) / 1e6);

  library.configure({ ...EMBED, sources });
  await expect(library.apply()).rejects.toThrow("it is damaged");
  expect(fs.readFileSync(path)).toEqual(damaged);
  expect(fs.statSync(library.path("linked/b.jpg")).nlink).toBe(2);
  expect(library.files()).toEqual(["2008/a.jpg", "2008/b.jpg", "2008/b.jpg.xmp"]);
});

test("a missing Perl is named before anything is applied, and sidecars need none", async () => {
  const library = createLibrary({ "in/a.jpg": await shot() }, { ...EMBED, ...TRIP });
  await library.run("plan", "--out", library.planFile);
  const withoutPerl = (...args) => startCommand(args, { cwd: library.root, env: { PATH: library.root } }).result;
  for (const args of [["plan"], ["apply", "--yes"], ["apply", library.planFile]])
    expect(await withoutPerl(...args)).toMatchObject({ code: 1, stderr: expect.stringContaining("needs Perl") });
  expect(fs.existsSync(library.path("lib"))).toBe(false);
  library.configure({ metadata: { write: "sidecar" } });
  expect((await withoutPerl("apply", "--yes")).code).toBe(0);
  expect(library.files()).toEqual(["2008/a.jpg", "2008/a.jpg.xmp"]);
});
