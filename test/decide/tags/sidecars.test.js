import fs from "node:fs";
import { beforeEach, expect, test } from "vitest";
import { picture, xmpPacket } from "../../support/media.js";
import { needProgram } from "../../support/needs.js";
import { planIn } from "../../support/takeout.js";
import { letFilesAge } from "../../support/time.js";
import { createLibrary, tagInPlace } from "./setup.js";

beforeEach((context) => needProgram(context, "exiftool"));

const SIDECARS = { metadata: { write: "sidecar" } };
const album = (albums) => ({ facts: [{ set: { albums } }] });
const shift = (by) => ({ facts: [{ shift: by }] });
const shot = () => picture({ taken: "2008:05:01 12:00:00" });
const keywords = (...words) =>
  `<dc:subject xmlns:dc="http://purl.org/dc/elements/1.1/"><rdf:Bag>${words.map((word) => `<rdf:li>${word}</rdf:li>`).join("")}</rdf:Bag></dc:subject>`;

test("only a file that lacks something gets a sidecar", async () => {
  const tree = { "in/whole.jpg": await shot(), "in/IMG_20100304_050607.jpg": await picture() };
  const library = createLibrary(tree, SIDECARS);
  await library.settle();
  expect(library.files()).toEqual([
    "2008/whole.jpg",
    "2010/IMG_20100304_050607.jpg",
    "2010/IMG_20100304_050607.jpg.xmp",
  ]);
  expect(library.tagsOf(library.files()[2])["XMP:DateTimeOriginal"]).toBe("2010:03:04 05:06:07");
});

test("its own sidecar is no source of dates, and follows each change of the config", async () => {
  const library = createLibrary({ "in/a.jpg": await shot() }, { ...SIDECARS, dates: ["sidecar", "embedded"] });
  await library.settle(shift("+1 year"));
  expect(library.tagsOf("2009/a.jpg.xmp")["XMP:DateTimeOriginal"]).toBe("2009:05:01 12:00:00");
  const shifted = library.snapshot({ folderTimes: false });

  await library.settle({ facts: [{ set: { taken: "1974-06" } }] });
  expect(library.files()).toEqual(["1974/a.jpg", "1974/a.jpg.xmp"]);
  expect(library.tagsOf("1974/a.jpg.xmp")["XMP:DateCreated"]).toBe("1974:06");
  await library.undo();
  expect(library.snapshot({ folderTimes: false })).toEqual(shifted);

  await library.settle({});
  expect(library.files()).toEqual(["2008/a.jpg"]);
});

test("a decided date reaches the sidecar", async () => {
  const library = createLibrary({ "in/a.jpg": await shot() }, { ...SIDECARS, ...shift("+1 year") });
  await library.settle();
  await library.run("decide", "lib/2009/a.jpg", "--taken", "2001-02-03");
  await library.settle();
  expect(library.tagsOf("2001/a.jpg.xmp")["XMP:DateTimeOriginal"]).toBe("2001:02:03 00:00:00");
});

test("what a photo program changes in its sidecar stands, and the rest is kept up to date", async () => {
  const facts = (by, albums) => ({ facts: [{ shift: by, set: { albums } }] });
  const library = createLibrary({ "in/a.jpg": await shot() }, { ...SIDECARS, dates: ["sidecar", "embedded"] });
  await library.settle(facts("+1 year", ["Old", "Unwanted"]));
  tagInPlace(library.path("lib/2009/a.jpg.xmp"), "Label=Red", "Subject+=Mine", "Subject-=Unwanted");
  expect(await library.plan()).toEqual([]);

  await library.settle(facts("+2 years", ["New", "Unwanted"]));
  expect(library.tagsOf("2010/a.jpg.xmp")).toMatchObject({
    "XMP:DateTimeOriginal": "2010:05:01 12:00:00",
    "XMP:Label": "Red",
    "XMP:Subject": ["Mine", "New"],
  });

  tagInPlace(library.path("lib/2010/a.jpg.xmp"), "DateTimeOriginal=1999:01:02 03:04:05");
  await library.settle(album("Last"));
  expect(library.tagsOf("1999/a.jpg.xmp")).toMatchObject({
    "XMP:DateTimeOriginal": "1999:01:02 03:04:05",
    "XMP:Subject": ["Mine", "Last"],
  });
  expect((await library.json("verify")).findings).toEqual([]);
});

test("a shifted date that a program copies from the sidecar into the file is not shifted again", async () => {
  const library = createLibrary({ "in/a.jpg": await shot() }, { ...SIDECARS, ...shift("+1 year") });
  await library.settle();
  tagInPlace(library.path("lib/2009/a.jpg"), "DateTimeOriginal=2009:05:01 12:00:00");
  expect(await library.plan()).toEqual([]);
});

test.each(["copy", "move"])("a sidecar that comes by %s keeps its fields, and its values win", async (transfer) => {
  const theirs = xmpPacket('xmp:Label="Red" exif:DateTimeOriginal="2008-06-07T08:09:10"', keywords("Mine"));
  const library = createLibrary(
    { "in/a.jpg": await shot(), "in/a.jpg.xmp": theirs },
    { ...SIDECARS, sources: [{ path: "in", transfer }], facts: [{ shift: "+1 day", set: { albums: "Trip" } }] },
  );
  const before = library.snapshot({ folderTimes: false });
  await library.settle();
  expect(library.files()).toEqual(["2008/a.jpg", "2008/a.jpg.xmp"]);
  expect(library.tagsOf("2008/a.jpg.xmp")).toMatchObject({
    "XMP:Label": "Red",
    "XMP:DateTimeOriginal": "2008:06:07 08:09:10",
    "XMP:Subject": ["Mine", "Trip"],
    "XMP:TagsList": ["Mine", "Albums/Trip"],
  });
  expect((await library.json("verify")).intact).toBe(2);
  if (transfer === "copy") expect((await library.json("verify", "--source", "in")).safe).toBe(true);
  await library.undo();
  expect(library.snapshot({ folderTimes: false })).toEqual(before);
});

test("a sidecar by the stem is not changed, and its values are repeated in the one that hides it", async () => {
  const theirs = xmpPacket('xmp:Rating="2"', keywords("Mine"));
  const library = createLibrary({ "in/a.jpg": await shot(), "in/a.xmp": theirs }, { ...SIDECARS, ...album("Trip") });
  await library.settle();
  expect(library.readTree("lib")["2008/a.xmp"]).toBe(theirs);
  expect(library.tagsOf("2008/a.jpg.xmp")).toMatchObject({ "XMP:Rating": 2, "XMP:Subject": ["Mine", "Trip"] });
});

test("a placed library gets sidecars, also where a program has written one, or one comes later", async () => {
  const library = createLibrary({ "in/a.jpg": await shot(), "in/b.jpg": await shot() }, album("Trip"));
  await library.settle();
  library.write({ "lib/2008/a.jpg.xmp": xmpPacket('xmp:Rating="1"') });
  await library.settle(SIDECARS);
  library.write({ "in/b.jpg.xmp": xmpPacket('xmp:Rating="2"') });
  await library.settle();
  await library.settle({ rules: [{ name: "flat", when: { kind: "image" }, layout: "x-{{name}}" }] });
  expect(library.files()).toEqual(["x-a.jpg", "x-a.jpg.xmp", "x-b.jpg", "x-b.jpg.xmp"]);
  expect(library.tagsOf("x-a.jpg.xmp")).toMatchObject({ "XMP:Rating": 1, "XMP:Subject": "Trip" });
  expect(library.tagsOf("x-b.jpg.xmp")).toMatchObject({ "XMP:Rating": 2, "XMP:Subject": "Trip" });
});

test("each picture of a set has its own, and all go where the set goes", async () => {
  const tree = { "in/a.dng": await picture({ format: "tiff" }), "in/a.jpg": await shot() };
  const library = createLibrary(tree, { ...SIDECARS, ...album("Trip"), setModified: "taken" });
  await library.settle();
  await library.settle({ rules: [{ name: "flat", when: { kind: "image" }, layout: "x-{{name}}" }] });
  expect(library.files()).toEqual(["x-a.dng", "x-a.dng.xmp", "x-a.jpg", "x-a.jpg.xmp"]);
  await library.settle({ rules: [{ name: "away", when: { kind: "image" }, action: "trash" }] });
  expect(library.files()).toEqual([]);
});

test("a photo that is deleted or moved by hand leaves no sidecar in the way", async () => {
  const library = createLibrary({ "in/a.jpg": await shot(), "in/b.jpg": await shot() }, { ...SIDECARS, ...album("X") });
  await library.settle();
  library.remove("lib/2008/a.jpg");
  expect(await library.plan()).toEqual([]);
  fs.renameSync(library.path("lib/2008/b.jpg"), library.path("lib/best.jpg"));
  await library.settle();
  await library.apply({ reimport: true });
  expect(library.files()).toEqual(["2008/a.jpg", "2008/a.jpg.xmp", "best.jpg", "best.jpg.xmp"]);
  fs.renameSync(library.path("lib/2008"), library.path("lib/Spring"));
  expect(await library.plan()).toEqual([]);
});

test("a sidecar that is no XMP, or a name that is too long, is left with a warning", async () => {
  const long = `${"n".repeat(250)}.jpg`;
  const tree = { "in/a.jpg": await shot(), "in/a.jpg.xmp": "<x:xmpmeta><rdf:RDF>", [`in/${long}`]: await shot() };
  const library = createLibrary(tree, { ...SIDECARS, ...album("Trip") });
  expect((await planIn(library)).notices).toContainEqual(expect.stringContaining("the name for that is too long"));
  expect((await library.run("apply", "--yes")).stderr).toMatch(/Cannot write tags into .*a\.jpg\.xmp: it is not well/);
  expect(library.readTree("lib")["2008/a.jpg.xmp"]).toBe(tree["in/a.jpg.xmp"]);
  expect(await library.plan()).toEqual([]);
});

test("another computer knows what was written", async () => {
  const config = { ...SIDECARS, ...shift("+1 year"), id: "one", dates: ["sidecar", "embedded"] };
  const library = createLibrary({ "in/a.jpg": await shot() }, config);
  await library.settle();
  library.remove(".refinery");
  expect(await library.plan()).toEqual([]);
});

test("sidecars are planned in one order, whichever files the cache knows", async () => {
  const library = createLibrary({ "in/b.jpg": await picture() }, { ...SIDECARS, ...album("Trip") });
  library.configure({ rules: [{ layout: "{{name}}" }] });
  await letFilesAge();
  await library.plan();
  library.write({ "in/a.jpg": await shot() });
  await letFilesAge();
  const sidecars = (await library.plan()).filter((line) => line.endsWith(".xmp"));
  expect(sidecars.map((line) => line.split("/").at(-1))).toEqual(["a.jpg.xmp", "b.jpg.xmp"]);
});
