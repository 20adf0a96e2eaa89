import fs from "node:fs";
import { expect, test } from "vitest";
import { loadSettings } from "../../dist/config/load.js";
import { applyFile, applyMade } from "../../dist/engine/apply.js";
import { createPlan } from "../../dist/engine/plan.js";
import { apply, plan, undo } from "../../dist/index.js";
import { Progress } from "../../dist/model/progress.js";
import { localDisk } from "../../dist/volumes/local/disk.js";
import { hold, sandboxOf } from "../support/in-use.js";
import { readTree } from "../support/sandbox.js";
import { folderOn } from "../support/volumes.js";

const messagesOf = ({ problems }) => problems.map(({ message }) => message).join("\n");

test.for([
  ["a move", {}],
  ["a copy", { transfer: "copy" }],
  ["the trash", { rules: [{ action: "trash" }] }],
  ["a link in place of a duplicate", { target: undefined, rules: [], duplicates: { exact: "hardlink" } }],
])("%s leaves a file and a unit that were opened after the plan", async ([, config]) => {
  const tree = { "in/a": "same", "in/b": "same", "in/c.app/data": "c" };
  const sandbox = sandboxOf(tree, config);
  const made = await plan(await sandbox.load());
  const inodes = () => Object.keys(tree).map((name) => fs.statSync(sandbox.path(name)).ino);
  const before = inodes();
  for (const name of Object.keys(tree)) hold(sandbox.path(name));
  const result = await apply(made);
  expect(messagesOf(result)).toMatch(/it is in use: .* open for writing/);
  expect([result.run.operations, inodes()]).toEqual([0, before]);
});

test("a photo that was locked after the plan stays with its sidecar, and the plan can be applied again", async () => {
  const sandbox = sandboxOf({ "in/a.jpg": "a", "in/a.xmp": "x", "in/b.txt": "b" });
  await sandbox.run("plan", "--out", sandbox.planFile);
  sandbox.write({ "in/.a.xmp.swp": "vim" });
  expect(messagesOf(await apply(sandbox.planFile))).toContain(".a.xmp.swp is a lock file");
  expect(sandbox.readTree("out")).toEqual({ "b.txt": "b" });
  sandbox.remove("in/.a.xmp.swp");
  expect(messagesOf(await apply(sandbox.planFile))).toBe("");
  expect(sandbox.readTree("out")).toEqual({ "a.jpg": "a", "a.xmp": "x", "b.txt": "b" });
});

test("a file that is opened while its copy on another volume is synced keeps its name", async (context) => {
  const target = folderOn(context, "tmpfs");
  const sandbox = sandboxOf({ "in/a": "a" }, { target });
  let close;
  const flush = (paths) => {
    if (fs.existsSync(`${target}/a`)) close ??= hold(sandbox.path("in/a"));
    return localDisk.flush(paths);
  };
  const session = { progress: new Progress({}), disk: { ...localDisk, flush } };
  await applyMade(await createPlan(loadSettings({ file: sandbox.configFile }), session), session);
  expect(messagesOf(session.progress)).toContain("it is in use");
  expect([sandbox.readTree("in"), readTree(target)]).toEqual([{ a: "a" }, {}]);
});

test.for(["a", "é\nb"])("an open file that has taken the name %j since its batch began is not moved", async (name) => {
  const sandbox = sandboxOf({ [`in/${name}`]: "old", draft: "new" }, { rules: [{ layout: "new/{{name}}" }] });
  const flush = (paths) => {
    if (fs.existsSync(sandbox.path("out/new")) && fs.existsSync(sandbox.path("draft"))) {
      hold(sandbox.path("draft"));
      fs.renameSync(sandbox.path("draft"), sandbox.path(`in/${name}`));
    }
    return localDisk.flush(paths);
  };
  const session = { progress: new Progress({}), disk: { ...localDisk, flush } };
  await applyMade(await createPlan(loadSettings({ file: sandbox.configFile }), session), session);
  expect(messagesOf(session.progress)).toContain("it is in use");
  expect(sandbox.readTree("in")).toEqual({ [name]: "new" });
});

test("recovery leaves an original that was opened after its copy had got its name", async (context) => {
  const target = folderOn(context, "tmpfs");
  const sandbox = sandboxOf({ "in/a": "a" }, { target });
  await sandbox.run("plan", "--out", sandbox.planFile);
  const flush = (paths) => (fs.existsSync(`${target}/a`) ? Promise.reject(new Error("cut")) : localDisk.flush(paths));
  const session = { progress: new Progress({}), disk: { ...localDisk, flush } };
  await expect(applyFile(sandbox.planFile, session)).rejects.toThrow("had to stop");
  hold(sandbox.path("in/a"));
  expect(messagesOf(await apply(sandbox.planFile))).toContain("it is in use");
  expect([sandbox.readTree("in"), readTree(target)]).toEqual([{ a: "a" }, {}]);
});

test.for(["copy", "move"])("the undo of a %s leaves what is open or locked, until it is free", async (transfer) => {
  const tree = { "in/a.txt": "a", "in/b.odt": "b" };
  const sandbox = sandboxOf(tree, { transfer });
  await sandbox.apply();
  const close = hold(sandbox.path("out/a.txt"));
  sandbox.write({ "out/.~lock.b.odt#": "me" });
  expect((await undo(await sandbox.load())).problems).toHaveLength(2);
  expect(sandbox.readTree("out")).toEqual({ ".~lock.b.odt#": "me", "a.txt": "a", "b.odt": "b" });
  close();
  sandbox.remove("out/.~lock.b.odt#");
  await sandbox.undo(1);
  expect(sandbox.readTree()).toEqual(tree);
});
