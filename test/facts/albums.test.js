import fs from "node:fs";
import { expect, test } from "vitest";
import { artistOfAlbum } from "../../dist/facts/albums/artist.js";
import { createLibrarySandbox } from "../support/library.js";

/** A FLAC file of 44.1 kHz in stereo, with tags and no sound. */
function track(artist, album, number, more = {}) {
  const counted = (text) =>
    Buffer.concat([Buffer.from(Uint32Array.of(Buffer.byteLength(text)).buffer), Buffer.from(text)]);
  const tags = Object.entries({ artist, album, tracknumber: number, title: `Song ${number}`, ...more });
  const comments = Buffer.concat([
    counted(""),
    Buffer.from([tags.length, 0, 0, 0]),
    ...tags.map((tag) => counted(tag.join("="))),
  ]);
  const info = Buffer.from(`664c614300000022100010000000000000000ac442f00000ac44${"00".repeat(16)}`, "hex");
  return Buffer.concat([info, Buffer.from([0x84, 0, 0, comments.length]), comments]);
}

function library(files, transfer = "move", more = {}) {
  const tree = Object.fromEntries(Object.entries(files).map(([name, content]) => [`in/${name}`, content]));
  const sandbox = createLibrarySandbox({
    tree,
    config: { sources: [{ path: "in", transfer }], target: "out", use: ["music"], ...more },
  });
  const filed = async () => {
    await sandbox.apply();
    expect(await sandbox.plan()).toEqual([]);
    return Object.keys(sandbox.readTree("out"));
  };
  return { ...sandbox, filed };
}

test.each([
  [["Band", "Band feat. Guest"], "Band"],
  [["Band & Guest", "Band", "Band with Choir", "Choir"], "Band"],
  [["Salt & Pepper", "Salt & Pepper (ft. Guest)"], "Salt & Pepper"],
  [["Alder", "Birch"], "Various Artists"],
  [["Alder", "Alder", "Birch", "Cedar"], "Various Artists"],
])("an album by %j is filed under %s", (artists, expected) => {
  expect(artistOfAlbum(artists.map((artist) => ({ artist })))).toBe(expected);
});

test.each(["move", "copy", "symlink"])(
  "with %s, a rip keeps its names, and a second one gets a folder of its own",
  async (transfer) => {
    const rip = (folder, comment) => ({
      [`${folder}/a.flac`]: track("Band", "Live", 1, { comment }),
      [`${folder}/b.flac`]: track("Band feat. Guest", "Live", 2),
      [`${folder}/Live.m3u`]: "a.flac\nb.flac\n",
    });
    const sandbox = library({ ...rip("one", "1"), ...rip("two", "2") }, transfer);
    await sandbox.filed();
    for (const folder of ["Live", "Live_2"])
      expect(fs.readdirSync(sandbox.path(`out/Band/${folder}`))).toEqual(["Live.m3u", "a.flac", "b.flac"]);
  },
);

test("loose albums stay together, each with its cover, and one artist has one folder", async () => {
  const sandbox = library({
    "x/1.flac": track("abba", "First", 1),
    "x/cover.jpg": "same",
    "y/CD1/1.flac": track("ABBA", "Second", 1, { discnumber: 1 }),
    "y/CD2/1.flac": track("Abba feat. Guest", "Second", 1, { discnumber: 2 }),
    "y/Scans/back.jpg": "same",
    "mixed/1.flac": track("Alder", "Summer", 1),
    "mixed/2.flac": track("Birch", "Summer", 2),
    "mixed/3.flac": track("Alder", "Hits", 1),
    "mixed/4.flac": track("Birch", "Hits", 1),
    "mixed/folder.jpg": "whose?",
  });
  const placed = [
    "ABBA/First/01 Song 1.flac",
    "ABBA/First/cover.jpg",
    "ABBA/Second/1-01 Song 1.flac",
    "ABBA/Second/2-01 Song 1.flac",
    "ABBA/Second/Scans/back.jpg",
    "Alder/Hits/01 Song 1.flac",
    "Birch/Hits/01 Song 1.flac",
    "Various Artists/Summer/01 Song 1.flac",
    "Various Artists/Summer/02 Song 2.flac",
  ];
  expect(await sandbox.filed()).toEqual(placed);
  for (const gone of ["out/Various Artists/Summer/02 Song 2.flac", "out/ABBA/Second"]) sandbox.remove(gone);
  sandbox.write({ "in/z/1.flac": track("Abba", "Third", 1) });
  expect(await sandbox.plan()).toEqual(["move in/z/1.flac out/ABBA/Third/01 Song 1.flac"]);
});

test("albums that pass through the top of a source take only what is theirs, and keep the names that it refers to", async () => {
  const sandbox = library({
    "a.flac": track("Band", "Live", 1),
    "all.m3u": "a.flac",
    "cover.jpg": "1",
    "tax.pdf": "%PDF",
  });
  const first = ["Band/Live/a.flac", "Band/Live/all.m3u", "Band/Live/cover.jpg"];
  expect(await sandbox.filed()).toEqual(first);
  sandbox.write({ "in/b.flac": track("Choir", "Mass", 1), "in/b.cue": 'FILE "b.flac" WAVE', "in/cover.jpg": "2" });
  expect(await sandbox.filed()).toEqual([...first, "Choir/Mass/b.cue", "Choir/Mass/b.flac", "Choir/Mass/cover.jpg"]);
  expect(Object.keys(sandbox.readTree("in"))).toEqual(["tax.pdf"]);
});

test("tracks that were placed one by one stay, and gain their cover but no playlist with their old names", async () => {
  const files = { "x/a.flac": track("Band", "Live", 1), "x/all.m3u": "a.flac", "x/cover.jpg": "1" };
  const rules = [{ when: { kind: "audio" }, layout: "Band/Live/01 Song 1.flac" }];
  const sandbox = library(files, "copy", { use: [], rules });
  await sandbox.apply();
  sandbox.configure({ sources: ["in"], target: "out", use: ["music"] });
  expect(await sandbox.plan()).toEqual(["copy in/x/cover.jpg out/Band/Live/cover.jpg"]);
});

test("a unit has the audio facts that its tracks share", async () => {
  const layout = '{{audio.album}} {{audio.sampleRate}} {{audio.channels}} {{default audio.artist "several"}}';
  const files = { "x/1.flac": track("Alder", "Summer", 1), "x/more/2.flac": track("Birch", "Summer", 2) };
  const sandbox = library(files, "move", { use: [], units: [{ depth: 1 }], rules: [{ layout }] });
  expect(await sandbox.plan()).toEqual(["move in/x out/Summer 44100 2 several"]);
});
