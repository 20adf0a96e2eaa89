import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { createLibrarySandbox } from "../support/library.js";

const BY_NAME = [{ layout: "{{name}}" }];

/** Applies, checks that the next plan is empty, gives the tree and the sandbox to `check`, then undoes. */
async function applied(tree, { transfer = "move", ...config }, check) {
  const sandbox = createLibrarySandbox({
    tree,
    config: { sources: [{ path: "in", transfer }], target: "out", rules: BY_NAME, ...config },
  });
  const before = sandbox.snapshot();
  await sandbox.apply();
  expect(await sandbox.plan()).toEqual([]);
  check(sandbox.readTree(), sandbox);
  await sandbox.undo();
  expect(sandbox.snapshot()).toEqual(before);
}

const inodeOf = (sandbox, name) => fs.lstatSync(sandbox.path(name)).ino;

test.each(["copy", "move", "hardlink", "symlink"])("transfer: %s keeps the time and the mode", async (transfer) => {
  const tree = { "in/d/a": { content: "a", mtime: "2009-01-02T03:04:05.678Z", mode: 0o640 } };
  await applied(tree, { transfer }, (after, sandbox) => {
    const placed = transfer === "symlink" ? { link: sandbox.path("in/d/a") } : "a";
    expect(after).toEqual(transfer === "move" ? { in: null, "out/a": "a" } : { "in/d/a": "a", "out/a": placed });
    expect(fs.statSync(sandbox.path("out/a"))).toMatchObject({
      mtime: new Date(tree["in/d/a"].mtime),
      mode: 0o100640,
      nlink: transfer === "hardlink" ? 2 : 1,
    });
  });
});

test("a symlink is carried as a link, and never followed", async () => {
  const tree = { "in/link": { link: "../elsewhere" }, "elsewhere/a": "a" };
  await applied(tree, { transfer: "copy" }, (after) =>
    expect(after).toEqual({ ...tree, "out/link": { link: "../elsewhere" } }),
  );
});

describe("duplicates.exact", () => {
  const tree = { "in/a.txt": "X", "in/d/a copy.txt": "X" };
  test.each([
    ["skip", { "in/d/a copy.txt": "X" }],
    ["trash", { in: null }],
    ["redirect", { in: null, "out/Duplicates/d/a copy.txt": "X" }],
    ["rename", { in: null, "out/a copy.txt": "X" }],
    ["hardlink", { in: null, "out/a copy.txt": "X" }],
    ["symlink", { in: null, "out/a copy.txt": { link: "a.txt" } }],
  ])("%s", async (exact, others) => {
    await applied(tree, { duplicates: { exact } }, (after, sandbox) => {
      expect(after).toEqual({ "out/a.txt": "X", ...others });
      if (others["out/a copy.txt"])
        expect(inodeOf(sandbox, "out/a.txt") === inodeOf(sandbox, "out/a copy.txt")).toBe(exact === "hardlink");
    });
  });

  test("trash leaves a read-only source alone", async () => {
    await applied(tree, { transfer: "copy", duplicates: { exact: "trash" } }, (after) =>
      expect(after).toEqual({ ...tree, "out/a.txt": "X" }),
    );
  });

  test("redirect takes a layout and a target of its own", async () => {
    await applied(tree, { duplicates: { exact: "redirect", layout: "{{size}}/{{name}}", target: "spare" } }, (after) =>
      expect(after).toEqual({ in: null, "out/a.txt": "X", "spare/1/a copy.txt": "X" }),
    );
  });

  test("with no target, a link takes the duplicate's place", async () => {
    await applied(tree, { target: undefined, duplicates: { exact: "symlink" } }, (after) =>
      expect(after).toEqual({ "in/a.txt": "X", "in/d/a copy.txt": { link: "../a.txt" } }),
    );
  });

  test("content that the target holds is not brought in again", async () => {
    await applied({ ...tree, "in/b": "Y", "out/mine/x": "X" }, { transfer: "copy" }, (after) =>
      expect(Object.keys(after).filter((path) => path.startsWith("out"))).toEqual(["out/b", "out/mine/x"]),
    );
  });
});

test.each([
  [["oldest"], "two/deep/er/old copy"],
  [["newest"], "one/d/3f2a9c1be07d4a55"],
  [["clean-name", "readable-name"], "two/holiday"],
  [["shortest-name"], "two/deep/er/b (1)"],
  [["shortest-path"], "two/holiday"],
  [["largest", "smallest", "source-order"], "one/d/3f2a9c1be07d4a55"],
  [[{ prefer: { path: { glob: "deep/**" } } }], "two/deep/er/b (1)"],
])("keep: %j keeps %s", async (keep, keeper) => {
  const names = ["two/deep/er/old copy", "two/holiday", "two/deep/er/b (1)", "one/d/3f2a9c1be07d4a55"];
  const tree = Object.fromEntries(names.map((name, index) => [name, { content: "X", mtime: 1e12 + index * 1e9 }]));
  const sources = ["one", "two"].map((path) => ({ path, transfer: "move" }));
  await applied(tree, { sources, target: undefined, keep, duplicates: { exact: "trash" } }, (after) =>
    expect(Object.keys(after).filter((path) => after[path] === "X")).toEqual([keeper]),
  );
});

test.each([
  [{ conflicts: "rename" }, { in: null, "out/a.tar.gz": "old", "out/a_2.tar.gz": "new" }],
  [{ conflictSuffix: " ({{n}})" }, { in: null, "out/a.tar.gz": "old", "out/a (2).tar.gz": "new" }],
  [{ conflicts: "skip" }, { "in/d/a.tar.gz": "new", "out/a.tar.gz": "old" }],
  [{ conflicts: "overwrite" }, { in: null, "out/a.tar.gz": "new" }],
  [{ conflicts: "redirect" }, { in: null, "out/a.tar.gz": "old", "out/Conflicts/d/a.tar.gz": "new" }],
])("a conflict under %j", async (config, expected) => {
  await applied({ "in/d/a.tar.gz": "new", "out/a.tar.gz": "old" }, config, (after) => expect(after).toEqual(expected));
});

describe("actions", () => {
  const tree = {
    "in/ignored": "X",
    "in/d/z protected copy": "Y",
    "in/y": "Y",
    "in/x": "X",
    "in/junk": "J",
    "in/d/odd": "O",
  };
  const named = (glob, action) => ({ when: { name: { glob } }, action });
  const rules = [
    named("ignored", "ignore"),
    named("*protected*", "protect"),
    named("junk", "trash"),
    named("odd", "quarantine"),
    ...BY_NAME,
  ];
  const kept = { "in/ignored": "X", "in/d/z protected copy": "Y" };

  test("ignore hides a file, protect makes it the keeper, and trash and quarantine take it away", async () => {
    await applied(tree, { rules, duplicates: { exact: "trash" } }, (after) =>
      expect(after).toEqual({ ...kept, "out/x": "X", "out/_Quarantine/d/odd": "O" }),
    );
  });

  test("with no target, the quarantine lies in the source", async () => {
    await applied(tree, { rules, target: undefined }, (after) =>
      expect(after).toEqual({ ...kept, "in/x": "X", "in/y": "Y", "in/_Quarantine/d/odd": "O" }),
    );
  });

  test("no action changes a read-only source", async () => {
    await applied(tree, { rules, transfer: "copy" }, (after) =>
      expect(after).toEqual({ ...tree, "out/x": "X", "out/_Quarantine/d/odd": "O" }),
    );
  });
});

test("a rule whose layout lacks a fact passes the file on, and a rule can have a target of its own", async () => {
  const rules = [
    { when: { name: { matches: "^(?<year>\\d{4})?" } }, layout: "{{match.year}}/{{name}}" },
    { layout: "{{ext}}/{{name}}", target: "rest" },
  ];
  await applied({ "in/2020 a": "a", "in/b.txt": "b", "in/c": "c" }, { rules }, (after) =>
    expect(after).toEqual({ "out/2020/2020 a": "a", "rest/txt/b.txt": "b", "in/c": "c" }),
  );
});

test("a new target may lie inside a read-only source", async () => {
  await applied({ "in/a": "a" }, { transfer: "copy", target: "in/sorted" }, (after) =>
    expect(after).toEqual({ "in/a": "a", "in/sorted/a": "a" }),
  );
});

test("only the folders that a run empties are removed", async () => {
  await applied({ "in/d/e/a": "a", "in/empty": null }, {}, (after) =>
    expect(after).toEqual({ "in/empty": null, "out/a": "a" }),
  );
});
