import fs from "node:fs";
import { expect, onTestFinished, test, vi } from "vitest";
import { inMemory } from "../support/in-memory.js";
import { createStagedSandbox, sorting } from "../support/stages.js";
import { letFilesAge } from "../support/time.js";

const DAY_MS = 86_400_000;
const trashing = (when) => [
  { name: "stale", when, action: "trash" },
  { name: "pdf", when: { ext: "pdf" }, layout: "Tax/{{name}}" },
];

function letPass(days) {
  vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + days * DAY_MS });
  onTestFinished(() => vi.useRealTimers());
}

test("parent is the folder that a file came from, or the name of its source", async () => {
  const files = { "in/a": "a", "in/x/y/b": "b", "out/old/c": { text: "c", placed: { from: "z/c" } } };
  const { lines } = await inMemory(files, { rules: [{ layout: "{{parent}}/{{name}}" }] }).plan();
  expect(lines).toEqual(["move in/a out/in/a", "move in/x/y/b out/y/b", "move out/old/c out/z/c"]);
});

test("a plan warns of a rule that trashes placed files, and the condition that it names spares them", async () => {
  const sandbox = createStagedSandbox({
    tree: { "in/tax.pdf": "tax", "in/bill.pdf": "bill" },
    config: sorting("move", "Tax/{{name}}"),
  });
  await sandbox.apply();
  sandbox.write({ "in/junk.zip": "junk" });
  sandbox.configure(sorting("move", "", { rules: trashing({ depth: 1 }) }));
  expect(await sandbox.tryPlan()).toBe(
    'warning: The rule "stale" trashes out/Tax/bill.pdf and 1 other file, which Refinery has placed.',
  );
  sandbox.configure(sorting("move", "", { rules: trashing({ depth: 1, filed: false }) }));
  expect(await sandbox.tryPlan()).toBe("");
  expect(await sandbox.plan()).toEqual(["trash in/junk.zip"]);
});

test("a download with an old modification time has only just arrived", async () => {
  const sandbox = createStagedSandbox({
    tree: { "in/old.zip": { content: "zip", mtime: "2001-01-01" } },
    config: sorting("move", "", { rules: trashing({ arrived: { olderThan: "30d" } }) }),
  });
  expect(await sandbox.plan()).toEqual([]);
  letPass(31);
  expect(await sandbox.plan()).toEqual(["trash in/old.zip"]);
});

test("a file arrives with the folder that holds it, and keeps that time once it is placed", async () => {
  const sandbox = createStagedSandbox({
    tree: { "elsewhere/box/inner/a": "a", in: null },
    config: sorting("move", "{{arrived}}/{{name}}", { timezone: "UTC" }),
  });
  // A layout shows whole seconds.
  await letFilesAge(1000);
  fs.renameSync(sandbox.path("elsewhere/box"), sandbox.path("in/box"));
  const moved = new Date(Math.floor(fs.statSync(sandbox.path("in/box")).ctimeMs)).toISOString().slice(0, 19);
  await letFilesAge(1000);
  await sandbox.apply();
  expect(sandbox.readTree("out")).toEqual({ [`${moved}/a`]: "a" });
  expect(await sandbox.plan()).toEqual([]);
});
