import { describe, expect, test } from "vitest";
import { isDisc } from "../../dist/facts/discs.js";
import { createSandbox } from "../support/sandbox.js";
import { organize, under, undoIn } from "../support/takeout.js";

const disks = (transfer = "move") => ({
  sources: [{ path: "old", transfer }],
  target: "new",
  use: ["rebuildable", "disks"],
  duplicates: { exact: "trash" },
});
const moves = async (sandbox) =>
  Object.fromEntries((await sandbox.operations()).map(({ op, from, to }) => [from.replace(/^old\//, ""), to ?? op]));
const DVD = { "VIDEO_TS/VIDEO_TS.IFO": "index", "VIDEO_TS/VIDEO_TS.BUP": "index", "VIDEO_TS/VTS_01_1.VOB": "film" };

describe("the disks pack", () => {
  test("splits only heaps, and trashes copies only there", async () => {
    const tree = under("old", {
      ...under("stuff/site", { "page.html": '<img src="pics/a%20b.jpg">', "pics/a b.jpg": "same" }),
      ...under("stuff/tool", { Makefile: "all: m", "m.c": "int main;" }),
      ...under("stuff/trip", { "a.jpg": "same", "a copy.jpg": "same", "ticket.pdf": "%PDF", "Thumbs.db": "x" }),
      ...under("apart", { "text/a.md": "![](../drawings/b.png)", "drawings/b.png": "png" }),
      ...under("film", { "edit/cut.prproj": "?", "footage/a.mp4": "clip" }),
      ...under("docs", { "a/news.gz": "news", "b/news.gz": { link: "../a/news.gz" } }),
      ...under("Wedding", DVD),
    });
    expect(await moves(createSandbox({ tree, config: disks() }))).toEqual({
      "stuff/site": "new/Folders/old/stuff/site",
      "stuff/tool": "new/Folders/old/stuff/tool",
      "stuff/trip/a.jpg": "new/Media/old/stuff/trip/a.jpg",
      "stuff/trip/a copy.jpg": "trash",
      "stuff/trip/ticket.pdf": "new/Documents/old/stuff/trip/ticket.pdf",
      "stuff/trip/Thumbs.db": "new/Other/old/stuff/trip/Thumbs.db",
      apart: "new/Folders/old/apart",
      film: "new/Folders/old/film",
      docs: "new/Folders/old/docs",
      Wedding: "new/Media/old/Wedding",
    });
  });

  test("keeps side by side what a relative path links, where the folder around cannot go whole", async () => {
    const tree = under("old", {
      ...under("Desktop", { "note.md": "![](z.png)", "z.png": "same", "a.png": "same", "run.py": "print()" }),
      ...{ "shop/package.json": '{ "dependencies": { "lib": "file:../lib" } }', "lib/package.json": "{}" },
    });
    const sandbox = createSandbox({ tree, config: disks() });
    const before = sandbox.readTree("old");
    await organize(sandbox);
    expect(Object.keys(sandbox.readTree("new"))).toEqual([
      ...["Desktop/note.md", "Desktop/z.png", "lib/package.json", "shop/package.json"].map(
        (path) => `Folders/old/${path}`,
      ),
      "Media/old/Desktop/a.png",
      "Other/old/Desktop/run.py",
    ]);
    await undoIn(sandbox);
    expect(sandbox.readTree("old")).toEqual(before);
  });

  const frames = (name) => Array.from({ length: 24 }, (_, at) => [name(String(at + 1).padStart(4, "0")), "same"]);
  test.for([
    ["a playlist in Latin-1", { "l.m3u": Buffer.from("Bj\xf6rk/J\xf3ga.mp3", "latin1"), "Björk/Jóga.mp3": "a" }],
    ["a playlist of Windows", { "l.wpl": '<media src="QUEEN\\A.MP3"/>', "Queen/a.mp3": "a" }],
    ["a path with entities", { "l.xspf": "<location>S &amp; G/it&apos;s.mp3</location>", "S & G/it's.mp3": "a" }],
    ["a page in UTF-16", { "p.htm": Buffer.from('\ufeff<img src="a.png">', "utf16le"), "a.png": "a" }],
    ["a path from the top of a site", { "p.html": '<img src="/pics/a.png">', "pics/a.png": "a" }],
    ["a script's own folder", { "a.sh": 'cat "$DIR/a.txt" "$(dirname "$0")/b.txt"', "a.txt": "a", "b.txt": "b" }],
    ["a table of pictures", { "labels.csv": "pics/a.jpg,cat", "pics/a.jpg": "a" }],
    ["data that names a picture", { "data/a.json": '["../pics/a.png"]', "pics/a.png": "a" }],
    ["a map", { "m.kml": "<href>a.png</href>", "a.png": "a" }],
    ["two Python projects", { "a/setup.py": "", "a/requirements.txt": "-e ../b", "b/setup.py": "#" }],
    ["a catalog with its data", { "c.lrcat": "a", "c.lrcat-data/a.blob": "b", "c Previews.lrdata/p.db": "c" }],
    ["a vault of notes", { ".obsidian/app.json": "{}", "n.md": "![[a.png]]", "files/a.png": "a" }],
    ["an installer", { "x/setup.msi": "a", "x/data1.cab": "b" }],
    ["the frames of a film", Object.fromEntries(frames((number) => `x/frame_${number}.png`))],
  ])("keeps together %s", async ([, files]) => {
    const places = Object.entries(await moves(createSandbox({ tree: under("old", files), config: disks() })));
    expect(places.map(([, to]) => to)).toEqual(places.map(([from]) => `new/Folders/old/${from}`));
    expect(places).not.toEqual([]);
  });

  test("takes no closing tag for a path", async () => {
    const tree = under("old", { "p.html": "<video></video>", "video/a.mp4": "a" });
    expect((await moves(createSandbox({ tree, config: disks() })))["video/a.mp4"]).toBe("new/Media/old/video/a.mp4");
  });

  test("takes numbered photos, and those that a sidecar names, for a heap", async () => {
    const files = Object.fromEntries(frames((number) => `IMG_${number}.png`));
    const tree = under("old/x", { ...files, "IMG_0001.png.json": '{ "title": "IMG_0001.png" }' });
    const places = Object.values(await moves(createSandbox({ tree, config: disks() })));
    expect(places.filter((to) => to === "trash")).toHaveLength(23);
  });

  test("leaves what is excluded in a working folder, and keeps the rest side by side", async () => {
    const tree = under("old/tool", { "m.c": "code", "a.jpg": "same", "doc/b.jpg": "same", "doc/secret.txt": "s" });
    const config = { ...disks(), sources: [{ path: "old", transfer: "move", exclude: "**/secret.txt" }] };
    const kept = ["a.jpg", "m.c", "doc/b.jpg"].map((path) => [`tool/${path}`, `new/Folders/old/tool/${path}`]);
    expect(await moves(createSandbox({ tree, config }))).toEqual(Object.fromEntries(kept));
  });

  test("gives packages and a system a place of their own, and verify sums up each in a line", async () => {
    const tree = under("old", {
      ...{ "usr/bin/ls": "1", "usr/lib/c.so": "2", "etc/hosts": "3", bin: { link: "usr/bin" } },
      ...under("home/ann", { ".m2/a.jar": "4", ".m2/b.jar": "5", ".ssh/key": "6", "cv.pdf": "%PDF" }),
    });
    const sandbox = createSandbox({ tree, config: disks() });
    expect(await moves(sandbox)).toEqual({
      ...Object.fromEntries(["bin", "etc", "usr"].map((name) => [name, `new/System/old/${name}`])),
      "home/ann/.m2": "new/Packages/old/home/ann/.m2",
      "home/ann/.ssh": "new/Settings/old/home/ann/.ssh",
      "home/ann/cv.pdf": "new/Documents/old/home/ann/cv.pdf",
    });
    const { stdout, code } = await sandbox.attempt("verify", "--source", "old");
    expect(stdout).toContain("old/usr/  # 2 files (2 B) of an operating system: no copy in a target");
    expect(stdout).toContain("ann/.m2/  # 2 files (2 B) of packages or caches: no copy in a target");
    expect([code, stdout.includes(".jar"), stdout.includes("cv.pdf")]).toEqual([1, false, true]);
  });

  test.for(["copy", "move"])("leaves in place what was split before, with %s", async (transfer) => {
    const tree = under("old", { "tool/m.c": "code", "tool/a.jpg": "picture", ".m2/a.jar": "jar" });
    const rules = [
      { when: { kind: "folder" }, layout: "Settings/old/{{path}}" },
      { when: { kind: ["image", "video"] }, layout: "Media/old/{{path}}" },
      { layout: "Other/old/{{path}}" },
    ];
    const config = { ...disks(transfer), use: [], units: [{ name: ".m2" }], rules };
    const sandbox = createSandbox({ tree, config });
    await organize(sandbox);
    sandbox.configure(disks(transfer));
    expect(await sandbox.operations()).toEqual([]);
  });
});

test.for([
  ["Wedding", ["AUDIO_TS", "VIDEO_TS", "cover.jpg"], true],
  ["Concert", ["BDMV", "CERTIFICATE"], true],
  ["Flat", ["VIDEO_TS.IFO", "VTS_01_1.VOB"], true],
  ["Films", ["VIDEO_TS", "holiday.mkv"], false],
  ["AVCHD", ["BDMV"], false],
])("%s with %j is a disc: %s", ([name, names, expected]) => {
  expect(isDisc(name, names)).toBe(expected);
});

test.for([
  ["photos", "out/Discs/in/Wedding"],
  ["videos", "out/Discs/in/Wedding"],
  ["downloads", "out/Folders/in"],
  ["dedupe", undefined],
])("the %s pack keeps a disc whole", async ([pack, to]) => {
  const config = {
    sources: [{ path: "s", transfer: "move" }],
    target: "out",
    use: [pack],
    duplicates: { similar: "off" },
  };
  const sandbox = createSandbox({ tree: under("s/in/Wedding", DVD), config });
  expect((await sandbox.operations()).map((operation) => operation.to ?? operation.op)).toEqual(to ? [to] : []);
});

test("a saved page and its folder keep their names, also where those are taken", async () => {
  const page = (text) => under("in", { "p.html": text, "p-Dateien/a.css": text, "p-Dateien/b.css": text });
  const config = { sources: [{ path: "in", transfer: "move" }], target: "out", duplicates: { exact: "trash" } };
  const layOut = (folder) => ({ ...config, rules: [{ when: { ext: "html" }, layout: `${folder}/{{name}}` }] });
  const sandbox = createSandbox({ tree: page("first"), config: layOut("a") });
  await organize(sandbox);
  sandbox.write(page("second"));
  await organize(sandbox);
  sandbox.configure(layOut("b"));
  await organize(sandbox);
  const names = ["p-Dateien/a.css", "p-Dateien/b.css", "p.html"];
  expect(Object.keys(sandbox.readTree("out/b")).sort()).toEqual([...names, ...names.map((name) => `p_2/${name}`)]);
});
