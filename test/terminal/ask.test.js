import { readFileSync, renameSync } from "node:fs";
import { expect, test } from "vitest";
import { createSandbox } from "../support/sandbox.js";
import { runInTerminal } from "../support/tmux.js";

const ANSWERS = "refinery.answers.jsonl";
const question = (number, total) =>
  new RegExp(`\\(${number} of ${total}\\)(?!.*Your answer:.*Your).*Your answer:`, "s");
const inPlace = (tree) =>
  createSandbox({ tree, config: { sources: [{ path: "in", transfer: "move" }], duplicates: { exact: "ask" } } });
const intoOneFolder = (tree) =>
  createSandbox({
    tree,
    config: { sources: ["in"], target: "out", rules: [{ layout: "{{name}}" }], conflicts: "ask" },
  });

test("each kind of answer on identical files is applied, and remembered by content", async (context) => {
  const sandbox = inPlace({
    "in/a/1": "the first",
    "in/b/1": "the first",
    "in/a/2": "second",
    "in/b/2\x1b[31m": "second",
    "in/a/3": "three",
    "in/b/3": "three",
  });
  const terminal = runInTerminal(context, sandbox, "apply", "--yes");
  await terminal.answer(question(1, 3), "7");
  await terminal.answer(/Type one of.*Your answer:/, "2");
  await terminal.answer(question(2, 3), "b");
  await terminal.answer(question(3, 3), "n");
  expect(await terminal.exitCode()).toBe(0);
  expect(terminal.screen()).toMatch(/2 {2}in\/b\/2\\x1b\[31m *\n +6 B · modified 20/);
  expect(Object.keys(sandbox.readTree("in"))).toEqual(["a/2", "a/3", "b/1", "b/2\x1b[31m", "b/3"]);

  renameSync(sandbox.path("in/a/2"), sandbox.path("in/renamed"));
  sandbox.write({ "in/again": "the first" });
  expect(await sandbox.operations()).toMatchObject([{ op: "trash", from: "in/again", keeper: "in/b/1" }]);
  expect(readFileSync(sandbox.path(ANSWERS), "utf8")).not.toContain(sandbox.root);
});

test("the same for the rest keeps the files of the same folder", async (context) => {
  const pairs = ["x", "yy", "zzz"].flatMap((name) => ["a", "b"].map((folder) => [`in/${folder}/${name}`, name]));
  const sandbox = inPlace(Object.fromEntries(pairs.map(([path, content]) => [path, { content, mtime: 1e12 }])));
  const terminal = runInTerminal(context, sandbox, "plan");
  await terminal.answer(question(1, 3), "2!");
  expect(await terminal.exitCode()).toBe(0);
  expect((await sandbox.operations()).map(({ from }) => from)).toEqual(["in/a/x", "in/a/yy", "in/a/zzz"]);
});

test("Ctrl-C keeps the answers so far, and without a terminal the rest is left", async (context) => {
  const sandbox = inPlace({ "in/a": "xx", "in/a copy": "xx", "in/b": "y", "in/b copy": "y" });
  const terminal = runInTerminal(context, sandbox, "apply", "--yes");
  await terminal.answer(question(1, 2), "1");
  await terminal.waitFor(question(2, 2));
  terminal.press("C-c");
  expect(await terminal.exitCode()).toBe(130);
  expect(Object.keys(sandbox.readTree("in"))).toHaveLength(4);

  const { code, stderr } = await sandbox.attempt("apply", "--yes");
  expect([code, Object.keys(sandbox.readTree("in"))]).toEqual([1, ["a", "b", "b copy"]]);
  expect(stderr).toMatch(/b copy is identical to .*unanswered/);
});

test("a protected file is the only one on offer", async (context) => {
  const sandbox = inPlace({ "in/a": "x", "in/safe": "x" });
  const rules = [{ when: { name: "safe" }, action: "protect" }];
  sandbox.configure({ sources: [{ path: "in", transfer: "move" }], rules, duplicates: { exact: "ask" } });
  const terminal = runInTerminal(context, sandbox, "apply", "--yes");
  await terminal.answer(question(1, 1), "2");
  await terminal.answer(/Type one of.*Your answer:/, "1");
  expect([await terminal.exitCode(), sandbox.readTree("in")]).toEqual([0, { safe: "x" }]);
});

test("conflicts are asked about, and the next plan is empty", async (context) => {
  const sandbox = intoOneFolder({
    "out/a": "old a",
    "in/a": "new a",
    "out/b": "old b",
    "in/b": "new b",
    "out/c": "old c",
    "in/c": "new c",
    "in/x/d": "first",
    "in/y/d": "second",
    "in/z/d": "third",
  });
  expect(await sandbox.attempt("plan")).toMatchObject({ code: 1, stderr: expect.stringContaining("which is taken") });
  const terminal = runInTerminal(context, sandbox, "apply", "--yes");
  for (const [index, reply] of ["1", "2", "b", "2"].entries()) await terminal.answer(question(index + 1, 4), reply);
  await terminal.answer(/\(1 of 1\) *\n +1 +in\/y\/d.*Your answer:/, "1");
  expect(await terminal.exitCode()).toBe(0);
  expect(sandbox.readTree("out")).toEqual({ a: "old a", b: "new b", c: "old c", c_2: "new c", d: "second" });
  expect(await sandbox.operations()).toEqual([]);
});

test.for([
  ['{"format":2}\n', "from a later Refinery"],
  ['{"format":1}\r\n<<<<<<< HEAD\r\n', "Line 2 of"],
])("an answers file that holds %j is refused", async ([text, words]) => {
  const { code, stderr } = await inPlace({ "in/a": "x", "in/b": "x", [ANSWERS]: text }).attempt("plan");
  expect([code, stderr]).toEqual([1, expect.stringContaining(words)]);
});

test("init asks for what was not given", async (context) => {
  const sandbox = createSandbox({ tree: { "My Files/a.pdf": "a", "more/b.pdf": "b" } });
  const terminal = runInTerminal(context, sandbox, "init");
  await terminal.answer(/for\? \[photos\]/, "nonsense");
  await terminal.answer(/Type one of.*\[photos\]/, "downloads");
  await terminal.answer(/\[~\/Downloads\]/, "My\\ Files");
  await terminal.answer(/Another source\? \[no\]/, "'more'");
  await terminal.answer(/'more'.*\[no\]/, "");
  await terminal.answer(/\[My Files\/Sorted\]/, "");
  expect(await terminal.exitCode()).toBe(0);
  expect((await sandbox.operations()).map(({ from, to }) => [from, to.replace(/\d{4}/, "YEAR")])).toEqual([
    ["My Files/a.pdf", "My Files/Sorted/Documents/YEAR/a.pdf"],
    ["more/b.pdf", "My Files/Sorted/Documents/YEAR/b.pdf"],
  ]);
});

test("init asks nothing once it has both folders", async (context) => {
  const terminal = runInTerminal(context, createSandbox(), "init", "--source", ".", "--target", "out");
  expect(await terminal.exitCode()).toBe(0);
});
