import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { findDuplicates } from "../../dist/index.js";
import { localDisk } from "../../dist/volumes/local/disk.js";
import { intercepted, systemError } from "../faults/disks.js";
import { createStagedSandbox, deduping, sorting } from "../support/stages.js";
import { mount } from "../support/volumes.js";
import { letFilesAge } from "../support/time.js";

const DUPLICATES = { "in/f": "X", "in/g": "X" };
const MODES = ["trash", "hardlink", "symlink"];

describe("one file is never taken for two", () => {
  test("in a folder that is given twice, or lies in another", async () => {
    const sandbox = createStagedSandbox({ tree: { "a/b/f": "X" }, config: deduping(["a", "a", "a/b", "a/b/../b/"]) });
    expect([await sandbox.groups(), await sandbox.plan()]).toEqual([[], []]);
    const { summary } = await findDuplicates(["a", "a", "a/b"].map(sandbox.path), { cache: false });
    expect(summary).toMatchObject({ files: 1, groups: 0 });
  });

  test("in a folder that a symlink leads to again, or in a loop", async () => {
    const tree = { "a/b/f": "X", l: { link: "a" }, inner: { link: "a/b" }, "a/up": { link: ".." } };
    const sandbox = createStagedSandbox({ tree, config: deduping(["a", "l", "inner"]) });
    expect([await sandbox.groups(), await sandbox.plan()]).toEqual([[], []]);
  });

  test.for([[["."]], [["a", "m"]], [["m", "a/b"]]])(
    "through a bind mount, with the sources %s",
    async ([roots], context) => {
      const sandbox = createStagedSandbox({ tree: { "a/b/f": "X" }, config: deduping(roots) });
      mount(context, sandbox.path("m"), "--bind", sandbox.path("a"));
      expect([await sandbox.groups(), await sandbox.plan()]).toEqual([[], []]);
    },
  );

  test.for([0n, 1_000_000n])("through a second mount whose inodes differ by %s", async (offset, context) => {
    const sandbox = createStagedSandbox({ tree: { "in/a/f": "X", "in/m/f": "X" }, config: deduping(["in"]) });
    fs.utimesSync(sandbox.path("in/a/f"), 1e9, 1e9);
    fs.utimesSync(sandbox.path("in/m/f"), 1e9, 1e9);
    expect(await sandbox.save()).toEqual(["trash in/m/f"]);
    mount(context, sandbox.path("in/m"), "--bind", sandbox.path("in/a"));
    const disk = intercepted(localDisk, ({ name, paths }, proceed) => {
      const result = proceed();
      const isShared = name.endsWith("stat") && result && paths[0].includes("/in/m/");
      return isShared ? { ...result, inode: result.inode + offset } : result;
    });
    expect(await sandbox.tryApply({ disk })).toMatch(/problem: Did not trash in\/m\/f: .*(file itself|one file)/);
    expect(sandbox.readTree("in/a")).toEqual({ f: "X" });
    expect(sandbox.trashOf("in")).toEqual({});
  });

  test.each(MODES)(
    "a symlink is no keeper for %s, also if it takes the keeper's place after the plan",
    async (mode) => {
      const tree = { "a/l": { link: "../b/f" }, "b/f": "X" };
      const sandbox = createStagedSandbox({ tree, config: deduping(["a", "b"], mode) });
      expect(await sandbox.plan()).toEqual([]);

      sandbox.remove("a/l");
      sandbox.write({ "a/l": "X" });
      await sandbox.save();
      sandbox.remove("a/l");
      sandbox.write({ "a/l": tree["a/l"] });
      expect(await sandbox.tryApply()).toMatch(/Did not trash b\/f: it may be the last copy/);
      expect(sandbox.readTree()).toEqual(tree);
    },
  );

  test("the keeper's folder has become a symlink to that of the duplicate", async () => {
    const sandbox = createStagedSandbox({ tree: { "in/a/f": "X", "in/b/f": "X" }, config: deduping(["in"]) });
    expect(await sandbox.save()).toEqual(["trash in/b/f"]);
    sandbox.remove("in/a");
    sandbox.write({ "in/a": { link: "b" } });
    expect(await sandbox.tryApply()).toMatch(/Did not trash in\/b\/f/);
    expect(sandbox.readTree("in/b")).toEqual({ f: "X" });
  });

  test("hard links are one file with two names, and none are made unasked", async () => {
    const tree = { "in/f": "XXX", "in/g": { sameAs: "in/f" } };
    const sandbox = createStagedSandbox({ tree, config: deduping(["in"]) });
    expect([await sandbox.groups(), await sandbox.plan()]).toEqual([[], []]);

    sandbox.write({ "in/h": "XXX" });
    expect((await findDuplicates(await sandbox.load())).summary.wastedBytes).toBe(3);
    expect(await sandbox.plan()).toEqual(["trash in/h"]);
    sandbox.configure(sorting("copy", "{{name}}", { duplicates: { exact: "rename" } }));
    await sandbox.apply();
    expect(["in/f", "in/h", "out/h"].map((name) => fs.statSync(sandbox.path(name)).nlink)).toEqual([2, 1, 1]);
  });
});

describe("no false or stale duplicate is retired", () => {
  test("empty files", async () => {
    const sandbox = createStagedSandbox({
      tree: { "in/__init__.py": "", "in/done.flag": "" },
      config: deduping(["in"]),
    });
    expect([await sandbox.groups(), await sandbox.plan()]).toEqual([[], []]);
  });

  test.each([0, 4096, 400_001, 2 ** 19, 2 ** 20 - 1])("files that differ only at byte %i", async (position) => {
    const bytes = Buffer.alloc(2 ** 20, "X");
    const other = Buffer.from(bytes).fill("Y", position, position + 1);
    const sandbox = createStagedSandbox({ tree: { "in/f": bytes, "in/g": bytes }, config: deduping(["in"]) });
    expect(await sandbox.save()).toEqual(["trash in/g"]);
    sandbox.rewriteUnseen("in/g", other);
    expect(await sandbox.tryApply()).toMatch(/no longer the same as in\/f/);
    expect([await sandbox.groups(), sandbox.trashOf("in")]).toEqual([[], {}]);
  });

  test("files that cannot be read", async () => {
    const sandbox = createStagedSandbox({ tree: DUPLICATES, config: deduping(["in"]) });
    await sandbox.save();
    const disk = intercepted(localDisk, ({ name }, proceed) => {
      if (name === "file.read") throw systemError("EIO");
      return proceed();
    });
    expect(await sandbox.tryApply({ disk })).toMatch(/Did not trash in\/g: .*EIO/);
    expect(sandbox.readTree()).toEqual(DUPLICATES);
  });

  const CHANGES = {
    "the duplicate is edited": (sandbox) => sandbox.write({ "in/g": { content: "Y", mtime: 1e12 } }),
    "the keeper is edited": (sandbox) => sandbox.write({ "in/f": { content: "Y", mtime: 1e12 } }),
    "the duplicate is edited and keeps its time": (sandbox) => sandbox.rewriteUnseen("in/g", "Y"),
    "the keeper is edited and keeps its time": (sandbox) => sandbox.rewriteUnseen("in/f", "Y"),
    "the keeper is gone": (sandbox) => sandbox.remove("in/f"),
  };
  describe.each(MODES)("by %s", (mode) => {
    test.each(Object.keys(CHANGES))("if %s after the plan", async (change) => {
      const sandbox = createStagedSandbox({ tree: DUPLICATES, config: deduping(["in"], mode) });
      await sandbox.save();
      CHANGES[change](sandbox);
      const changed = sandbox.readTree();
      expect(await sandbox.tryApply()).toMatch(/problem: Did not trash in\/g/);
      expect([sandbox.readTree(), sandbox.trashOf("in")]).toEqual([changed, {}]);
    });
  });

  test("a file whose digest is in the cache, and that is rewritten with its size and time", async () => {
    const [bytes, other] = ["X", "Y"].map((middle) => `${"-".repeat(100_000)}${middle}${"-".repeat(100_000)}`);
    const tree = { "in/f": { content: bytes, mtime: 1e12 }, "in/g": { content: bytes, mtime: 1e12 } };
    const rules = [{ when: { sha256: "0" }, action: "ignore" }];
    const sandbox = createStagedSandbox({ tree, config: deduping(["in"], "trash", { rules }) });
    await letFilesAge();
    expect(await sandbox.plan()).toEqual(["trash in/g"]);
    sandbox.rewriteUnseen("in/g", other);
    expect([await sandbox.groups(), await sandbox.plan()]).toEqual([[], []]);
  });

  test.each([
    ".Trash-1000/files",
    ".Trashes/501",
    ".local/share/Trash/files",
    "$RECYCLE.BIN/S-1-5",
    "#recycle",
    ".snapshots/1",
    ".zfs/snapshot/daily",
    ".refinery-trash/1",
    "_Quarantine",
  ])("a file whose only other copy lies in %s", async (folder) => {
    const tree = { "in/long name (1)": "X", [`in/${folder}/f`]: "X" };
    const sandbox = createStagedSandbox({ tree, config: deduping(["in"], "trash", { keep: ["shortest-name"] }) });
    await sandbox.apply();
    expect(sandbox.readTree("in")["long name (1)"]).toBe("X");
  });

  test("files with one name, size and date", async () => {
    const tree = {
      "in/2019/DSC_1.jpg": { content: "X", mtime: 1e12 },
      "in/2023/DSC_1.jpg": { content: "Y", mtime: 1e12 },
    };
    const sandbox = createStagedSandbox({
      tree,
      config: sorting("move", "{{name}}", { duplicates: { exact: "trash" } }),
    });
    await sandbox.apply();
    expect(sandbox.readTree("out")).toEqual({ "DSC_1.jpg": "X", "DSC_1_2.jpg": "Y" });
  });
});

test("nothing inside a checkout or a bundle is retired or moved by itself", async () => {
  const tree = {
    ...{ "in/r1/.git/HEAD": "ref", "in/r1/LICENSE": "MIT", "in/r1/own": "1" },
    ...{ "in/r2/.git/HEAD": "ref", "in/r2/LICENSE": "MIT", "in/r2/own": "2" },
    ...{ "in/A.app/x": "X", "in/A.app/a": "a", "in/B.app/x": "X", "in/P.photoslibrary/originals/x": "X" },
  };
  const rules = [{ when: { name: ["x", "LICENSE"] }, action: "trash" }];
  const sandbox = createStagedSandbox({ tree, config: deduping(["in"], "trash", { rules }) });
  expect((await sandbox.plan()).filter((line) => /\/.*\//.test(line))).toEqual([]);
});

describe("a protected folder", () => {
  const tree = {
    "all/ref/a/f": "X",
    "all/ref/b/f": "X",
    "all/in/f": "X",
    "all/ref/taken": "old",
    "all/in/taken": "new",
  };
  const protect = { when: { path: { glob: "ref/**" } }, action: "protect" };

  test.each([...MODES, "redirect"])("loses nothing to %s, nor to an overwrite", async (mode) => {
    const rules = [protect, { when: { name: "taken" }, layout: "ref/taken" }];
    const config = deduping(["all"], mode, { rules, target: "all", conflicts: "overwrite" });
    const sandbox = createStagedSandbox({ tree, config });
    await sandbox.apply();
    expect(sandbox.readTree("all/ref")).toMatchObject({ "a/f": "X", "b/f": "X", taken: "old" });
    expect(sandbox.trashOf("all")).toEqual(mode === "redirect" ? {} : { "in/f": "X" });
  });

  test.each(["all/ref/b/f", "all/ref/b"])("loses nothing to a plan that is edited to trash %s", async (path) => {
    const sandbox = createStagedSandbox({ tree, config: deduping(["all"], "trash", { rules: [protect] }) });
    expect(await sandbox.save()).toEqual(["trash all/in/f"]);
    fs.writeFileSync(sandbox.planFile, fs.readFileSync(sandbox.planFile, "utf8").replace('all/in/f"', `${path}"`));
    expect(await sandbox.tryApply()).toMatch(/error: .* is protected/);
    expect(sandbox.readTree()).toEqual(tree);
  });
});
