import { expect, test } from "vitest";
import { matchSidecars, sidecarTail } from "../../../dist/sources/takeout/sidecar-names.js";

/** For each media name its sidecar, or "?" where that is in doubt. `sidecars` gives each one's title. */
function match(media, sidecars) {
  const json = new Map(Object.entries(sidecars).map(([name, title]) => [name, { is: "item", title }]));
  const { matches, doubts } = matchSidecars(media, json);
  return media.map((name) => (doubts.has(name) ? "?" : matches.get(name)?.sidecars.join()));
}

const long = (length) => "abcdefghij".repeat(7).slice(0, length);

test("an upload name of every length finds its sidecar, in both styles, with a counter, an edit and a clip", () => {
  for (let length = 1; length <= 70; length++) {
    for (const suffix of ["", ".supplemental-metadata"]) {
      const title = `${long(length)}.jpg`;
      const [plain, numbered] = ["", "(12)"].map((counter) => `${(title + suffix).slice(0, 46)}${counter}.json`);
      const stem = long(length).slice(0, 47);
      const edits = length < 47 ? [`${`${stem}-edited`.slice(0, 47)}.jpg`] : [];
      const media = [`${stem}.jpg`, `${stem}(12).jpg`, `${stem}.MP4`, ...edits];
      const expected = [plain, numbered, plain, ...edits.map(() => plain)];
      expect(match(media, { [plain]: title, [numbered]: title }), title + suffix).toEqual(expected);
    }
  }
});

test("names that differ only after the cut of their sidecars are told apart by title", () => {
  const [a, b] = [`${long(46)}A.jpg`, `${long(46)}B.jpg`];
  const [plain, numbered] = [`${long(46)}.json`, `${long(46)}(1).json`];
  expect(match([a, b], { [plain]: b, [numbered]: a })).toEqual([numbered, plain]);
  expect(match([a], { [plain]: b })).toEqual([undefined]);
  expect(match([a, b], { [plain]: undefined })).toEqual(["?", "?"]);
});

test("an emoji that straddles the cut", () => {
  const name = `${long(45)}🌻.jpg`;
  for (const kept of ["", "🌻", "_"])
    expect(match([name], { [`${long(45)}${kept}.json`]: name })).toEqual([`${long(45)}${kept}.json`]);
  const title = `${long(46)}🌻 and more.jpg`;
  expect(match([`${long(46)}🌻.jpg`], { [`${long(46)}.json`]: title })).toEqual([`${long(46)}.json`]);
});

test("what names cannot settle is a doubt", () => {
  expect(match(["a.HEIC", "a.JPG", "a.MOV"], { "a.HEIC.json": "a.HEIC", "a.JPG.json": "a.JPG" }).at(-1)).toBe("?");
  expect(match(["a(1).HEIC", "a(1).MP4"], { "a.HEIC(1).json": "a.HEIC" })).toEqual(["a.HEIC(1).json", "?"]);
  const sidecars = { [`${long(46)}.json`]: `${long(60)}.jpg` };
  expect(match([`${long(47)}.jpg`, `${long(47)}(1).jpg`], sidecars)).toEqual([`${long(46)}.json`, "?"]);
});

test.each([
  [["IMG-edited.jpg", "IMG.HEIC"], "IMG.HEIC.json"],
  [["IMG-EDITED.jpg"], "IMG.jpg.json"],
  [["MVIMG_1", "MVIMG_1.jpg"], "MVIMG_1.jpg.json"],
  [["Trip (2).MOV", "Trip (2).HEIC"], "Trip (2).HEIC.json"],
  [["pier(1).jpg"], "pier.JPG(1).json"],
  [["pier(1).jpg"], "pier.supplemental-metadata(1).json"],
  [["pier.jpg", "pier.mp4"], "pier.json"],
])("%j share %s", (media, sidecar) => {
  expect(match(media, { [sidecar]: undefined })).toEqual(media.map(() => sidecar));
});

test.each([
  ["img.jpg", "IMG.jpg.json"],
  ["a.png", "a.jpg.json"],
  ["a-edit.jpg", "a.jpg.json"],
  ["a~2.jpg", "a.jpg.json"],
  ["a.mp4", "a.png.json"],
])("%s does not take %s", (media, sidecar) => {
  expect(match([media], { [sidecar]: undefined })).toEqual([undefined]);
});

test("a sidecar's name is made whole again in its own style", () => {
  expect(sidecarTail("a(1).jpg", "a.jpg(1).json")).toBe(".jpg.json");
  expect(sidecarTail("a.jpg", "a.jpg.suppl.json")).toBe(".jpg.supplemental-metadata.json");
  expect(sidecarTail("a.svg", "a.s.json")).toBe(".svg.json");
});
