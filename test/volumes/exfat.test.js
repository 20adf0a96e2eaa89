import fs from "node:fs";
import { expect, test } from "vitest";
import { contents, readTree, writeTree } from "../support/sandbox.js";
import { createStagedSandbox, deduping, sorting, startWithSignal } from "../support/stages.js";
import { folderOn } from "../support/volumes.js";

/** Brings a tree to exFAT, and checks that the next plan is empty and that undo is exact. Gives what lay there. */
async function roundTrip(context, transfer, tree) {
  const target = folderOn(context, "exfat");
  const sandbox = createStagedSandbox({ tree, config: sorting(transfer, "{{path}}", { target }) });
  const before = sandbox.snapshot();
  await sandbox.apply();
  const placed = readTree(target);
  expect(await sandbox.plan()).toEqual([]);
  expect(await sandbox.json("verify")).toMatchObject({ findings: [] });
  await sandbox.undo();
  expect([sandbox.snapshot(), fs.readdirSync(target)]).toEqual([before, []]);
  return placed;
}

const NAMES = {
  ...{ A: "A", a: "a_2", "D/x": "D/x", "d/X": "D/X_2", "\u00e9": "\u00e9_2", "\u00c9": "\u00c9", "e\u0301": "e\u0301" },
  ...{
    "CON.txt": "CON_.txt",
    "b:c": "b_c",
    "b?c": "b_c_2",
    "x.": "x_",
    x: "x",
    "y\n/z ": "y_/z_",
    "caf\udce9": "caf_",
  },
};

test.for(["copy", "move"])(
  "a %s to exFAT settles letter case, forbidden names and coarse times",
  async (transfer, context) => {
    const names = Object.keys(NAMES);
    const file = (index) => ({ content: `${index}`, mtime: 1.5e12 + 1237 * index, mode: 0o640 });
    const tree = Object.fromEntries(names.map((name, index) => [`in/${name}`, file(index)]));
    const expected = Object.fromEntries(names.map((name, index) => [NAMES[name], `${index}`]));
    expect(await roundTrip(context, transfer, tree)).toEqual(expected);
  },
);

test("a checkout with hard links and empty entries goes there and back", async (context) => {
  const tree = {
    "in/r/.git/HEAD": "ref",
    "in/r/same": { sameAs: "in/r/.git/HEAD" },
    "in/r/none": null,
    "in/r/nil": "",
  };
  expect(await roundTrip(context, "move", tree)).toEqual({
    "r/.git/HEAD": "ref",
    "r/same": "ref",
    "r/none": null,
    "r/nil": "",
  });
});

test.for([
  ["names that differ in case", { "in/r/Makefile": "1", "in/r/makefile": "2" }],
  ["a forbidden name", { "in/r/a:b": "1" }],
  ["a symlink", { "in/r/l": { link: ".git" } }],
])("a checkout with %s stays where it is, whole", async ([, inside], context) => {
  const [target, tree] = [folderOn(context, "exfat"), { "in/r/.git/HEAD": "ref", ...inside }];
  const sandbox = createStagedSandbox({ tree, config: sorting("move", "{{name}}", { target }) });
  expect((await sandbox.tryPlan()) + (await sandbox.tryApply())).toMatch(/(problem|error): .*in\/r/);
  expect([sandbox.readTree(), readTree(target)]).toEqual([tree, {}]);
});

test("a change of letter case is a rename, of a file or of its folder", async (context) => {
  const root = folderOn(context, "exfat");
  const tree = { "p.JPG": "X", "Dir/q.JPG": "Y" };
  writeTree(root, tree);
  const config = deduping([root], "trash", { target: root, rules: [{ layout: "{{lower path}}" }] });
  const sandbox = createStagedSandbox({ config });
  await sandbox.apply();
  expect(readTree(root)).toEqual({ "p.jpg": "X", "Dir/q.jpg": "Y" });
  expect(await sandbox.plan()).toEqual([]);
  await sandbox.undo();
  expect(readTree(root)).toEqual(tree);
});

test("a folder that is named in two ways is one folder", async (context) => {
  const root = folderOn(context, "exfat");
  writeTree(root, { "dir/f": "X" });
  const sandbox = createStagedSandbox({ config: deduping([`${root}/dir`, `${root}/DIR`]) });
  expect([await sandbox.groups(), await sandbox.plan()]).toEqual([[], []]);
});

test("a name that is taken in another case after the plan is not replaced", async (context) => {
  const target = folderOn(context, "exfat");
  const tree = { "in/f": "X", "in/g": "G" };
  const sandbox = createStagedSandbox({ tree, config: sorting("move", "{{name}}", { target }) });
  await sandbox.save();
  writeTree(target, { F: "Y", G: "" });
  expect((await sandbox.tryApply()).match(/name is taken/g)).toHaveLength(2);
  expect([sandbox.readTree(), readTree(target)]).toEqual([tree, { F: "Y", G: "" }]);
});

test.for(["hardlink", "symlink", "reflink"])("a %s is refused, with no fallback", async (mode, context) => {
  const root = folderOn(context, "exfat");
  writeTree(root, { f: "X", g: "X" });
  const sandbox = createStagedSandbox({ config: deduping([root], mode) });
  expect(await sandbox.tryPlan()).toMatch(/(problem|error): /);
  await sandbox.tryApply();
  expect(readTree(root)).toEqual({ f: "X", g: "X" });
});

test("the trash lies on the volume itself, and a purged duplicate comes back", async (context) => {
  const root = folderOn(context, "exfat");
  writeTree(root, { f: "X", "sub/g": "X" });
  const sandbox = createStagedSandbox({ config: deduping([root]) });
  await sandbox.apply();
  expect(Object.keys(readTree(`${root}/.refinery-trash`)).join()).toContain("sub/g");
  expect([await sandbox.tryPurge(), fs.readdirSync(root)]).toEqual(["", ["f"]]);
  await sandbox.undo();
  expect(readTree(root)).toEqual({ f: "X", "sub/g": "X" });
});

test("a file that is rewritten within one tick of the volume's clock is no duplicate any more", async (context) => {
  const root = folderOn(context, "exfat");
  const file = (content) => ({ content, mtime: 1.5e12 });
  writeTree(root, { f: file("X"), g: file("X") });
  const sandbox = createStagedSandbox({ config: deduping([root]) });
  await sandbox.save();
  writeTree(root, { g: file("Y") });
  expect(await sandbox.tryApply()).toContain("no longer the same");
  expect(readTree(root)).toEqual({ f: "X", g: "Y" });
});

test.for(["SIGKILL renameSync 1", "SIGKILL renameSync 2 before", "SIGKILL renameSync 3 before"])(
  "a move within exFAT that gets %s is finished, and undone",
  async (at, context) => {
    const root = folderOn(context, "exfat");
    const tree = { "in/a": "A", "in/empty": "", "in/r/.git/HEAD": "ref" };
    writeTree(root, tree);
    const sources = [{ path: `${root}/in`, transfer: "move" }];
    const sandbox = createStagedSandbox({ config: sorting("move", "{{name}}", { sources, target: `${root}/out` }) });
    const held = contents(root);
    await sandbox.save();
    expect((await startWithSignal(sandbox, at, "apply", "saved.plan").result).signal).toBe("SIGKILL");
    expect(contents(root)).toEqual(held);
    expect(await sandbox.tryApply()).not.toMatch(/problem|error/);
    expect(readTree(root)).toEqual({ in: null, "out/a": "A", "out/empty": "", "out/r/.git/HEAD": "ref" });
    await sandbox.undo();
    expect(readTree(root)).toEqual(tree);
  },
);
