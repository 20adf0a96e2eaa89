import fs from "node:fs";
import { expect, test } from "vitest";
import { loadSettings } from "../../dist/config/load.js";
import { decide } from "../../dist/decide/decide.js";
import { withSurvey } from "../../dist/engine/survey.js";
import { Progress } from "../../dist/model/progress.js";
import { createSandbox } from "../support/sandbox.js";

const checkout = (folder, code = "code") => ({ [`${folder}/.git/HEAD`]: "main", [`${folder}/src/main.c`]: code });
const TWO = { ...checkout("in/app"), ...checkout("in/old/app copy") };

function sandboxFor(exact, { transfer = "move", tree = TWO, rules = [] } = {}) {
  const sources = [{ path: "in", transfer }];
  const config = { sources, target: "out", rules: [...rules, { layout: "{{name}}" }], duplicates: { exact } };
  return createSandbox({ tree, config });
}

test.for([
  ["skip", checkout("in/old/app copy")],
  ["trash", { in: null }],
  ["redirect", { in: null, ...checkout("out/Duplicates/old/app copy") }],
  ["rename", { in: null, ...checkout("out/app copy") }],
  ["hardlink", { in: null, ...checkout("out/app copy") }],
  ["symlink", { in: null, "out/app copy": { link: "app" } }],
])("identical units follow the mode %s, and undo brings them back", async ([mode, rest]) => {
  const sandbox = sandboxFor(mode);
  const before = sandbox.snapshot();
  await sandbox.run("apply", "--yes");
  expect(sandbox.readTree()).toEqual({ ...checkout("out/app"), ...rest });
  if (mode === "hardlink") expect(fs.statSync(sandbox.path("out/app/src/main.c")).nlink).toBe(2);
  expect(await sandbox.operations()).toEqual([]);
  await sandbox.run("undo", "--yes");
  expect(sandbox.snapshot()).toEqual(before);
});

test("two checkouts that differ in one file of the same size are both kept", async () => {
  const sandbox = sandboxFor("trash", { tree: { ...checkout("in/a", "one"), ...checkout("in/b", "two") } });
  await sandbox.run("apply", "--yes");
  expect(sandbox.readTree("out")).toEqual({ ...checkout("a", "one"), ...checkout("b", "two") });
});

test("a unit stays if its keeper's bytes change after the plan", async () => {
  const sandbox = createSandbox({
    tree: { ...checkout("in/a"), ...checkout("in/b") },
    config: { sources: [{ path: "in", transfer: "move" }], duplicates: { exact: "trash" } },
  });
  await sandbox.run("plan", "--out", sandbox.planFile);
  sandbox.write({ "in/a/src/main.c": "edit" });
  const { code, stderr } = await sandbox.attempt("apply", sandbox.planFile);
  expect([code, stderr]).toEqual([1, expect.stringContaining("it may be the last copy")]);
  expect(sandbox.readTree("in/b")["src/main.c"]).toBe("code");
});

test("a purged unit is rebuilt from its keeper", async () => {
  const sandbox = sandboxFor("trash");
  await sandbox.run("apply", "--yes");
  await sandbox.run("purge", "--yes");
  await sandbox.run("undo", "--yes");
  expect(sandbox.readTree()).toEqual(TWO);
});

test("work in a placed unit does not bring its copies in again", async () => {
  const sandbox = sandboxFor("skip", { transfer: "copy" });
  await sandbox.run("apply", "--yes");
  expect(sandbox.readTree("out")).toEqual(checkout("app"));
  sandbox.write({ "out/app/notes": "new" });
  expect(await sandbox.operations()).toEqual([]);
});

test("a database keeps its own log, and is a duplicate only with the same one", async () => {
  const database = (folder, log) => ({ [`in/${folder}/app.db`]: "pages", [`in/${folder}/app.db-wal`]: log });
  const sandbox = sandboxFor("trash", {
    tree: {
      ...database("a", "one"),
      ...database("b", "two"),
      ...database("c", "one"),
      "in/d/app.db": "pages",
      "in/e/History": "visits",
      "in/e/History-journal": "",
      "in/f/History": "more visits",
      "in/f/History-journal": "last visit",
    },
  });
  await sandbox.run("apply", "--yes");
  expect(sandbox.readTree()).toEqual({
    in: null,
    "out/app.db": "pages",
    "out/app.db-wal": "one",
    "out/app_2.db": "pages",
    "out/app_2.db-wal": "two",
    "out/app_3.db": "pages",
    "out/History": "visits",
    "out/History-journal": "",
    "out/History_2": "more visits",
    "out/History_2-journal": "last visit",
  });
  expect(await sandbox.operations()).toEqual([]);
});

test("a read error inside one of two equal units is reported once, and both are kept", async () => {
  const sandbox = sandboxFor("trash");
  const progress = new Progress({});
  await withSurvey(loadSettings({ file: sandbox.configFile }), { progress }, { useCache: true }, async (survey) => {
    const { reader } = survey.book;
    const read = reader.read.bind(reader);
    let failures = 0;
    // The file can be listed and opened, as one on a bad sector can.
    reader.read = (wanted, name) => {
      const items = [...wanted];
      for (const item of items.filter(({ folder }) => folder.dir === "app/src")) {
        if (++failures > 10) throw new Error("It is tried without end.");
        reader.giveUp(item, "input/output error");
      }
      return read(items, name);
    };
    for (let call = 0; call < 2; call++) {
      const { duplicates } = await decide(survey, () => undefined, { choices: [], reimport: false, copies: "needed" });
      expect(duplicates.losers.size).toBe(0);
    }
  });
  expect(progress.notices.map(({ path }) => path)).toEqual([sandbox.path("in/app/src/main.c")]);
});
