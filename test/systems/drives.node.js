import assert from "node:assert/strict";
import fs from "node:fs";
import { basename, join } from "node:path";
import { test } from "node:test";
import { configure, filesIn, folderNamedBy, planned, run, scratch, start, write } from "./support.js";

const moving = (from, to) => ({
  sources: [{ path: from, transfer: "move" }],
  target: to,
  rules: [{ name: "all", layout: "{{path}}" }],
});

for (const [where, variable] of [
  ["another drive", "REFINERY_OTHER_DRIVE"],
  ["a share", "REFINERY_SHARE"],
]) {
  test(`files and units move to ${where}, and come back`, async (context) => {
    const other = folderNamedBy(context, variable);
    if (other === undefined) return;
    const [root, to] = [scratch(context), scratch(context, other)];
    const from = join(root, "in");
    write(from, { "a.txt": "a", "empty.txt": "", "locked.txt": "locked", "repo/.git/HEAD": "head", "repo/b": "b" });
    for (const name of ["locked.txt", "repo/.git/HEAD"]) fs.chmodSync(join(from, name), 0o444);
    const before = filesIn(from);
    configure(root, moving(from, join(other, basename(to))));
    const { stderr } = await run(root, "apply", "--yes");
    if (process.platform === "win32") assert.match(stderr, /cannot carry the creation time/);
    assert.deepEqual([filesIn(from), filesIn(to)], [{}, before]);
    assert.deepEqual(await planned(root), []);
    await run(root, "undo", "--yes");
    assert.deepEqual([filesIn(from), filesIn(to)], [before, {}]);
  });
}

test("after each of several kills, the next command goes on, and nothing is lost", async (context) => {
  const other = folderNamedBy(context, "REFINERY_OTHER_DRIVE");
  if (other === undefined) return;
  const [root, to] = [scratch(context), scratch(context, other)];
  const from = join(root, "in");
  write(from, Object.fromEntries(Array.from({ length: 12 }, (_, number) => [`${number}.txt`, `file ${number}`])));
  const before = filesIn(from);
  configure(root, moving(from, to));
  await run(root, "plan", "--out", "a.plan");
  const killAt = async (moment, ...args) => {
    const env = {
      KILL_AT: moment,
      NODE_OPTIONS: `--require ${JSON.stringify(join(import.meta.dirname, "kill-at.cjs"))}`,
    };
    const { code, stdout, stderr } = await start(root, args, env).ended;
    assert.ok(code !== 0 && !/Error|Problem/.test(stderr), `It was not killed at ${moment}.\n${stderr}${stdout}`);
    const digests = [from, to].flatMap((folder) => Object.values(filesIn(folder)).map((line) => line.slice(0, 64)));
    for (const line of Object.values(before)) assert.ok(digests.includes(line.slice(0, 64)), `Lost at ${moment}.`);
  };
  // Windows claims a name with an empty file, and the others with a hard link.
  const naming = process.platform === "win32" ? `openSync ${basename(to)}.\\d+\\.txt$` : "linkSync \\d+\\.txt$";

  await killAt("openSync refinery-new-\\w+-", "apply", "a.plan");
  await killAt(naming, "apply", "a.plan");
  await killAt("renameSync refinery-old-", "apply", "a.plan");
  await run(root, "apply", "a.plan");
  assert.deepEqual([filesIn(from), filesIn(to)], [{}, before]);
  await killAt("renameSync refinery-old-", "undo", "--yes");
  await run(root, "undo", "--yes");
  assert.deepEqual([filesIn(from), filesIn(to)], [before, {}]);
});
