import fs from "node:fs";
import { expect, test } from "vitest";
import { recordChoice } from "../../dist/engine/choose.js";
import { fileHistory } from "../../dist/engine/file-history.js";
import { applyRestore, planRestore } from "../../dist/engine/restore/restore.js";
import { listTrashed } from "../../dist/engine/trash.js";
import { Progress } from "../../dist/model/progress.js";
import { createStagedSandbox, sorting } from "../support/stages.js";

const trashing = (when, layout = "{{name}}", more = {}) =>
  sorting("move", "", {
    rules: [
      { name: "junk", when, action: "trash" },
      { name: "all", layout },
    ],
    ...more,
  });

async function afterApply(tree, config) {
  const sandbox = createStagedSandbox({ tree, config });
  const before = sandbox.readTree();
  await sandbox.apply();
  const short = (text) => text?.replaceAll(`${sandbox.root}/`, "").replace(/\.refinery-trash\/[^/]+/, "TRASH");
  const call = async (work, ...rest) => work(await sandbox.settings(), { progress: new Progress({}) }, ...rest);
  const restore = async (settings, session, names) => {
    await applyRestore(await planRestore(settings, session, names.map(sandbox.path)), settings, session);
    return session.progress.notices.map(({ message }) => short(message));
  };
  return {
    ...sandbox,
    before,
    restore: (...names) => call(restore, names),
    forget: (name) => call(recordChoice, [sandbox.path(name)], { choice: "forget" }),
    trashed: async () => (await call(listTrashed)).map(({ path }) => short(path)).sort(),
    history: async (name) =>
      (await call(fileHistory, sandbox.path(name))).operations.map(({ run, op, from, to }) =>
        [run, op, short(from), short(to)].filter(Boolean).join(" "),
      ),
  };
}

test("the commands list the trash, restore a file with its companion as a run, and tell its history", async () => {
  const sandbox = await afterApply(
    { "in/d/p.jpg": "photo", "in/d/p.xmp": "xmp", "in/q.jpg": "other" },
    trashing({ ext: "jpg" }),
  );
  const { files } = await sandbox.json("trash");
  expect(files).toContainEqual(
    expect.objectContaining({ path: sandbox.path("in/q.jpg"), run: 1, reason: "rule junk", size: 5 }),
  );
  expect((await sandbox.attempt("restore", "in/d/p.jpg")).stderr).toContain("Add --yes");
  expect((await sandbox.json("restore", "p.j*", "--yes")).run).toMatchObject({
    id: 2,
    command: "restore",
    operations: 2,
  });
  expect(sandbox.readTree("in")).toEqual({ "d/p.jpg": "photo", "d/p.xmp": "xmp" });
  expect(await sandbox.plan()).toEqual([]);
  expect((await sandbox.run("history", "--path", "in/d/p.jpg")).stdout).toMatch(
    /^run 1 .* trash .*\nrun 2 .* restore .*\n$/,
  );
  await sandbox.forget("in/d/p.jpg");
  expect(await sandbox.plan()).toEqual(["trash in/d/p.jpg", "trash in/d/p.xmp"]);
});

test("undoing a restore after a purge, and then the run, gives the first tree", async () => {
  const config = sorting("move", "{{name}}", { duplicates: { exact: "trash" } });
  const sandbox = await afterApply({ "in/a": "same", "in/x/a copy": "same" }, config);
  await sandbox.restore("in/x");
  expect(await sandbox.tryPurge()).toBe("");
  sandbox.configure({ ...config, rules: [{ layout: "new/{{name}}" }] });
  expect(await sandbox.plan()).toEqual(["move out/a out/new/a"]);
  await sandbox.undo();
  expect(await sandbox.trashed()).toEqual(["in/x/a copy"]);
  await sandbox.undo();
  expect(sandbox.readTree()).toEqual(sandbox.before);
});

test("a duplicate that went back to the trash is still purged only while its keeper is there", async () => {
  const sandbox = await afterApply(
    { "in/a": "same", "in/a copy": "same" },
    sorting("move", "{{name}}", { duplicates: { exact: "trash" } }),
  );
  sandbox.remove("out/a");
  await sandbox.restore("in/a copy");
  await sandbox.undo();
  expect(await sandbox.tryPurge()).toContain("its keeper out/a is gone");
});

test("the run that trashed a restored file can be undone by its number", async () => {
  const sandbox = await afterApply({ "in/a.tmp": "a", "in/b.tmp": "b", "in/c": "c" }, trashing({ ext: "tmp" }));
  await sandbox.restore("in/a.tmp");
  expect((await sandbox.undo(1)).run.status).toBe("done");
  expect(sandbox.readTree("in")).toEqual({ "a.tmp": "a", "b.tmp": "b", c: "c" });
});

test("a restore overwrites nothing, takes the newest of one path, and its undo spares an edit", async () => {
  const sandbox = await afterApply({ "in/a.tmp": "first" }, trashing({ ext: "tmp" }));
  sandbox.write({ "in/a.tmp": "second" });
  expect(await sandbox.restore("in/a.tmp")).toEqual([
    "Did not restore in/a.tmp: in/a.tmp exists, and nothing is ever overwritten.",
  ]);
  await sandbox.apply();
  expect(await sandbox.restore("in/*.tmp")).toEqual(["An earlier in/a.tmp stays in the trash."]);
  expect(sandbox.readTree("in")).toEqual({ "a.tmp": "second" });
  await expect(sandbox.restore("in/b.tmp")).rejects.toThrow("Nothing in the trash had the path");
  sandbox.write({ "in/a.tmp": "edited" });
  expect(await sandbox.tryUndo()).toContain("it has changed");
  expect(sandbox.readTree("in")).toEqual({ "a.tmp": "edited" });
});

test("a placed file comes back as a managed one, with all its history", async () => {
  const sandbox = await afterApply({ "in/d/a": "a" }, sorting("move"));
  sandbox.configure(trashing({ name: "a" }));
  await sandbox.apply();
  await sandbox.restore("out/a");
  sandbox.configure(sorting("move", "new/{{path}}"));
  expect(await sandbox.plan()).toEqual([]);
  await sandbox.forget("out/a");
  sandbox.write({ "in/e/a": "another" });
  await sandbox.apply();
  const history = [
    "1 move in/d/a out/a",
    "2 trash out/a out/TRASH/a",
    "3 restore out/TRASH/a out/a",
    "4 move out/a out/new/d/a",
  ];
  for (const name of ["in/d/a", "out/a", "out/new/d/a"]) expect(await sandbox.history(name)).toEqual(history);
});

test("a restored folder is left alone, also if it is no unit any more, and with the state lost", async () => {
  const config = trashing({ kind: "folder" }, "{{name}}", { units: [{ beside: "package.json" }] });
  const sandbox = await afterApply({ "in/p/package.json": "{}", "in/p/built/x/a.js": "a" }, config);
  fs.rmSync(sandbox.path(".refinery"), { recursive: true });
  await expect(sandbox.restore("in/p/built/x/a.js")).rejects.toThrow("as a part of");
  await sandbox.restore("in/p/built");
  expect(sandbox.readTree("in")).toEqual({ "p/built/x/a.js": "a" });
  expect(await sandbox.plan()).toEqual([]);
});

test("a history follows the last file of a name, through an undo and inside a unit", async () => {
  const sandbox = await afterApply({ "in/scan": "first", "in/repo/.git/HEAD": "head" }, sorting("move"));
  sandbox.write({ "in/scan": "second" });
  await sandbox.apply();
  await sandbox.undo();
  await sandbox.apply();
  expect(await sandbox.history("in/scan")).toEqual([
    "2 move in/scan out/scan_2",
    "3 move out/scan_2 in/scan",
    "4 move in/scan out/scan_2",
  ]);
  expect(await sandbox.history("out/scan")).toEqual(["1 move in/scan out/scan"]);
  expect(await sandbox.history("out/repo/.git/HEAD")).toEqual(["1 move in/repo out/repo"]);
});
