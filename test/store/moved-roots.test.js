import fs from "node:fs";
import { dirname } from "node:path";
import { describe, expect, test } from "vitest";
import { createStagedSandbox, sorting } from "../support/stages.js";

const TREE = { "in/x.txt": "text", "in/y.pdf": "paper", "in/z/y.pdf": "paper" };
const configOf = (texts, papers, source = "in") => ({
  sources: [{ path: source, name: "inbox", transfer: "move" }],
  target: texts,
  duplicates: { exact: "trash" },
  rules: [{ when: { ext: "pdf" }, layout: "{{name}}", target: papers }, { layout: "{{name}}" }],
});

function move(sandbox, ...steps) {
  for (const [from, to] of steps.map((step) => step.split(" ").map(sandbox.path))) {
    fs.mkdirSync(dirname(to), { recursive: true });
    fs.renameSync(from, to);
  }
}

const filesOf = (sandbox) => Object.fromEntries(Object.entries(sandbox.readTree()).filter(([, text]) => text !== null));

describe.each([
  ["two targets swap places", ["lib t", "lib2 lib", "t lib2"], "lib2", "lib"],
  ["a library moves below its old place", ["lib t", "t lib/photos"], "lib/photos", "lib2"],
  ["one moves whose name starts the other's", ["lib lib22"], "lib22", "lib2"],
  ["one takes the place that the other has left", ["lib2 lib3", "lib lib2"], "lib2", "lib3"],
])("after %s", (_what, steps, texts, papers) => {
  test("history, purge and undo follow runs from before and after", async () => {
    const sandbox = createStagedSandbox({ tree: TREE, config: configOf("lib", "lib2") });
    await sandbox.apply();
    move(sandbox, ...steps);
    sandbox.configure(configOf(texts, papers));
    sandbox.write({ "in/later.txt": "later" });
    await sandbox.apply();

    const history = (await sandbox.run("history", "1", "--json")).stdout;
    for (const path of [`${texts}/x.txt`, `${papers}/y.pdf`]) expect(history).toContain(`"${sandbox.path(path)}"`);
    expect([await sandbox.tryPurge(), sandbox.trashOf("in")]).toEqual(["", {}]);
    await sandbox.undo();
    await sandbox.undo();
    expect(filesOf(sandbox)).toEqual({ ...TREE, "in/later.txt": "later" });
  });
});

test("an undo that is done in two goes follows a move between them", async () => {
  const sandbox = createStagedSandbox({ tree: TREE, config: configOf("a", "b") });
  await sandbox.apply();
  move(sandbox, "a t", "b a", "t b");
  sandbox.configure(configOf("b", "a"));
  sandbox.write({ "in/x.txt": "in the way" });
  expect(await sandbox.tryUndo()).toContain("that name is taken");
  sandbox.remove("in/x.txt");
  move(sandbox, "b c");
  sandbox.configure(configOf("c", "a"));
  await sandbox.undo(1);
  expect(filesOf(sandbox)).toEqual(TREE);
});

test.each([
  ["its name", { "in/x.txt": "text" }, "inbox"],
  ["its trash", TREE, "renamed"],
])("a source that has moved is known by %s", async (_how, tree, name) => {
  const sandbox = createStagedSandbox({ tree, config: configOf("a", "b") });
  await sandbox.apply();
  move(sandbox, "in disk/in");
  sandbox.configure({ ...configOf("a", "b"), sources: [{ path: "disk/in", name, transfer: "move" }] });
  await sandbox.undo();
  expect(filesOf(sandbox)).toEqual(
    Object.fromEntries(Object.entries(tree).map(([path, text]) => [`disk/${path}`, text])),
  );
});

test("a source that is still there gets its files back, though another has its name", async () => {
  const sandbox = createStagedSandbox({ tree: { ...TREE, other: null }, config: configOf("a", "b") });
  await sandbox.apply();
  sandbox.configure(configOf("a", "b", "other"));
  await sandbox.undo();
  expect(filesOf(sandbox)).toEqual(TREE);
});

test("a source inside a library stays where the config says, when the library moves", async () => {
  const config = (target) => ({ ...sorting("move"), sources: [{ path: "lib/in", transfer: "move" }], target });
  const sandbox = createStagedSandbox({ tree: { "lib/in/x": "X" }, config: config("lib") });
  await sandbox.apply();
  move(sandbox, "lib new", "new/in lib/in");
  sandbox.configure(config("new"));
  await sandbox.undo();
  expect(filesOf(sandbox)).toEqual({ "lib/in/x": "X" });
});

describe("of two sources", () => {
  const tree = { "one/x.tmp": "junk", "two/y": "Y" };
  const config = (first, second) => ({
    sources: [
      { path: first, name: "first", transfer: "move" },
      { path: second, name: "second", transfer: "move" },
    ],
    target: "out",
    rules: [{ when: { ext: "tmp" }, action: "trash" }, { layout: "{{name}}" }],
  });

  test("one is not taken for the other, which holds the run's trash", async () => {
    const sandbox = createStagedSandbox({ tree, config: config("one", "two") });
    await sandbox.apply();
    await sandbox.undo();
    expect(filesOf(sandbox)).toEqual(tree);
  });

  test("that have swapped places, each is known by its own trash", async () => {
    const sandbox = createStagedSandbox({ tree: { ...tree, "two/z.tmp": "more" }, config: config("one", "two") });
    await sandbox.apply();
    move(sandbox, "one t", "two one", "t two");
    sandbox.configure(config("two", "one"));
    await sandbox.undo();
    expect(filesOf(sandbox)).toEqual({ "two/x.tmp": "junk", "one/y": "Y", "one/z.tmp": "more" });
  });

  test("that have swapped places, the one without a trash is known by its name", async () => {
    const sandbox = createStagedSandbox({ tree, config: config("one", "two") });
    await sandbox.apply();
    move(sandbox, "one t", "two one", "t two");
    sandbox.configure(config("two", "one"));
    await sandbox.undo();
    expect(filesOf(sandbox)).toEqual({ "two/x.tmp": "junk", "one/y": "Y" });
  });

  test("that have swapped places and have no trash, both are known by their names", async () => {
    const sandbox = createStagedSandbox({ tree: { "one/x": "X", "two/y": "Y" }, config: config("one", "two") });
    await sandbox.apply();
    move(sandbox, "one t", "two one", "t two");
    sandbox.configure(config("two", "one"));
    await sandbox.undo();
    expect(filesOf(sandbox)).toEqual({ "two/x": "X", "one/y": "Y" });
  });
});
