import fs from "node:fs";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { localDisk } from "../../dist/volumes/local/disk.js";
import { intercepted, withVolumes } from "../faults/disks.js";
import { contents, scratchFolder } from "../support/sandbox.js";
import { createStagedSandbox, deduping, sorting, startWithSignal } from "../support/stages.js";

const tree = { "in/a": "A", "in/b": "B", "in/c": "C", "in/c copy": "C" };
const config = sorting("move", "{{name}}", { duplicates: { exact: "trash" } });
const APPLIED = { in: null, "out/a": "A", "out/b": "B", "out/c": "C" };
const APPLY = ["apply", "saved.plan"];

async function stoppedAt(at, ...args) {
  const sandbox = createStagedSandbox({ tree, config });
  const before = sandbox.snapshot();
  await sandbox.save();
  if (args[0] === "undo") await sandbox.tryApply();
  return { sandbox, before, ...(await startWithSignal(sandbox, at, ...args).result) };
}

describe("after a kill", () => {
  test("each command says what was interrupted, apply finishes the same run, and one undo reverses it", async () => {
    const { sandbox, before, signal } = await stoppedAt("SIGKILL renameSync 2", ...APPLY);
    expect(signal).toBe("SIGKILL");
    expect(Object.keys(sandbox.readTree()).join()).toContain(".refinery-old-");
    for (const command of ["plan", "history", "verify"]) {
      const { stderr } = await sandbox.attempt(command);
      expect(stderr).toMatch(/Run 1 \(an apply\) was interrupted\.\s+No file is lost\. `refinery apply \S+saved.plan`/);
    }
    await sandbox.run(...APPLY);
    expect(sandbox.readTree()).toEqual(APPLIED);
    expect((await sandbox.json("history")).runs).toMatchObject([{ id: 1, status: "done", operations: 4 }]);
    await sandbox.undo();
    expect(sandbox.snapshot()).toEqual(before);
  });

  test.each([
    [["apply", "--yes"], APPLIED],
    [["undo", "--yes"], tree],
  ])("of an apply without a saved plan, %j goes on, and leaves no plan in the state", async (args, expected) => {
    const { sandbox } = await stoppedAt("SIGKILL linkSync 2", "apply", "--yes");
    await sandbox.run(...args);
    expect(sandbox.readTree()).toEqual(expected);
    expect(fs.readdirSync((await sandbox.settings()).state).join()).not.toContain("plan");
  });

  test("of an undo, the next one finishes it", async () => {
    const { sandbox, before } = await stoppedAt("SIGKILL renameSync 2", "undo", "--yes");
    expect(await sandbox.tryUndo()).toBe("warning: Run 2 (the undo of run 1) was interrupted.");
    expect(sandbox.snapshot()).toEqual(before);
  });

  describe.each(["SIGKILL linkSync 1", "SIGKILL renameSync 1", "SIGKILL unlinkSync 1"])("at %s", (at) => {
    test.each(["tryApply", "tryUndo"])("%s overwrites no file that has come to an old name", async (next) => {
      const { sandbox } = await stoppedAt(at, ...APPLY);
      sandbox.remove("in/a");
      sandbox.write({ "in/a": "newer work" });
      const held = contents(sandbox.root);
      await sandbox[next]();
      expect(sandbox.readTree()).toMatchObject({ "in/a": "newer work", "out/a": "A" });
      expect(contents(sandbox.root)).toEqual(held);
      expect(Object.keys(sandbox.readTree()).join()).not.toContain(".refinery");
    });
  });

  test("a file whose new name the user has deleted gets its old one back", async () => {
    const { sandbox, before } = await stoppedAt("SIGKILL renameSync 1", ...APPLY);
    sandbox.remove("out/a");
    await sandbox.tryUndo();
    expect(sandbox.snapshot()).toEqual(before);
  });

  test("a temporary file that no journal knows is reported, and stays", async () => {
    const { sandbox } = await stoppedAt("SIGKILL renameSync 1", ...APPLY);
    sandbox.remove(".refinery");
    expect(await sandbox.tryPlan()).toMatch(/warning: .*in\/\.refinery-old-/);
    await sandbox.tryApply();
    expect(Object.keys(sandbox.readTree("in"))).toContainEqual(expect.stringMatching(/^\.refinery-old-/));
  });
});

test.each(["SIGINT", "SIGTERM"])("%s finishes the step, says how to go on, and exits with 130", async (signal) => {
  const { sandbox, code, stderr } = await stoppedAt(`${signal} linkSync 1`, ...APPLY);
  expect(code).toBe(130);
  expect(stderr).toMatch(
    /Run 1 was stopped\.\s+No file is lost\. `refinery apply \S+` finishes it, and `refinery undo`/,
  );
  expect(sandbox.readTree()).toEqual({ "in/c copy": "C", "out/a": "A", "out/b": "B", "out/c": "C" });
  await sandbox.tryApply();
  expect(sandbox.readTree()).toEqual(APPLIED);
});

describe("two runs in one folder", () => {
  /** Two configs, of which each keeps the copy that the other trashes. The first one's apply is halted midway. */
  async function rivals(root) {
    const first = createStagedSandbox({ tree: { "in/sub/f": "X", "in/sub/g": "X" }, config: deduping(["in"]) });
    const keep = [{ prefer: { name: "g" } }];
    const second = createStagedSandbox({ config: deduping([first.path(root)], "trash", { keep }) });
    await Promise.all([first.save(), second.save()]);
    const { child, result } = startWithSignal(first, "SIGSTOP linkSync 1", ...APPLY);
    onTestFinished(() => child.kill("SIGKILL"));
    await vi.waitUntil(() => fs.statSync(first.path("in/sub/g")).nlink === 2, 120_000);
    return { first, second, child, result };
  }

  test.each(["in", "in/sub"])("the second, in %s, is refused with the name of the first", async (root) => {
    const { first, second, child } = await rivals(root);
    const locked = `is locked by \`refinery apply\` (process ${child.pid} of `;
    for (const stage of ["tryApply", "tryUndo", "tryPurge"]) expect(await second[stage]()).toContain(locked);
    expect(await second.tryApply({ lockTimeout: 0.3 })).toContain(first.configFile);
    expect(await first.tryPlan()).toContain(`is under way in process ${child.pid}`);

    const apart = createStagedSandbox({ tree, config, root: scratchFolder() });
    await apart.apply();
  });

  test("with --lock-timeout the second waits, and then keeps the last copy", async () => {
    const { first, second, child, result } = await rivals("in");
    const waiting = second.start(...APPLY, "--lock-timeout", "5m");
    await new Promise((resolve) =>
      waiting.child.stderr.on("data", (text) => text.includes("Waiting for") && resolve()),
    );
    child.kill("SIGCONT");
    expect((await result).code).toBe(0);
    expect(await waiting.result).toMatchObject({ code: 1, stderr: expect.stringContaining("may be the last copy") });
    expect(first.readTree("in")).toEqual({ "sub/f": "X" });
  });

  test("the lock of a dead run is taken over", async () => {
    const { first, child, result } = await rivals("in");
    child.kill("SIGKILL");
    await result;
    expect(await first.tryApply()).toBe("warning: Run 1 (an apply) was interrupted.");
    expect(first.readTree("in")).toEqual({ "sub/f": "X" });
  });
});

describe("a file that is written while it is moved", () => {
  const EDITS = {
    "saved over": (path) => (fs.writeFileSync(`${path}~`, "newer"), fs.renameSync(`${path}~`, path)),
    "added to": (path) => fs.appendFileSync(path, " and newer"),
  };
  describe.each([
    ["within a volume", {}],
    ["to another", { out: ["device"] }],
  ])("%s", (_where, volumes) => {
    test.each(Object.keys(EDITS))("keeps what was %s it before any one call", async (edit) => {
      for (let at = 0, isEdited = true; isEdited; at++) {
        const root = scratchFolder(fs.existsSync("/dev/shm") ? "/dev/shm" : undefined);
        const sandbox = createStagedSandbox({ root, tree: { "in/f": "old", out: null }, config: sorting("move") });
        await sandbox.save();
        let calls = 0;
        isEdited = false;
        const disk = intercepted(withVolumes(root, volumes), ({ name, paths }, proceed) => {
          const isNear = name !== "stat" && paths.some((path) => /\/f$|-(new|old)-\w+-/.test(path));
          if (isNear && calls++ === at && localDisk.stat(sandbox.path("in/f"))) {
            EDITS[edit](sandbox.path("in/f"));
            isEdited = true;
          }
          return proceed();
        });
        await sandbox.tryApply({ disk });
        const left = sandbox.readTree();
        expect(Object.values(left).join().includes("newer"), `call ${at}`).toBe(isEdited);
        expect(Object.keys(left).join()).not.toContain(".refinery");
        expect(at > 0 || isEdited).toBe(true);
      }
    });
  });
});

describe("undo", () => {
  test("overwrites no file at a vacated path, and can be run again once that is free", async () => {
    const sandbox = createStagedSandbox({ tree, config });
    await sandbox.apply();
    sandbox.write({ "in/a": "newer", "in/c copy": "newer too" });
    expect((await sandbox.attempt("undo", "--yes")).code).toBe(1);
    expect(sandbox.readTree()).toEqual({ ...tree, "in/a": "newer", "in/c copy": "newer too", "out/a": "A" });
    for (const name of ["in/a", "in/c copy"]) sandbox.remove(name);
    await sandbox.undo(1);
    expect(sandbox.readTree()).toEqual(tree);
  });

  describe.each(["copy", "hardlink"])("of a %s", (transfer) => {
    test.each([
      ["has been emptied", (sandbox) => sandbox.remove("in/f")],
      ["is gone", (sandbox) => sandbox.remove("in")],
      ["has another file of that name", (sandbox) => (sandbox.remove("in/f"), sandbox.write({ "in/f": "Y" }))],
      ["has a symlink to it", (sandbox) => (sandbox.remove("in/f"), sandbox.write({ "in/f": { link: "../out/f" } }))],
    ])("keeps the file if the card %s", async (_what, change) => {
      const sandbox = createStagedSandbox({ tree: { "in/f": "X" }, config: sorting(transfer) });
      await sandbox.apply();
      change(sandbox);
      expect(await sandbox.tryUndo()).toMatch(/problem: Did not remove out\/f: .*last copy/);
      expect(sandbox.readTree("out")).toEqual({ f: "X" });
    });
  });

  test("keeps a copy that was edited, and a copied unit that has gained a file", async () => {
    const sandbox = createStagedSandbox({ tree: { "in/f": "X", "in/r/.git/HEAD": "ref" }, config: sorting("copy") });
    await sandbox.apply();
    sandbox.rewriteUnseen("out/f", "Y");
    sandbox.write({ "out/r/work": "new" });
    expect((await sandbox.tryUndo()).match(/problem: /g)).toHaveLength(2);
    expect(sandbox.readTree("out")).toEqual({ f: "Y", "r/.git/HEAD": "ref", "r/work": "new" });
  });
});
