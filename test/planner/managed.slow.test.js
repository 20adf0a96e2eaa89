import fs from "node:fs";
import { expect, test } from "vitest";
import { createLibrarySandbox } from "../support/library.js";
import { createSandbox } from "../support/sandbox.js";
import { letFilesAge } from "../support/time.js";

const configWith = (more) => ({
  sources: [{ path: "in", optional: true }],
  target: "out",
  rules: [{ layout: "{{name}}" }],
  ...more,
});

async function library(tree, more) {
  const sandbox = createLibrarySandbox({ tree, config: configWith(more) });
  await sandbox.apply();
  return sandbox;
}

test("a changed layout moves the library by the facts that it came in with, with its source gone", async () => {
  const sandbox = await library({ "in/d/a": "1", "in/e/a": "2" });
  sandbox.remove("in");
  sandbox.configure(configWith({ rules: [{ layout: "{{source}}/{{path}}" }] }));
  await sandbox.apply();
  expect(sandbox.readTree()).toEqual({ "out/in/d/a": "1", "out/in/e/a": "2" });
});

test("a managed file that no rule takes stays, and so does one whose source is gone", async () => {
  const sandbox = await library({ "in/a": "a", "in/b": "b" });
  sandbox.remove("in/b");
  sandbox.configure(configWith({ rules: [{ when: { ext: "pdf" }, layout: "x" }] }));
  expect(await sandbox.plan()).toEqual([]);
});

test("what the user deleted, edited or moved stays so, until --reimport", async () => {
  const sandbox = await library({ "in/deleted": "1", "in/edited": "22", "in/moved": "333" });
  sandbox.remove("out/deleted");
  sandbox.write({ "out/edited": "mine", "in/the deleted one again": "1" });
  fs.renameSync(sandbox.path("out/moved"), sandbox.path("out/elsewhere"));
  expect(await sandbox.plan()).toEqual([]);
  await sandbox.apply({ reimport: true });
  expect(sandbox.readTree("out")).toEqual({ deleted: "1", edited: "mine", edited_2: "22", elsewhere: "333" });
  expect(await sandbox.plan()).toEqual([]);
});

test("a source file that has changed comes in beside its earlier version, even with its time put back", async () => {
  const sandbox = await library({ "in/a": { content: "old", mtime: 1e12 } });
  await letFilesAge();
  sandbox.write({ "in/a": { content: "new", mtime: 1e12 } });
  await sandbox.apply();
  expect(sandbox.readTree("out")).toEqual({ a: "old", a_2: "new" });
});

test("a suffix once given stays, also when the plain name comes free", async () => {
  const sandbox = await library({ "in/d/a": "1", "in/e/a": "2" });
  sandbox.remove("out/a");
  expect(await sandbox.plan()).toEqual([]);
});

test("an identical file with a better name renames the managed keeper", async () => {
  const sandbox = await library({ "in/3f2a9c1be07d4a55.txt": "X" });
  sandbox.write({ "in/holiday.txt": "X" });
  await sandbox.apply();
  expect(sandbox.readTree("out")).toEqual({ "holiday.txt": "X" });
  expect(await sandbox.plan()).toEqual([]);
});

test("symlinks that stand for duplicates follow their keeper", async () => {
  const duplicates = { exact: "symlink" };
  const sandbox = await library({ "in/a.txt": "X", "in/a copy.md": "X" }, { duplicates });
  sandbox.configure(configWith({ duplicates, rules: [{ layout: "{{ext}}/{{name}}" }] }));
  await sandbox.apply();
  expect(sandbox.readTree("out")).toEqual({ "txt/a.txt": "X", "md/a copy.md": { link: "../txt/a.txt" } });
});

test("a protected symlink never becomes the keeper of its own file", async () => {
  const more = { sources: [{ path: "in", transfer: "move" }], rules: [], duplicates: { exact: "symlink" } };
  const sandbox = await library({ "in/a": "X", "in/a copy": "X" }, more);
  sandbox.configure(
    configWith({ ...more, rules: [{ when: { name: "a copy" }, action: "protect" }], duplicates: { exact: "trash" } }),
  );
  expect(await sandbox.plan()).toEqual([]);
});

test("a library can be mounted elsewhere, and its runs undone there", async () => {
  const sandbox = await library({ "in/a": "a" }, { sources: [{ path: "in", transfer: "move" }] });
  fs.renameSync(sandbox.path("out"), sandbox.path("disk"));
  await expect(sandbox.plan()).rejects.toThrow("lacks its mark");
  sandbox.configure(configWith({ target: "disk" }));
  expect(await sandbox.plan()).toEqual([]);
  await sandbox.undo();
  expect(sandbox.readTree()).toEqual({ "in/a": "a" });
});

test("two configs share a target, and each moves only its own files", async () => {
  const sandbox = await library({ "in/a": "a", "other/b": "b" });
  const second = (layout) => ({
    "second.yaml": JSON.stringify({ version: 1, ...configWith({ sources: ["other"], rules: [{ layout }] }) }),
  });
  for (const layout of ["{{name}}", "moved/{{name}}"]) {
    sandbox.write(second(layout));
    await sandbox.run("apply", "--yes", "-c", "second.yaml");
  }
  expect(sandbox.readTree("out")).toEqual({ a: "a", "moved/b": "b" });
});

test("an earlier run can be undone by name, but for the files that a later one depends on", async () => {
  const sandbox = await library({ "in/a": "a", "in/b": "b" });
  sandbox.configure(configWith({ rules: [{ when: { name: "b" }, layout: "later/{{name}}" }] }));
  await sandbox.apply();
  await expect(sandbox.undo(1)).rejects.toThrow("run 2 depends on it");
  expect(sandbox.readTree("out")).toEqual({ "later/b": "b" });
  await sandbox.undo();
  await sandbox.undo(1);
  expect(sandbox.readTree()).toEqual({ "in/a": "a", "in/b": "b" });
});

test("a source inside a large library is not scanned before the catalog is known", async () => {
  const config = (...more) => ({
    sources: [{ path: "in" }, ...more],
    target: "lib",
    units: [{ name: "Album" }],
    rules: [
      { when: { ext: "md" }, layout: "Shared/Album/{{name}}" },
      { when: { ext: "txt" }, layout: "T/{{name}}" },
      { when: { kind: "folder" }, layout: "Units/{{name}}" },
    ],
  });
  // With a catalog of a quarter this size, the scan never comes first.
  const many = Object.fromEntries(Array.from({ length: 20_000 }, (_, number) => [`in/${number}.txt`, ""]));
  const sandbox = createSandbox({ tree: { ...many, "in/a.md": "a", "in/b.md": "b" }, config: config() });
  await sandbox.run("apply", "--yes");
  sandbox.configure(config({ path: "lib/Shared" }));
  expect(await sandbox.operations()).toEqual([]);
});
