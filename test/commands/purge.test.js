import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { localDisk } from "../../dist/volumes/local/disk.js";
import { failing, intercepted } from "../faults/disks.js";
import { jpeg, scene } from "../support/scenes.js";
import { createStagedSandbox, deduping, sorting } from "../support/stages.js";

const tree = { "in/f": "X", "in/sub/g": { content: "X", mtime: 1e12, mode: 0o600 }, "in/junk.tmp": "junk" };
const config = deduping(["in"], "trash", {
  keep: ["shortest-path"],
  rules: [{ when: { any: [{ ext: "tmp" }, { kind: "folder" }] }, action: "trash" }],
});

async function trashed(options) {
  const sandbox = createStagedSandbox({ tree, config, ...options });
  const before = sandbox.snapshot();
  await sandbox.apply();
  return { sandbox, before };
}

test("purge needs consent, spares what is younger than --older-than, and leaves no trash folder", async () => {
  const { sandbox } = await trashed();
  expect(await sandbox.attempt("purge")).toMatchObject({ code: 1, stderr: expect.stringContaining("--yes") });
  expect((await sandbox.run("purge", "--yes", "--older-than", "30d")).stdout).toBe("Nothing was purged.\n");
  expect(sandbox.trashOf("in")).toEqual({ "sub/g": "X", "junk.tmp": "junk" });
  expect((await sandbox.run("purge", "--yes")).stdout).toBe("Purged 2 files (5 B).\n");
  expect(fs.readdirSync(sandbox.path("in"))).toEqual(["f"]);
});

test("a purged duplicate can be undone, with its own time and mode; other purged files are reported", async () => {
  const { sandbox, before } = await trashed();
  await sandbox.tryPurge();
  expect(await sandbox.tryUndo()).toMatch(/^problem: .*junk.tmp: it has been purged from the trash.$/);
  expect(sandbox.snapshot()).toEqual({ ...before, "in/junk.tmp": undefined });
});

test("a purged duplicate is not rebuilt from a keeper that has been edited", async () => {
  const { sandbox } = await trashed();
  await sandbox.tryPurge();
  sandbox.rewriteUnseen("in/f", "Y");
  expect(await sandbox.tryUndo()).toMatch(/in\/sub\/g: its content is not what it was/);
  expect(sandbox.readTree()).toEqual({ "in/f": "Y" });
});

describe("a duplicate stays, and is reported, if its keeper", () => {
  const replaceByLink = (sandbox) => {
    const [run] = fs.readdirSync(sandbox.path("in/.refinery-trash"));
    sandbox.remove("in/f");
    sandbox.write({ "in/f": { link: `.refinery-trash/${run}/sub/g` } });
  };
  const trashByRule = async (sandbox) => {
    sandbox.configure({ ...config, rules: [{ action: "trash" }] });
    await sandbox.apply();
  };
  test.each([
    ["is edited", (sandbox) => sandbox.rewriteUnseen("in/f", "Y")],
    ["is deleted", (sandbox) => sandbox.remove("in/f")],
    ["is now a symlink to it", replaceByLink],
    ["is in the trash too", trashByRule],
  ])("%s", async (_what, change) => {
    const { sandbox } = await trashed();
    await change(sandbox);
    expect(await sandbox.tryPurge()).toMatch(/^problem: \S+sub\/g stays in the trash: its keeper in\/f [^\n]+$/);
    expect(sandbox.trashOf("in")).toEqual({ "sub/g": "X" });
    expect(await sandbox.tryPurge({ force: true })).toMatch(/^warning: Destroying \S+sub\/g, though its keeper in\/f /);
    expect([await sandbox.tryPurge(), sandbox.trashOf("in")]).toEqual(["", {}]);
  });
});

test("a duplicate that stays names the command that destroys it", async () => {
  const { sandbox } = await trashed();
  sandbox.remove("in/f");
  expect((await sandbox.attempt("purge", "--yes")).stderr).toContain("`refinery purge --force`");
  expect((await sandbox.run("purge", "--yes", "--force")).stdout).toBe("Purged 1 file (1 B).\n");
});

test("a trash that was emptied by hand is no obstacle", async () => {
  const { sandbox } = await trashed();
  const [run] = fs.readdirSync(sandbox.path("in/.refinery-trash"));
  for (const name of ["sub", "junk.tmp"]) sandbox.remove(`in/.refinery-trash/${run}/${name}`);
  expect([await sandbox.tryPurge(), fs.readdirSync(sandbox.path("in"))]).toEqual(["", ["f"]]);
});

describe("duplicates whose keeper was replaced by a better picture, and that by another,", () => {
  async function replacedTwice() {
    const original = await scene(20, { width: 640, height: 480 });
    const [small, medium, large] = await Promise.all([160, 320, 640].map((width) => jpeg(original, { width })));
    const duplicates = { exact: "trash", similar: "trash" };
    const sandbox = createStagedSandbox({ config: sorting("move", "{{name}}", { duplicates }) });
    for (const tree of [{ "in/s.jpg": small, "in/s2.jpg": small }, { "in/m.jpg": medium }, { "in/l.jpg": large }]) {
      sandbox.write(tree);
      await sandbox.apply();
    }
    return { sandbox, trash: () => Object.keys({ ...sandbox.trashOf("in"), ...sandbox.trashOf("out") }).sort() };
  }

  test("all go in one purge", async () => {
    const { sandbox, trash } = await replacedTwice();
    expect(trash()).toEqual(["m.jpg", "s.jpg", "s2.jpg"]);
    expect([await sandbox.tryPurge(), trash()]).toEqual(["", []]);
  });

  test("all stay if the last keeper is gone", async () => {
    const { sandbox, trash } = await replacedTwice();
    sandbox.remove("out/l.jpg");
    await sandbox.tryPurge();
    expect(trash()).toEqual(["m.jpg", "s.jpg", "s2.jpg"]);
  });
});

test("a keeper that a later run has moved still counts, for purge and for undo", async () => {
  const { sandbox } = await trashed();
  sandbox.configure(sorting("move", "moved/{{name}}"));
  await sandbox.apply();
  expect([await sandbox.tryPurge(), sandbox.trashOf("in")]).toEqual(["", {}]);
  await sandbox.undo(1).catch(() => undefined);
  expect(sandbox.readTree()).toEqual({ "in/sub/g": "X", "out/moved/f": "X" });
});

test("without the state the manifest is enough, and a file that it does not list stays", async () => {
  const { sandbox } = await trashed();
  const [run] = fs.readdirSync(sandbox.path("in/.refinery-trash"));
  sandbox.write({ [`in/.refinery-trash/${run}/mine`]: "put here by hand" });
  sandbox.remove(".refinery");
  expect(await sandbox.tryPurge()).toMatch(/^problem: \S+mine stays: the trash's manifest does not list it.$/);
  expect(sandbox.trashOf("in")).toEqual({ mine: "put here by hand" });
});

test("the trash of another config stays", async () => {
  const { sandbox } = await trashed();
  const other = createStagedSandbox({ config: deduping([sandbox.path("in")]) });
  expect(await other.tryPurge()).toContain(`stays: it belongs to ${sandbox.configFile}`);
  expect(Object.keys(sandbox.trashOf("in"))).toHaveLength(2);
});

test("after a disk that dies at any call, the next purge finishes, and undo gives no half of a unit", async () => {
  const unit = { "in/r/.git/HEAD": "ref", "in/r/file": "file" };
  for (let at = 0, isHit = true; isHit; at++) {
    const { sandbox } = await trashed({ tree: { ...tree, ...unit } });
    const fail = failing(at, { code: "EIO", isLasting: true });
    let calls = 0;
    const disk = intercepted(localDisk, (call, proceed) => {
      const counts = /^(rename|unlink|removeFolder)$/.test(call.name);
      calls += Number(counts);
      return counts ? fail(call, proceed) : proceed();
    });
    await sandbox.tryPurge({}, { disk }).catch((error) => expect(error.code).toBe("EIO"));
    isHit = calls > at;
    await sandbox.tryUndo();
    const { "in/f": keeper, "in/sub/g": duplicate, ...rest } = sandbox.readTree();
    expect([keeper, duplicate]).toEqual(["X", "X"]);
    expect([0, 2]).toContain(Object.keys(rest).filter((path) => path.startsWith("in/r")).length);
    expect(await sandbox.tryPurge()).toBe("");
    expect(fs.existsSync(sandbox.path("in/.refinery-trash")), `call ${at}`).toBe(false);
  }
});
