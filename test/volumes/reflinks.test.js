import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import fs from "node:fs";
import { expect, test } from "vitest";
import { digestOf } from "../support/sandbox.js";
import { createStagedSandbox, deduping, sorting } from "../support/stages.js";
import { folderOn } from "../support/volumes.js";

const content = randomBytes(200_000);

/** Where a file's bytes lie on the disk. */
const extentsOf = (path) => execFileSync("xfs_bmap", [path], { encoding: "utf8" }).replace(path, "");

test("a reflink shares its source's blocks, and changes apart from it", async (context) => {
  const tree = { "in/f": { content, mtime: 1e12, mode: 0o400 } };
  const sandbox = createStagedSandbox({ root: folderOn(context, "xfs"), tree, config: sorting("reflink") });
  const before = sandbox.snapshot();
  await sandbox.apply();
  expect(extentsOf(sandbox.path("out/f"))).toBe(extentsOf(sandbox.path("in/f")));
  expect([sandbox.snapshot()["out/f"], await sandbox.plan()]).toEqual([before["in/f"], []]);
  fs.appendFileSync(sandbox.path("out/f"), "more");
  expect(digestOf(sandbox.path("out/f"))).not.toBe(digestOf(sandbox.path("in/f")));
  expect(await sandbox.tryUndo()).toContain("Did not remove out/f");
});

test("a duplicate becomes a reflink once, and comes back after a purge", async (context) => {
  const tree = { "in/f": content, "in/g": { content, mtime: 1e12, mode: 0o600 } };
  const sandbox = createStagedSandbox({ root: folderOn(context, "xfs"), tree, config: deduping(["in"], "reflink") });
  const before = sandbox.snapshot();
  expect(extentsOf(sandbox.path("in/g"))).not.toBe(extentsOf(sandbox.path("in/f")));
  await sandbox.apply();
  expect(extentsOf(sandbox.path("in/g"))).toBe(extentsOf(sandbox.path("in/f")));
  expect([await sandbox.plan(), await sandbox.tryPurge()]).toEqual([[], ""]);
  await sandbox.undo();
  expect(sandbox.snapshot({ folderTimes: false })).toMatchObject({ "in/f": before["in/f"], "in/g": before["in/g"] });
});

test("where there are no reflinks, none is replaced by a copy", async (context) => {
  const sandbox = createStagedSandbox({
    root: folderOn(context, "tmpfs"),
    tree: { "in/f": "X" },
    config: sorting("reflink"),
  });
  expect(await sandbox.tryPlan()).toMatch(/(problem|error): .*reflink/);
  await sandbox.tryApply();
  expect(sandbox.readTree()).toEqual({ "in/f": "X" });
});
