import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { dirname, join } from "node:path";
import { gunzipSync } from "node:zlib";
import { expect, onTestFinished, test } from "vitest";
import { mountOf } from "../../dist/volumes/local/file-systems.js";
import { acquireLock } from "../../dist/volumes/local/locks.js";
import { Progress } from "../../dist/model/progress.js";
import { need } from "../support/needs.js";
import { recordsIn } from "../support/records.js";
import { removeTree, scratchFolder, snapshot, writeTree } from "../support/sandbox.js";
import { createStagedSandbox } from "../support/stages.js";
import { CONFIG, FIXTURES, JOURNAL, ROOT, TREE } from "./format-1.js";

async function emptyRoot(context) {
  need(context, fs.realpathSync(dirname(ROOT)) === dirname(ROOT) && mountOf(ROOT) === "/", "/tmp on the root volume");
  // Another checkout may be running these tests too.
  const request = { paths: [`${ROOT}.test`], command: "test", config: "", timeoutSeconds: 120 };
  onTestFinished(await acquireLock(request, new Progress({})));
  removeTree(ROOT);
  fs.mkdirSync(ROOT);
  onTestFinished(() => removeTree(ROOT));
  return createStagedSandbox({ root: ROOT, config: CONFIG });
}

function stateOf(root) {
  const entries = Object.entries(snapshot(root)).filter(([path]) => /^(in|card|out)\b/.test(path));
  return Object.fromEntries(entries.map(([path, state]) => [path, state.startsWith("folder") ? "folder" : state]));
}

const unpack = (folder) =>
  execFileSync("tar", ["--no-same-owner", "-xpzf", join(FIXTURES, "applied.tar.gz"), "-C", folder]);

test("a journal and catalog of format 1 open, manage their files, and undo their run", async (context) => {
  const sandbox = await emptyRoot(context);
  unpack(ROOT);
  sandbox.write({ [JOURNAL]: gunzipSync(fs.readFileSync(join(FIXTURES, "journal.mdb.gz"))) });
  expect((await sandbox.json("history")).runs).toMatchObject([{ id: 1, status: "done", operations: 8 }]);
  expect(await sandbox.json("verify")).toEqual({ intact: 7, findings: [] });
  expect(await sandbox.plan()).toEqual([]);
  await sandbox.run("apply", "--yes");
  expect(recordsIn(sandbox.path("out"))).toHaveLength(7);
  sandbox.configure({ ...CONFIG, rules: [{ layout: "new/{{path}}" }] });
  expect(await sandbox.plan()).toContain("move out/in/a.txt out/new/a.txt");

  await sandbox.undo();
  const original = scratchFolder();
  writeTree(original, TREE);
  expect(stateOf(ROOT)).toEqual(stateOf(original));
});

test("a plan of format 1 is applied as it was then", async (context) => {
  const sandbox = await emptyRoot(context);
  sandbox.write({ ...TREE, "saved.plan": fs.readFileSync(join(FIXTURES, "saved.plan")) });
  expect(await sandbox.tryApply()).toBe("");
  const applied = scratchFolder();
  unpack(applied);
  expect([stateOf(ROOT), sandbox.trashOf("in")]).toEqual([stateOf(applied), { "sub/a copy.txt": "same" }]);
});
