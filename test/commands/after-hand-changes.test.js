// `undo`, `purge`, `trash` and `restore` in a library that others have changed since the run.
import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { loadSettings } from "../../dist/config/load.js";
import { applyRestore, planRestore } from "../../dist/engine/restore/restore.js";
import { listTrashed } from "../../dist/engine/trash.js";
import { verifyPlaced } from "../../dist/engine/verify.js";
import { Progress } from "../../dist/model/progress.js";
import { createStagedSandbox, sorting } from "../support/stages.js";
import { jpegOf } from "../support/tags.js";

const filesIn = (sandbox, root) =>
  Object.entries(sandbox.readTree(root)).flatMap(([path, content]) => (content === null ? [] : path));

describe("a sidecar that was written after a run", () => {
  async function laidOutAnew(tree) {
    const sandbox = createStagedSandbox({ tree, config: sorting("move", "old/{{name}}") });
    await sandbox.apply();
    sandbox.configure(sorting("move", "new/x-{{name}}"));
    await sandbox.apply();
    return sandbox;
  }

  test("follows its photo through each undo", async () => {
    const sandbox = await laidOutAnew({ "in/a.jpg": jpegOf("a"), "in/b.jpg": jpegOf("b") });
    sandbox.write({ "out/new/x-a.jpg.xmp": "stars", "out/new/x-b.xmp": "tags", "out/new/x-c.xmp": "of no file" });
    await sandbox.undo();
    expect(filesIn(sandbox, "out").sort()).toEqual([
      "new/x-c.xmp",
      "old/a.jpg",
      "old/a.jpg.xmp",
      "old/b.jpg",
      "old/b.xmp",
    ]);
    await sandbox.undo();
    expect(sandbox.readTree("in")).toMatchObject({ "a.jpg.xmp": "stars", "b.xmp": "tags" });
  });

  test("stays with another file of its stem, and overwrites nothing", async () => {
    const sandbox = await laidOutAnew({ "in/a.jpg": jpegOf("a"), "in/b.jpg": jpegOf("b") });
    sandbox.write({
      "out/new/x-a.png": "mine",
      "out/new/x-a.xmp": "of the PNG",
      "out/new/x-b.jpg.xmp": "new",
      "out/old/b.jpg.xmp": "old",
    });
    expect(await sandbox.tryUndo()).toMatch(/^[^\n]*x-b\.jpg\.xmp.*that name is taken[^\n]*$/);
    expect(sandbox.readTree("out")).toMatchObject({
      "new/x-a.xmp": "of the PNG",
      "new/x-b.jpg.xmp": "new",
      "old/b.jpg.xmp": "old",
    });
  });
});

describe("the undo of a copy that was moved by hand", () => {
  async function moved() {
    const sandbox = createStagedSandbox({ tree: { "in/a.txt": "A", "in/b.txt": "B" }, config: sorting("copy") });
    await sandbox.apply();
    fs.renameSync(sandbox.path("out/a.txt"), sandbox.path("out/mine.txt"));
    return sandbox;
  }

  test("says where it stays, and can be finished once it is back", async () => {
    const sandbox = await moved();
    sandbox.remove("out/b.txt");
    await sandbox.apply();
    expect(await sandbox.tryUndo()).toBe(
      "problem: Did not remove out/a.txt: it has been moved to out/mine.txt since, and stays there.",
    );
    fs.renameSync(sandbox.path("out/mine.txt"), sandbox.path("out/a.txt"));
    await sandbox.undo(1);
    expect(sandbox.readTree()).toEqual({ "in/a.txt": "A", "in/b.txt": "B" });
  });

  test("warns if no apply has seen where it went", async () => {
    const sandbox = await moved();
    expect(await sandbox.tryUndo()).toBe("warning: out/a.txt had been moved or deleted by hand.");
    expect(sandbox.readTree("out")).toEqual({ "mine.txt": "A" });
  });
});

describe("a duplicate in the trash", () => {
  async function withDuplicate() {
    const config = sorting("move", "{{name}}", { duplicates: { exact: "trash" } });
    const sandbox = createStagedSandbox({ tree: { "in/a.jpg": jpegOf("a"), "in/a copy.jpg": jpegOf("a") }, config });
    await sandbox.apply();
    return sandbox;
  }

  test("is purged when its keeper was moved by hand, unless that has changed too", async () => {
    const sandbox = await withDuplicate();
    fs.renameSync(sandbox.path("out/a.jpg"), sandbox.path("out/best.jpg"));
    await sandbox.apply();
    sandbox.write({ "out/best.jpg": jpegOf("a", "five stars") });
    expect(await sandbox.tryPurge()).toContain("its keeper out/best.jpg has changed");
    sandbox.write({ "out/best.jpg": jpegOf("a") });
    expect([await sandbox.tryPurge(), sandbox.trashOf("in")]).toEqual(["", {}]);
  });

  test("is not passed over in silence by another clone of the config", async () => {
    const sandbox = await withDuplicate();
    const [file, progress] = [sandbox.path("clone.json"), new Progress({})];
    fs.writeFileSync(file, JSON.stringify({ version: 1, ...sorting("move") }));
    expect(await listTrashed(await loadSettings({ file }), { progress })).toEqual([]);
    expect(progress.notices).toMatchObject([{ message: expect.stringContaining(`belongs to ${sandbox.configFile}`) }]);
  });
});

describe("a placed file that a rule has trashed", () => {
  async function withTrashed() {
    const sandbox = createStagedSandbox({
      tree: { "in/a": "a", "in/b": "b" },
      config: sorting("move", "{{name}}", { id: "a1" }),
    });
    await sandbox.apply();
    sandbox.configure(sorting("move", "", { id: "a1", rules: [{ action: "trash" }] }));
    await sandbox.apply();
    const [settings, session] = [await sandbox.settings(), { progress: new Progress({}) }];
    return {
      ...sandbox,
      loseState: () => fs.rmSync(settings.state, { recursive: true }),
      restore: async (name) =>
        applyRestore(await planRestore(settings, session, [sandbox.path(name)]), settings, session),
      verify: () => verifyPlaced(settings, session),
    };
  }

  test("is managed again when a new computer restores it", async () => {
    const sandbox = await withTrashed();
    sandbox.loseState();
    await sandbox.restore("out/a");
    expect([await sandbox.verify(), await sandbox.plan()]).toEqual([{ intact: 1, findings: [] }, []]);
  });

  test("does not go back to the trash with its restore, once that run is undone", async () => {
    const sandbox = await withTrashed();
    await sandbox.restore("out/a");
    for (const run of [2, 3]) await sandbox.undo(run);
    expect([sandbox.readTree("out"), sandbox.trashOf("out")]).toEqual([{ a: "a", b: "b" }, {}]);
    await sandbox.undo(1);
    expect(sandbox.readTree("in")).toEqual({ a: "a", b: "b" });
  });
});
