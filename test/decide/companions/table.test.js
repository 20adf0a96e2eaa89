import { describe, expect, test } from "vitest";
import { inMemory } from "../../support/in-memory.js";

const filesOf = (paths) => Object.fromEntries(paths.map((path) => [`in/${path}`, path]));

/** Where each file goes, if only the first has a rule and that gives it this name. */
async function placesOf([main, ...others], layout, config) {
  const rules = [{ when: { path: main }, layout }];
  const { operations } = await inMemory(filesOf([main, ...others]), { rules, ...config }).plan();
  const byOrigin = new Map(operations.map(({ from, to }) => [from, to.replace("/nowhere/out/", "")]));
  return others.map((path) => byOrigin.get(`/nowhere/in/${path}`));
}

describe("a companion takes the suffix of its main file", () => {
  test.for([
    ["IMG_1.CR2", "IMG_1_01.CR2.xmp", "IMG_1_2_01.CR2.xmp"],
    ["IMG_1.CR3", "IMG_1.acr", "IMG_1_2.acr"],
    ["IMG_1.jpg", "IMG_1.yml", "IMG_1_2.yml"],
    ["IMG_1.jpg", "IMG_1.jpg.out.pp3", "IMG_1_2.jpg.out.pp3"],
    ["IMG_1.jpg", "._IMG_1.jpg", "._IMG_1_2.jpg"],
    ["README", "._README", "._README_2"],
    ["DSC_1.NEF", "NKSC_PARAM/DSC_1.NEF.nksc", "NKSC_PARAM/DSC_1_2.NEF.nksc"],
    ["p.RAF", "CaptureOne/Settings153/p.RAF.cos", "CaptureOne/Settings153/p_2.RAF.cos"],
    ["p.RW2", "SILKYPIX_DS/p.RW2.8.spd", "SILKYPIX_DS/p_2.RW2.8.spd"],
    ["DSC_0001.NEF", "DSC_0001.WAV", "DSC_0001_2.WAV"],
    ["CRW_0001.CRW", "CRW_0001.THM", "CRW_0001_2.THM"],
    ["IMG_0001.HEIC", "IMG_E0001.HEIC", "IMG_E0001_2.HEIC"],
    ["IMG_0001.HEIC", "IMG_O0001.AAE", "IMG_O0001_2.AAE"],
    ["IMG_0001.HEIC", "IMG_0001_HEVC.MOV", "IMG_0001_2_HEVC.MOV"],
    ["PXL_1.RAW-02.ORIGINAL.dng", "PXL_1.RAW-01.MP.COVER.jpg", "PXL_1.RAW-01.MP.COVER_2.jpg"],
    ["GX010001.MP4", "GL010001.LRV", "GL010001_2.LRV"],
    ["DJI_0001.MP4", "DJI_0001.LRF", "DJI_0001_2.LRF"],
    ["VID_20220625_140410_00_008.insv", "VID_20220625_140410_10_008.insv", "VID_20220625_140410_10_008_2.insv"],
    ["VID_20220625_140410_00_008.insv", "LRV_20220625_140410_11_008.insv", "LRV_20220625_140410_11_008_2.insv"],
    ["CLIP/C0001.MP4", "CLIP/C0001M01.XML", "C0001_2M01.XML"],
    ["CLIP/C0001.MP4", "THMBNL/C0001T01.JPG", "C0001_2T01.JPG"],
    ["IMG_0001.HEIC", "IMG_0001O.aae", "IMG_0001_2O.aae"],
    ["IMG_1.CR2", "IMG_1.exv", "IMG_1_2.exv"],
    ["p.RW2", "p.RW2-1.pp3", "p_2.RW2-1.pp3"],
    ["p.jpg", ".comments/p.jpg.xml", ".comments/p_2.jpg.xml"],
    ["A001.braw", "A001.sidecar", "A001_2.sidecar"],
    ["GS010001.360", "GS010001.THM", "GS010001_2.THM"],
    ["VID_1.insv", "VID_1.insprj", "VID_1_2.insprj"],
    ["MOV001.MOD", "MOV001.MOI", "MOV001_2.MOI"],
    ["roads.shp", "roads.dbf", "roads_2.dbf"],
    ["film.mkv", "Subs/film.en.srt", "Subs/film_2.en.srt"],
    ["film.mkv", "film-poster.jpg", "film_2-poster.jpg"],
    ["live.flac", "live.cue", "live_2.cue"],
    ["a.zip", "a.z01", "a_2.z01"],
    ["a.rar", "a.r00", "a_2.r00"],
    ["a.part01.rar", "a.part02.rar", "a_2.part02.rar"],
    ["a.7z.001", "a.7z.002", "a_2.7z.002"],
    ["a.tar.aa", "a.tar.ab", "a_2.tar.ab"],
    ["a.tar.part-aa", "a.tar.part-ab", "a_2.tar.part-ab"],
    ["a.tar.00", "a.tar.01", "a_2.tar.01"],
    ["a.iso.part1", "a.iso.part2", "a.iso_2.part2"],
    ["a.dmg", "a.002.dmgpart", "a_2.002.dmgpart"],
    ["a.arj", "a.a01", "a_2.a01"],
    ["a.E01", "a.E02", "a_2.E02"],
    ["a.rar", "a.vol00+1.par2", "a_2.vol00+1.par2"],
    ["game.cue", "game.bin", "game_2/game.bin"],
  ])("%s and %s", async ([main, companion, expected]) => {
    const taken = { [`out/${main.split("/").at(-1)}`]: "another" };
    const rules = [{ when: { path: main }, layout: "{{name}}" }];
    const { lines } = await inMemory({ ...filesOf([main, companion]), ...taken }, { rules }).plan();
    expect(lines.slice(1)).toEqual([`move in/${companion} out/${expected}`]);
  });
});

test.for([
  ["song.jpg", "song.wav"],
  ["IMG_1.jpg", "IMG_1_01.CR2.xmp"],
  ["IMG_1.jpg", "Other/IMG_1.jpg.nksc"],
  ["a.part2.rar", "a.part3.rar"],
  ["notes.txt", "notes.yml"],
])("%s has no companion %s", async (names) => {
  expect(await placesOf(names, "{{name}}")).toEqual([undefined]);
});

test("a companion's own companions follow too, under any new name", async () => {
  const names = ["IMG_0001.HEIC", "IMG_E0001.HEIC", "IMG_E0001.MOV", "._IMG_E0001.MOV", "._IMG_0001.HEIC"];
  expect(await placesOf(names, "x-{{stem}}.{{ext}}")).toEqual([
    "x-IMG_E0001.HEIC",
    "x-IMG_E0001.MOV",
    "._x-IMG_E0001.MOV",
    "._x-IMG_0001.heic",
  ]);
  expect(await placesOf(names.slice(0, 2), "beach.heic")).toEqual(["beach_IMG_E.HEIC"]);
});

test("a folder beside the main file's stays there where the layout keeps the folders", async () => {
  expect(await placesOf(["CLIP/C1.MP4", "THMBNL/C1T01.JPG"], "card/{{path}}")).toEqual(["card/THMBNL/C1T01.JPG"]);
});

test("placed companions tell two main files of one origin apart by their names", async () => {
  const of = "in:IMG_0001.cr2:1:1577836800000000";
  const edits = { of, tail: ".aae", head: { swap: ["IMG_", "IMG_O"] } };
  const inFolder = { of, tail: ".cr2.nksc", head: { folder: "NKSC_PARAM" } };
  const files = ["", "_2"].flatMap((suffix, index) => [
    [`out/IMG_0001${suffix}.cr2`, { text: `${index}`, placed: { from: "IMG_0001.cr2", wanted: "IMG_0001.cr2" } }],
    [`out/IMG_O0001${suffix}.aae`, { text: "edits", placed: { companion: edits } }],
    [`out/NKSC_PARAM/IMG_0001${suffix}.cr2.nksc`, { text: "edits", placed: { companion: inFolder } }],
  ]);
  const scene = inMemory(Object.fromEntries(files));
  const { relations } = await scene.decide();
  expect(relations.companionsOf(scene.items["out/IMG_0001.cr2"])).toHaveLength(2);
  expect((await scene.plan()).lines).toEqual([]);
});

test("split archives are copies only if all their parts are", async () => {
  const files = { "in/a/x.7z.001": "start", "in/a/x.7z.002": "one", "in/b/x.7z.001": "start", "in/b/x.7z.002": "two" };
  const { operations } = await inMemory(files, { duplicates: { exact: "trash" } }).plan();
  const names = operations.map(({ to }) => to.split("/").at(-1));
  expect(names).toEqual(["x.7z.001", "x.7z.002", "x_2.7z.001", "x_2.7z.002"]);
});

describe("a config's own companions", () => {
  test.for([
    [{ of: ["mp4", "mxf"], name: "{{stem}}_meta.TXT" }, "a.MXF", "a_META.txt", "new_META.txt"],
    [{ of: "raw", name: "Edits/v*/{{name}}.*" }, "a.cr2", "Edits/v2/a.cr2.look", "Edits/v2/new.cr2.look"],
    [{ of: ".pdf", name: "notes (1) {{stem}}.md" }, "a.pdf", "notes (1) a.md", "notes (1) new.md"],
    [{ of: "image", name: "{{stem}}*.txt" }, "a1.jpg", "a10.txt", undefined],
  ])("%j", async ([entry, main, companion, expected]) => {
    expect(await placesOf([main, companion], "new.{{ext}}", { companions: [entry] })).toEqual([expected]);
  });

  test.for([
    [{ of: "jpg", name: "notes.txt" }, "needs {{stem}} or {{name}}"],
    [{ of: "jpg", name: "{{stem}}{{year}}.txt" }, "only text, wildcards and {{ext}}"],
    [{ of: "jpg", name: "/{{stem}}.txt" }, "starts in its main file's folder"],
    [{ of: "jpg", name: "a/../../{{stem}}.txt" }, "starts in its main file's folder"],
    [{ of: "jpg", name: "Edits\\{{stem}}.txt" }, "separated by /"],
    [{ of: "jpg", name: "{{name}}" }, "the main file itself"],
    [{ of: "*.jpg", name: "{{stem}}.txt" }, '"*.jpg" is not an extension'],
    [{ of: [], name: "{{stem}}.txt" }, "names no main file"],
  ])("%j is refused", ([entry, words]) => {
    expect(() => inMemory({}, { companions: [entry] })).toThrow(words);
  });

  test("two that lead to each other make one set", async () => {
    const companions = [
      { of: "a", name: "{{stem}}.b" },
      { of: "b", name: "{{stem}}.a" },
    ];
    const { operations } = await inMemory(filesOf(["x.a", "x.b"]), { companions }).plan();
    expect(operations.map(({ set }) => set[1])).toEqual([2, 2]);
  });
});

test("a small file that is named after a picture is not left behind without a word", async () => {
  const files = filesOf(["a1.jpg", "a1.jpg.note", "b.jpg", "b.jpg.note", "a10.note", "bill.txt"]);
  const { notices } = await inMemory(files, { rules: [{ when: { ext: "jpg" }, layout: "{{name}}" }] }).decide();
  expect(notices).toMatchObject([
    {
      message: "/nowhere/in/a1.jpg.note is named after a1.jpg, but stays behind, like 1 more such file.",
      nextStep: expect.stringContaining('{ of: jpg, name: "{{name}}.note" }'),
    },
  ]);
});

describe("files of one stem", () => {
  const shot = (text, time, more) => ({ text, taken: `2020-05-${time}`, ...more });
  const namesFor = async (files, config) =>
    (await inMemory(files, config).plan()).operations.map(({ to }) => to.split("/").at(-1));

  test.for([
    ["one time", "01T12:00:00", "p.jpg"],
    ["a corrected zone", "01T17:30:00", "p.jpg"],
    ["another time of the day", "01T12:07:00", "p_2.jpg"],
    ["another day", "22T12:00:00", "p_2.jpg"],
  ])("with %s", async ([, time, name]) => {
    for (const folder of ["a", "b"]) {
      const files = { "in/a/p.cr2": shot("raw", "01T12:00:00"), [`in/${folder}/p.jpg`]: shot("jpeg", time) };
      expect(await namesFor(files)).toEqual(["p.cr2", name]);
    }
  });

  test("get different stems in any mode of conflicts, unless they came that way", async () => {
    const files = { "in/a/p.png": "1", "in/a/p.svg": "2", "in/b/p.gif": "3", "in/b/p.txt": "4" };
    expect(await namesFor(files, { conflicts: "skip" })).toEqual(["p.png", "p.svg", "p_2.gif", "p.txt"]);
  });

  test("do not take over another's sidecar", async () => {
    expect(await namesFor({ "in/p.jpg": "new", "out/p.jpg.xmp": "of a deleted one" })).toEqual(["p_2.jpg"]);
  });

  test("stay as they are once placed", async () => {
    const files = {
      "out/p.cr2": shot("raw", "01T12:00:00", { placed: { from: "a/p.cr2" } }),
      "out/p.jpg": shot("jpeg", "22T12:00:00", { placed: { from: "b/p.jpg" } }),
    };
    expect(await namesFor(files)).toEqual([]);
  });
});
