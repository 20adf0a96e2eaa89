import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { expect, test } from "vitest";
import { need } from "../support/needs.js";
import { CLI, createSandbox } from "../support/sandbox.js";
import { mountDisk } from "../support/volumes.js";

const config = { sources: ["in"], target: "out", rules: [{ layout: "{{name}}" }] };
const tree = Object.fromEntries(Array.from({ length: 60 }, (_, index) => [`in/${index}.txt`, `file ${index}`]));
const FULL = /Error: Cannot write to stdout: the disk is full/;

function runInto(file, sandbox, ...args) {
  const output = fs.openSync(file, "w");
  try {
    const options = { cwd: sandbox.root, stdio: ["ignore", output, "pipe"], encoding: "utf8" };
    return spawnSync(process.execPath, [CLI, ...args], options);
  } finally {
    fs.closeSync(output);
  }
}

function withFullDevice(context) {
  need(context, fs.existsSync("/dev/full"), "/dev/full");
  return createSandbox({ tree, config });
}

test.for([
  "plan",
  "plan --json",
  "apply --yes",
  "report --format csv",
  "dupes in --no-cache",
  "stats",
  "validate",
  "completion bash",
  "--version",
  "plan --help",
])("`%s` fails if stdout is full", (command, context) => {
  const { status, stderr } = runInto("/dev/full", withFullDevice(context), ...command.split(" "));
  expect([status, stderr]).toEqual([1, expect.stringMatching(FULL)]);
});

test("a disk that has room for only a part of the last write is an error too", (context) => {
  const sandbox = createSandbox({ tree, config });
  mountDisk(context, sandbox.path("small"), "4k");
  const { status, stderr } = runInto(sandbox.path("small/plan"), sandbox, "plan", "--json");
  expect([status, stderr]).toEqual([1, expect.stringMatching(FULL)]);
  for (const command of [["plan"], ["report", "--format", "csv"]]) {
    const saved = runInto("/dev/null", sandbox, ...command, "--out", "small/saved");
    expect([saved.status, saved.stderr]).toEqual([1, expect.stringContaining("the disk is full")]);
  }
  expect(fs.readdirSync(sandbox.path("small"))).toEqual(["plan"]);
});

test("a log that is not whole is an error, and does not stop the run", async (context) => {
  const sandbox = withFullDevice(context);
  const { code, stderr } = await sandbox.attempt("apply", "--yes", "--log", "/dev/full");
  expect([code, stderr]).toEqual([1, expect.stringContaining("Error: The log is not whole: the disk is full")]);
  expect(Object.keys(sandbox.readTree("out"))).toHaveLength(60);
});

test("a closed pipe is no error, and does not stop the run", async () => {
  const sandbox = createSandbox({ tree, config });
  const { child, result } = sandbox.start("apply", "--yes", "--quiet");
  child.stdout.destroy();
  expect(await result).toMatchObject({ code: 0, stderr: "" });
  expect(Object.keys(sandbox.readTree("out"))).toHaveLength(60);
});
