import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { createSandbox } from "../support/sandbox.js";
import { organize, picture, PHOTOS, planIn, sidecar, under, undoIn } from "../support/takeout.js";

const [A, B] = [picture("a"), picture("b")];
const EXPORT = under(`in/${PHOTOS}`, {
  "Photos from 2019/p.jpg": A,
  "Photos from 2019/p.jpg.json": sidecar("p.jpg", "2019-04-12Z"),
  "Photos from 2020/p.jpg": B,
  "Photos from 2020/p.jpg.json": sidecar("p.jpg", "2020-04-12Z"),
  "AC-DC/metadata.json": '{ "title": "AC/DC" }',
  "AC-DC/p.jpg": A,
  "AC-DC/p(1).jpg": B,
  "Dots/metadata.json": '{ "title": ".." }',
  "Dots/p.jpg": A,
});

function configOf(views, layout = "{{taken.year}}/{{name}}", rules = []) {
  const sources = [{ path: "in", type: "takeout" }];
  return { sources, target: "out", timezone: "UTC", rules: [...rules, { when: { kind: "image" }, layout }], views };
}
const albums = (as) => [{ each: "album", layout: "Albums/{{album}}/{{name}}", as }];

/** What each entry of a view shows, through its link if it is one. */
function shown(sandbox, folder) {
  const names = Object.keys(sandbox.readTree(folder));
  return Object.fromEntries(names.map((name) => [name, fs.readFileSync(sandbox.path(`${folder}/${name}`), "utf8")]));
}

describe.each(["symlink", "hardlink", "copy"])("albums as a %s", (as) => {
  test("follow a new layout, and go with undo", async () => {
    const sandbox = createSandbox({ tree: EXPORT, config: configOf(albums(as)) });
    const before = sandbox.snapshot({ folderTimes: false });
    await organize(sandbox);
    const listed = shown(sandbox, "out/Albums");
    expect(listed).toMatchObject({ "AC_DC/p.jpg": A, "AC_DC/p_2.jpg": B });
    expect(Object.keys(listed)).toHaveLength(3);
    const stats = fs.lstatSync(sandbox.path("out/Albums/AC_DC/p_2.jpg"));
    expect([stats.isSymbolicLink(), stats.nlink]).toEqual([as === "symlink", as === "hardlink" ? 2 : 1]);
    const first = sandbox.readTree("out");

    sandbox.configure(configOf(albums(as), "by-year/{{taken.year}}-{{name}}"));
    await organize(sandbox);
    expect(shown(sandbox, "out/Albums")).toEqual(listed);
    await undoIn(sandbox);
    expect(sandbox.readTree("out")).toEqual(first);
    await undoIn(sandbox);
    expect(sandbox.snapshot({ folderTimes: false })).toEqual(before);
  });

  test("are taken away with their view, and lose a file that a rule trashes", async () => {
    const sandbox = createSandbox({ tree: EXPORT, config: configOf(albums(as)) });
    await organize(sandbox);
    sandbox.configure(configOf(albums(as), undefined, [{ when: { "taken.year": 2020 }, action: "trash" }]));
    await organize(sandbox);
    expect(Object.values(shown(sandbox, "out/Albums"))).toEqual([A, A]);
    sandbox.configure(configOf([], undefined, [{ when: { "taken.year": 2020 }, action: "trash" }]));
    await organize(sandbox);
    expect(Object.keys(sandbox.readTree("out"))).toEqual(["2019/p.jpg", "2019/p.jpg.json"]);
  });
});

test("symlinks are relative, and another form replaces them", async () => {
  const sandbox = createSandbox({ tree: EXPORT, config: configOf(albums("symlink")) });
  await organize(sandbox);
  expect(sandbox.readTree("out/Albums/AC_DC")["p.jpg"]).toEqual({ link: "../../2019/p.jpg" });
  sandbox.configure(configOf(albums("copy")));
  await organize(sandbox);
  expect(sandbox.readTree("out/Albums/AC_DC")).toEqual({ "p.jpg": A, "p_2.jpg": B });
});

test("a link to a file that the user deleted goes, but a copy that is the last, or edited, stays", async () => {
  const views = [...albums("symlink"), { each: "album", layout: "Copies/{{album}}/{{name}}", as: "copy" }];
  const sandbox = createSandbox({ tree: EXPORT, config: configOf(views) });
  await organize(sandbox);
  sandbox.remove("out/2020/p.jpg");
  sandbox.write({ "out/Copies/AC_DC/p.jpg": "edited" });
  sandbox.configure(configOf(albums("symlink")));
  await organize(sandbox);
  expect(Object.values(shown(sandbox, "out/Albums"))).toEqual([A, A]);
  expect(sandbox.readTree("out/Copies")).toEqual({ "AC_DC/p.jpg": "edited", "AC_DC/p_2.jpg": B });
});

test("a JSON index is written anew when its files move, and undo brings the old one back", async () => {
  const views = [{ each: "album", layout: "lists/albums.json", as: "json" }];
  const sandbox = createSandbox({ tree: EXPORT, config: configOf(views) });
  const index = () => JSON.parse(sandbox.readTree("out/lists")["albums.json"]);
  await organize(sandbox);
  const first = { "..": ["../2019/p.jpg"], "AC/DC": ["../2019/p.jpg", "../2020/p.jpg"] };
  expect(index()).toEqual(first);
  sandbox.configure(configOf(views, "lists/{{taken.year}}.jpg"));
  await organize(sandbox);
  expect(index()).toEqual({ "..": ["2019.jpg"], "AC/DC": ["2019.jpg", "2020.jpg"] });
  await undoIn(sandbox);
  expect(index()).toEqual(first);
});

test("origins show each place where the content was found, also once the sources are gone", async () => {
  const views = [{ each: "origin", layout: "Was/{{source}}/{{path}}" }];
  const config = (layout) => ({ sources: ["a", "b"], target: "out", rules: [{ layout }], views });
  const tree = { "a/x/p.jpg": "P", "a/x/p.xmp": "X", "b/other name.jpg": "P", "b/own.txt": "O" };
  const sandbox = createSandbox({ tree, config: config("{{name}}") });
  sandbox.write({ "out/mine.txt": "O" });
  await organize(sandbox);
  sandbox.write({ "b/later.jpg": "P" });
  await organize(sandbox);
  const expected = { ...tree, "b/later.jpg": "P" };
  expect(shown(sandbox, "out/Was")).toEqual(expected);

  for (const source of ["a", "b"]) sandbox.remove(source);
  sandbox.write({ a: null, b: null });
  sandbox.configure(config("new/{{name}}"));
  await organize(sandbox);
  expect(shown(sandbox, "out/Was")).toEqual(expected);
});

test("an entry never takes the name of a user's file, and one that was deleted is made again", async () => {
  const sandbox = createSandbox({ tree: EXPORT, config: configOf(albums("symlink")) });
  sandbox.write({ "out/Albums/AC_DC/p.jpg": "mine" });
  await organize(sandbox);
  const expected = { "p.jpg": "mine", "p_2.jpg": A, "p_3.jpg": B };
  expect(shown(sandbox, "out/Albums/AC_DC")).toEqual(expected);
  sandbox.remove("out/Albums/AC_DC/p_2.jpg");
  await organize(sandbox);
  expect(shown(sandbox, "out/Albums/AC_DC")).toEqual(expected);
});

test.each(["symlink", "hardlink", "copy"])("without the state, nothing of a %s view is made twice", async (as) => {
  const sandbox = createSandbox({ tree: EXPORT, config: configOf(albums(as)) });
  await organize(sandbox);
  sandbox.remove(".refinery");
  expect((await planIn(sandbox)).operations.filter(({ op }) => op !== "note")).toEqual([]);
});
