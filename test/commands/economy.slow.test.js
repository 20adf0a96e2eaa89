import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { expect, test } from "vitest";
import { findDuplicates, loadConfig } from "../../dist/index.js";
import { needProgram } from "../support/needs.js";
import { CLI, createSandbox } from "../support/sandbox.js";
import { letFilesAge } from "../support/time.js";

/** The files, not folders, that the real command opens. */
function filesOpenedBy(sandbox, ...args) {
  const log = sandbox.path(".refinery-trace");
  const trace = ["--follow-forks", "--trace=open,openat", "--successful-only", "--output", log];
  const { status, stderr } = spawnSync("strace", [...trace, process.execPath, CLI, ...args], { cwd: sandbox.root });
  expect(status, String(stderr)).toBe(0);
  const calls = fs.readFileSync(log, "utf8").split("\n");
  return calls.filter((call) => !call.includes("O_DIRECTORY")).flatMap((call) => /"(.*)"/.exec(call)?.[1] ?? []);
}

function packagesLoadedBy(sandbox, ...args) {
  const opened = filesOpenedBy(sandbox, ...args);
  return [...new Set(opened.flatMap((path) => /node_modules\/([^/]+)\//.exec(path)?.[1] ?? []))];
}

test.for([["--help"], ["dupes", "--no-cache", "."]])("%s loads no heavy package", (args, context) => {
  needProgram(context, "strace");
  expect(packagesLoadedBy(createSandbox({ tree: { a: "same", b: "same" } }), ...args)).toEqual(["commander"]);
});

test("search loads nothing that only a plan needs", async (context) => {
  needProgram(context, "strace");
  const sandbox = createSandbox({ tree: { "in/a.txt": "word" }, config: { sources: [{ path: "in" }] } });
  await sandbox.run("index");
  const packages = packagesLoadedBy(sandbox, "search", "word");
  expect(packages).toContain("libsql");
  expect(packages.filter((name) => ["ajv", "handlebars", "lmdb", "sharp"].includes(name))).toEqual([]);
});

test("a plan with nothing changed opens no file of the user's", async (context) => {
  needProgram(context, "strace");
  const large = (letter) => letter.repeat(40_000);
  const sandbox = createSandbox({
    tree: {
      "in/a.txt": "same",
      "in/b.txt": "same",
      "in/c.txt": large("c"),
      "in/d.dat": large("d"),
      "in/e.txt": "else",
    },
    config: { sources: [{ path: "in" }], target: "out", rules: [{ when: { kind: "document" }, layout: "{{name}}" }] },
  });
  const userFiles = (...args) => filesOpenedBy(sandbox, ...args).filter((path) => /\/(in|out)\/\w/.test(path));
  await letFilesAge();
  expect(userFiles("plan")).not.toEqual([]);
  await sandbox.run("apply", "--yes");
  expect(userFiles("plan", "--detailed-exitcode")).toEqual([]);
});

test("an interrupted search goes on where it was", async () => {
  const count = 3000;
  const sandbox = createSandbox({
    tree: Object.fromEntries(Array.from({ length: count }, (_, number) => [`in/${number}`, `${1e4 + number}`])),
    config: { sources: [{ path: "in" }] },
  });
  await letFilesAge();
  const config = await loadConfig({ file: sandbox.configFile });
  const interrupt = new AbortController();
  const stopEarly = ({ type, phase }) => type === "progress" && phase === "Hashing" && interrupt.abort();
  await expect(findDuplicates(config, { onEvent: stopEarly, signal: interrupt.signal, workers: 1 })).rejects.toThrow();
  const phases = [];
  await findDuplicates(config, { onEvent: (event) => event.type === "phase" && phases.push(event) });
  const left = phases.find(({ phase }) => phase === "Hashing").total.files;
  expect(left).toBeGreaterThan(0);
  expect(left).toBeLessThan(count);
});

test("copies that lie placed are not read for a plan, yet are found when they matter", async (context) => {
  needProgram(context, "strace");
  const config = (exact) => ({
    sources: [{ path: "in", transfer: "move" }],
    target: "out",
    rules: [{ layout: "{{name}}" }],
    duplicates: { exact },
    checksums: false,
  });
  const sandbox = createSandbox({
    tree: { "in/a": "same", "in/b": "same", "in/c": "other" },
    config: config("rename"),
  });
  await sandbox.run("apply", "--yes");
  await sandbox.run("cache", "clear");
  expect(filesOpenedBy(sandbox, "plan").filter((path) => /\/out\/\w/.test(path))).toEqual([]);
  const { duplicates } = await sandbox.json("explain", "out/a");
  expect(duplicates.map(({ path }) => path)).toContain(sandbox.path("out/b"));

  sandbox.write({ "in/d": "same" });
  sandbox.configure(config("skip"));
  expect(await sandbox.operations()).toEqual([]);
  sandbox.configure(config("trash"));
  expect((await sandbox.operations()).filter(({ op }) => op === "trash")).toHaveLength(2);
});
