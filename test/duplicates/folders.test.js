import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { createSandbox } from "../support/sandbox.js";

const under = (folder, tree) =>
  Object.fromEntries(Object.entries(tree).map(([name, value]) => [`${folder}/${name}`, value]));
const numbered = (count) =>
  Object.fromEntries(Array.from({ length: count }, (_, number) => [`${number}.txt`, `page ${number}`.padEnd(100)]));
const TRIP = { "a.jpg": "first", "day/b.jpg": "second", "day/night/c.jpg": "third" };

async function search(tree, { config, prepare, args = config ? [] : ["d"] } = {}) {
  const sandbox = createSandbox({ tree, config });
  prepare?.(sandbox);
  const { stdout } = await sandbox.run("dupes", "--folders", "--json", ...args);
  const report = JSON.parse(stdout.replaceAll(`${sandbox.root}/d/`, ""));
  const paths = report.groups.flatMap(({ files }) => files);
  expect(new Set(paths).size).toBe(paths.length);
  const filesOf = (wanted) => report.groups.filter(({ kind }) => kind === wanted).map(({ files }) => files);
  return { ...report, sandbox, folders: filesOf("folder"), exact: filesOf("exact") };
}

test("identical trees are one group at the highest level, whatever their names", async () => {
  const tree = { ...under("d/trip", TRIP), ...under("d/old/trip (1)", TRIP), ...under("d/Copy of Rome", TRIP) };
  const { groups, overlaps, summary, sandbox } = await search({ ...tree, "d/old/note": "unique" });
  expect(groups).toEqual([
    { kind: "folder", keeper: "trip", files: ["trip", "Copy of Rome", "old/trip (1)"], size: 16, wastedBytes: 32 },
  ]);
  expect(overlaps).toEqual([]);
  expect(summary.wastedBytes).toBe((await sandbox.json("dupes", "d")).summary.wastedBytes);
  expect((await sandbox.run("dupes", "--folders", "d")).stdout).toMatch(/3 identical folders.*\n {2}keep d\/trip\/\n/);
});

test("a copy of a part, or of one file, never loses its keeper to another group", async () => {
  const { folders, exact } = await search({
    ...under("d/trip", TRIP),
    ...under("d/trip copy", TRIP),
    "d/n/c.jpg": "third",
    "d/a": "first",
  });
  expect(folders).toEqual([
    ["trip", "trip copy"],
    ["trip/day/night", "n"],
  ]);
  expect(exact).toEqual([["trip/a.jpg", "a"]]);
});

test.for([
  ["a hidden file", { "d/b/.only": "Y" }, "b/.only"],
  ["an excluded file", { "d/b/only.tmp": "Y" }, "b/only.tmp"],
  ["an excluded folder", { "d/b/cache/only": "Y" }, "b/cache/only"],
  ["an unfinished download", { "d/b/film.part": "Y" }, "b/film.part"],
  ["an empty file", { "d/b/done": "" }, "b/done"],
  ["a symlink", { "d/b/link": { link: "f" } }, "b/link"],
  ["a checkout", { "d/b/code/.git/HEAD": "Y" }, "b/code/.git/HEAD"],
  ["a trash can", { "d/b/.Trash/only": "Y" }, "b/.Trash"],
])("a folder with %s more is no duplicate", async ([, extra, path]) => {
  const config = { sources: [{ path: "d", exclude: ["**/.*", "**/*.tmp", "**/cache"] }] };
  const { folders, overlaps } = await search({ "d/a/f": "X", "d/b/f": "X", ...extra }, { config });
  expect(folders).toEqual([]);
  expect(overlaps).toMatchObject([{ folder: "a", other: "b", contained: true, onlyInFolder: [], onlyInOther: [path] }]);
});

test("entries that cannot be read make folders differ, even under one name", async () => {
  const prepare = ({ path }) => execFileSync("mkfifo", [path("d/a/pipe"), path("d/b/pipe")]);
  const { folders, overlaps } = await search({ "d/a/f": "X", "d/b/f": "X" }, { prepare });
  expect(folders).toEqual([]);
  expect(overlaps).toMatchObject([{ contained: false, onlyInFolder: ["a/pipe"], onlyInOther: ["b/pipe"] }]);
});

test("folders whose excluded files agree too are identical", async () => {
  const config = { sources: [{ path: "d", exclude: "**/.*" }] };
  const tree = { f: "X", ".same/g": "Y" };
  expect((await search({ ...under("d/a", tree), ...under("d/b", tree) }, { config })).folders).toEqual([["a", "b"]]);
});

test("a tree is contained in one that holds its files under other names", async () => {
  const { overlaps } = await search({
    ...under("d/card", TRIP),
    ...under("d/library", {
      "2019/1.jpg": "first",
      "2019/2.jpg": "second",
      "2020/3.jpg": "third",
      "2020/4.jpg": "new",
    }),
  });
  expect(overlaps).toMatchObject([
    { folder: "card", other: "library", contained: true, share: 1, onlyInOther: ["library/2020/4.jpg"] },
  ]);
});

test("trees that are nearly the same come with their share and the files that differ", async () => {
  const { folders, overlaps, sandbox } = await search({
    ...under("d/a", { ...numbered(9), "draft.txt": "one".padEnd(100) }),
    ...under("d/b", { ...numbered(9), "draft.txt": "two".padEnd(100) }),
    ...under("d/c", { "0.txt": numbered(1)["0.txt"], "own.txt": "other".padEnd(100) }),
  });
  expect(folders).toEqual([]);
  expect(overlaps).toEqual([
    {
      folder: "a",
      other: "b",
      contained: false,
      share: 0.9,
      sharedBytes: 900,
      sharedFiles: 9,
      onlyInFolder: ["a/draft.txt"],
      onlyInOther: ["b/draft.txt"],
    },
  ]);
  const { stdout } = await sandbox.run("dupes", "--folders", "d");
  expect(stdout).toContain("d/a/ is mostly in d/b/ (9 of 10 files, 900 B, 90% of its bytes)");
});

test("checkouts are compared whole, and nothing inside one is named", async () => {
  const checkout = { ".git/HEAD": "main", "src/main.c": "code", "lib/main.c": "code" };
  const { folders, exact } = await search({
    ...under("d/a", checkout),
    ...under("d/b", checkout),
    ...under("d/c", { ...checkout, ".git/HEAD": "work" }),
  });
  expect([folders, exact]).toEqual([[["a", "b"]], []]);
});

test("a snapshot made of hard links wastes nothing", async () => {
  const { groups } = await search({ "d/a/f": "data", "d/b/f": { sameAs: "d/a/f" } });
  expect(groups).toMatchObject([{ kind: "folder", files: ["a", "b"], wastedBytes: 0 }]);
});

test("a protected folder is the keeper", async () => {
  const config = { sources: ["d"], rules: [{ when: { path: { glob: "originals/**" } }, action: "protect" }] };
  const { folders } = await search({ ...under("d/a", TRIP), ...under("d/originals", TRIP) }, { config });
  expect(folders).toEqual([["originals", "a"]]);
});
