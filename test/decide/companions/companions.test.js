import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { clip, picture as photo } from "../../support/media.js";
import { needProgram } from "../../support/needs.js";
import { contents, createSandbox } from "../../support/sandbox.js";
import { organize, picture, planIn, sidecar, under, undoIn } from "../../support/takeout.js";

const MEDIA = { ext: ["jpg", "heic", "cr2", "mov", "mp4", "mkv"] };

function configOf({ transfer = "move", layout = "{{name}}", rules = [], ...rest } = {}) {
  const sources = [{ path: "in", transfer }];
  return { sources, target: "out", timezone: "UTC", rules: [...rules, { when: MEDIA, layout }], ...rest };
}
const sandboxOf = (tree, options) => createSandbox({ tree: under("in", tree), config: configOf(options) });
const xmp = (date) =>
  `<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">` +
  `<rdf:Description xmlns:exif="http://ns.adobe.com/exif/1.0/" exif:DateTimeOriginal="${date}"/></rdf:RDF></x:xmpmeta>`;

describe("sidecars", () => {
  test("move and are renamed with their main file, orphans are listed, and undo puts all back", async () => {
    const tree = { "p.heic": "P", "p.aae": "A", "p.heic.xmp": "X", "lone.xmp": "L", "notes.txt": "N" };
    const sandbox = sandboxOf(tree, { layout: "new-{{name}}" });
    const before = sandbox.snapshot({ folderTimes: false });
    expect((await sandbox.run("plan")).stdout).toMatch(/1 sidecar with no main file to follow\s+.*lone\.xmp/);
    await organize(sandbox);
    expect(sandbox.readTree("out")).toEqual({ "new-p.heic": "P", "new-p.aae": "A", "new-p.heic.xmp": "X" });
    expect(sandbox.readTree("in")).toEqual({ "lone.xmp": "L", "notes.txt": "N" });
    await undoIn(sandbox);
    expect(sandbox.snapshot({ folderTimes: false })).toEqual(before);
  });

  test("a rule that takes every file takes an orphan too", async () => {
    const sandbox = sandboxOf({ "lone.xmp": "L" }, { rules: [{ layout: "all/{{name}}" }] });
    await organize(sandbox);
    expect(sandbox.readTree("out")).toEqual({ "all/lone.xmp": "L" });
  });

  test("subtitles keep their language, and follow the film with the longest stem", async () => {
    const tree = { "f.mkv": "1", "f.2.mkv": "2", "f.en.forced.srt": "a", "f.2.de.srt": "b", "F.SRT": "c" };
    const sandbox = sandboxOf(tree, { layout: "{{stem}}/film.{{ext}}" });
    await organize(sandbox);
    expect(sandbox.readTree("out")).toEqual({
      ...under("f", { "film.mkv": "1", "film.en.forced.srt": "a", "film.SRT": "c" }),
      ...under("f.2", { "film.mkv": "2", "film.de.srt": "b" }),
    });
  });

  test("an extension that a sidecar repeats changes with that of its main file", async () => {
    const sandbox = sandboxOf({ "p.JPG": "P", "p.JPG.xmp": "X" }, { layout: "{{stem}}.{{ext}}" });
    await organize(sandbox);
    expect(sandbox.readTree("out")).toEqual({ "p.jpg": "P", "p.jpg.xmp": "X" });
  });

  test("identical sidecars of different photos are no duplicates", async () => {
    const tree = { "a.jpg": "A", "a.xmp": "same", "b.jpg": "B", "b.xmp": "same" };
    const sandbox = sandboxOf(tree, { duplicates: { exact: "trash" } });
    await organize(sandbox);
    expect(sandbox.readTree("out")).toEqual(tree);
  });

  test("a duplicate's sidecars go to the keeper, and none that is unique is lost", async () => {
    const tree = {
      ...under("1", { "p.jpg": "P", "p.xmp": "one", "p.aae": "same" }),
      ...under("2", { "p copy.JPG": "P", "p copy.xmp": "two", "p copy.aae": "same", "p copy.JPG.pp3": "R" }),
    };
    const sandbox = sandboxOf(tree, { duplicates: { exact: "trash" } });
    await organize(sandbox);
    const library = { "p.jpg": "P", "p.xmp": "one", "p.2.xmp": "two", "p.aae": "same", "p.jpg.pp3": "R" };
    expect(sandbox.readTree("out")).toEqual(library);
    expect(sandbox.readTree("in")).toEqual({});
  });

  test("a Takeout sidecar in an ordinary folder dates its own photo and no other", async () => {
    const tree = {
      "p.jpg": picture("a"),
      "p(1).jpg": picture("b"),
      "p.jpg.json": sidecar("p.jpg", "2011-01-01T12:00Z"),
      "p.jpg(1).json": sidecar("p.jpg", "2012-01-01T12:00Z"),
      "p.json": '{ "title": "settings" }',
    };
    const sandbox = sandboxOf(tree, { layout: "{{taken.year}}/{{name}}" });
    await organize(sandbox);
    const placed = ["2011/p.jpg", "2011/p.jpg.json", "2012/p(1).jpg", "2012/p(1).jpg.json"];
    expect(Object.keys(sandbox.readTree("out"))).toEqual(placed);
  });
});

describe("halves", () => {
  test("a RAW with its JPEG, and a live photo, get one date, folder and suffix", async () => {
    const tree = {
      "a/p.jpg": "other",
      ...under("b", { "p.cr2": "RAW", "p.jpg": "JPEG", "p.jpg.xmp": xmp("2020-05-01T10:00:00") }),
      ...under("b", { "q.heic": "still", "q.mov": "clip", "q.xmp": xmp("2021-03-31T20:50:00-07:00") }),
      "a/p.xmp": xmp("2020-05-02T10:00:00"),
    };
    const sandbox = sandboxOf(tree, { layout: "{{taken.year}}-{{taken.month}}/{{name}}" });
    await organize(sandbox);
    expect(Object.keys(sandbox.readTree("out"))).toEqual([
      ...["p.jpg", "p.xmp", "p_2.cr2", "p_2.jpg", "p_2.jpg.xmp"].map((name) => `2020-05/${name}`),
      ...["q.heic", "q.mov", "q.xmp"].map((name) => `2021-03/${name}`),
    ]);
  });

  test("the clip of a motion photo keeps an extension under any new stem", async () => {
    const sandbox = sandboxOf({ "X.MP.jpg": "still", "X.MP": "clip" });
    await organize(sandbox);
    expect(sandbox.readTree("out")).toEqual({ "X.MP.jpg": "still", "X.MP": "clip" });
    sandbox.configure(configOf({ layout: "new.{{ext}}" }));
    await organize(sandbox);
    expect(sandbox.readTree("out")).toEqual({ "new.jpg": "still", "new.MP": "clip" });
  });

  test("a video of another year that only shares a photo's number keeps its own date", async (context) => {
    needProgram(context, "ffmpeg");
    const shot = (time, flags) => clip("v.mov", { creation_time: time }, flags);
    const tree = {
      "other.mov": shot("2020-06-01T10:00:00Z", "-vf loop=4:50"),
      "short.mov": shot("2020-06-02T10:00:00Z"),
      "utc.mov": shot("2015-04-01T03:50:00Z"),
    };
    for (const stem of ["other", "short", "utc"]) tree[`${stem}.jpg`] = await photo({ taken: "2015:03:31 20:50:00" });
    const sandbox = sandboxOf(tree, { layout: "{{taken.year}}-{{taken.month}}/{{name}}" });
    await organize(sandbox);
    expect(Object.keys(sandbox.readTree("out"))).toEqual([
      ...["other.jpg", "short.jpg", "utc.jpg", "utc.mov"].map((name) => `2015-03/${name}`),
      ...["other.mov", "short.mov"].map((name) => `2020-06/${name}`),
    ]);
  });

  test("a long film does not follow its poster", async () => {
    const sandbox = sandboxOf({ "f.jpg": "poster", "f.mp4": "" }, { transfer: "copy", layout: "{{ext}}/{{name}}" });
    fs.truncateSync(sandbox.path("in/f.mp4"), 70e6);
    const { operations } = await planIn(sandbox);
    expect(operations.map(({ to }) => to)).toEqual([sandbox.path("out/jpg/f.jpg"), sandbox.path("out/mp4/f.mp4")]);
  });

  test("a half is placed by itself, with its own sidecar, where no rule takes its main file", async () => {
    const tree = under("in", { "p.cr2": "RAW", "p.xmp": "of the RAW", "p.jpg": "JPEG", "p.jpg.xmp": "of the JPEG" });
    const config = { ...configOf(), rules: [{ when: { ext: "jpg" }, layout: "{{name}}" }] };
    const sandbox = createSandbox({ tree, config });
    await organize(sandbox);
    expect(sandbox.readTree("out")).toEqual({ "p.jpg": "JPEG", "p.jpg.xmp": "of the JPEG" });
  });

  test("a protected companion stays when its main file moves", async () => {
    const rules = [{ when: { ext: "xmp" }, action: "protect" }];
    const sandbox = sandboxOf({ "p.jpg": "P", "p.xmp": "X" }, { rules });
    await organize(sandbox);
    expect(sandbox.readTree()).toEqual({ "in/p.xmp": "X", "out/p.jpg": "P" });
  });
});

describe.each(["copy", "move"])("after a %s", (transfer) => {
  test("a set follows a new layout without its source", async () => {
    const sandbox = sandboxOf({ "p.cr2": "R", "p.jpg": "J", "p.xmp": "X" }, { transfer });
    await organize(sandbox);
    sandbox.remove("in");
    sandbox.write({ in: null, "out/p.xmp": "edited in the library" });
    sandbox.configure(configOf({ transfer, layout: "{{ext}}/x-{{name}}" }));
    await organize(sandbox);
    const moved = { "x-p.cr2": "R", "x-p.jpg": "J", "x-p.xmp": "edited in the library" };
    expect(sandbox.readTree("out")).toEqual(under("cr2", moved));
  });

  test("a sidecar that comes later joins its main file, and its date counts", async () => {
    const layout = '{{default taken.year "none"}}/x-{{name}}';
    const sandbox = sandboxOf({ "d/p.jpg": picture("p"), "d/q.jpg": picture("q") }, { transfer, layout });
    await organize(sandbox);
    const before = sandbox.readTree("out");
    sandbox.write({ "in/d/p.xmp": xmp("2015-05-01T10:00:00"), "in/d/q.jpg.json": sidecar("q.jpg", "2016-06-06Z") });
    await organize(sandbox);
    const placed = ["2015/x-p.jpg", "2015/x-p.xmp", "2016/x-q.jpg", "2016/x-q.jpg.json"];
    expect(Object.keys(sandbox.readTree("out"))).toEqual(placed);
    await undoIn(sandbox);
    expect(sandbox.readTree("out")).toEqual(before);
  });

  test("a newer sidecar comes beside the placed one, and the same one does not", async () => {
    const sandbox = sandboxOf({ "p.jpg": "P", "p.xmp": "first" }, { transfer });
    await organize(sandbox);
    for (const mtime of ["2030-01-01", "2030-01-02"]) {
      sandbox.write({ "in/p.xmp": { content: "second", mtime } });
      await organize(sandbox);
      expect(sandbox.readTree("out")).toEqual({ "p.jpg": "P", "p.xmp": "first", "p.2.xmp": "second" });
    }
  });

  test("a companion stays when the user has deleted its main file", async () => {
    const sandbox = sandboxOf({ "q.heic": "still", "q.mov": "clip" }, { transfer });
    await organize(sandbox);
    sandbox.remove("out/q.heic");
    sandbox.configure(configOf({ transfer, layout: "new/{{name}}" }));
    expect((await planIn(sandbox)).operations).toEqual([]);
  });
});

test("a late sidecar is not guessed where two photos have had its name", async () => {
  const sandbox = sandboxOf({ "p.jpg": "first card" });
  await organize(sandbox);
  sandbox.write({ "in/p.jpg": "second card" });
  await organize(sandbox);
  sandbox.write({ "in/p.xmp": "X" });
  expect((await planIn(sandbox)).operations).toEqual([]);
});

test("a user's own copy in the target gains the sidecar that it lacks, and keeps the one that it has", async () => {
  const sandbox = sandboxOf({ "p.jpg": "P", "p.xmp": "X", "p.aae": "A" }, { transfer: "copy" });
  sandbox.write({ "out/mine/own.jpg": "P", "out/mine/own.xmp": "mine" });
  await organize(sandbox);
  expect(sandbox.readTree("out/mine")).toEqual({ "own.jpg": "P", "own.xmp": "mine", "own.aae": "A" });
});

test("in a folder that is organized in place, a new sidecar beside a managed file follows it", async () => {
  const config = (layout) => ({ ...configOf({ layout }), target: "in" });
  const sandbox = createSandbox({ tree: { "in/p.jpg": "P" }, config: config("a/x-{{name}}") });
  await organize(sandbox);
  sandbox.write({ "in/a/x-p.xmp": "X" });
  sandbox.configure(config("b/{{name}}"));
  await organize(sandbox);
  expect(sandbox.readTree("in")).toEqual({ "b/p.jpg": "P", "b/p.xmp": "X" });
});

test("a set goes to the trash whole, and a plan that lacks one of its lines leaves all of it", async () => {
  const rules = [{ when: { stem: "bad" }, action: "trash" }];
  const sandbox = sandboxOf({ "bad.jpg": "B", "bad.xmp": "BX", "p.jpg": "P", "p.xmp": "PX" }, { rules });
  const before = contents(sandbox.root);
  await planIn(sandbox, { out: sandbox.planFile });
  const lines = fs.readFileSync(sandbox.planFile, "utf8").split("\n");
  fs.writeFileSync(sandbox.planFile, lines.filter((line) => !line.includes("/out/p.xmp")).join("\n"));
  expect((await sandbox.attempt("apply", sandbox.planFile)).code).toBe(1);
  expect(sandbox.readTree("in")).toEqual({ "p.jpg": "P", "p.xmp": "PX" });
  expect(contents(sandbox.root)).toEqual(before);
});

test("a keeper inherits any number of different sidecars, each under a name of its own", async () => {
  const numbers = Array.from({ length: 30 }, (_, number) => number);
  const pairs = numbers.flatMap((number) => [
    [`${number}/p.jpg`, "same"],
    [`${number}/p.xmp`, `edit ${number}`],
  ]);
  const sandbox = sandboxOf(Object.fromEntries(pairs), { duplicates: { exact: "trash" } });
  await sandbox.run("apply", "--yes");
  const { "p.jpg": photo, ...sidecars } = sandbox.readTree("out");
  expect(photo).toBe("same");
  const names = numbers.map((number) => (number === 0 ? "p.xmp" : `p.${number + 1}.xmp`));
  expect(Object.keys(sidecars).sort()).toEqual(names.sort());
  expect(Object.values(sidecars).sort()).toEqual(numbers.map((number) => `edit ${number}`).sort());
  expect(await sandbox.operations()).toEqual([]);
});
