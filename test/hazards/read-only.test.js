// Modes do not bind root, so these tests prove most in the run of `.ci/unprivileged`.
import fs from "node:fs";
import { expect, test } from "vitest";
import { createSandbox, startCommand } from "../support/sandbox.js";

function withReadOnly(folders, tree, config) {
  const sandbox = createSandbox({ tree, config: { sources: [{ path: "in", transfer: "move" }], ...config } });
  for (const folder of folders) fs.chmodSync(sandbox.path(folder), 0o555);
  return { ...sandbox, modeOf: (name) => fs.statSync(sandbox.path(name)).mode & 0o777 };
}

test("a read-only checkout that was copied can be laid out anew, and both runs undone", async () => {
  const copying = (layout) => ({ sources: ["in"], target: "lib", rules: [{ layout }] });
  const sandbox = withReadOnly(["in/r/.git", "in/r", "in"], { "in/r/.git/HEAD": "ref" }, copying("{{name}}"));
  const before = sandbox.snapshot();
  await sandbox.run("apply", "--yes");
  sandbox.configure(copying("code/{{name}}"));
  await sandbox.run("apply", "--yes");
  expect([sandbox.readTree("lib"), sandbox.modeOf("lib/code/r")]).toEqual([{ "code/r/.git/HEAD": "ref" }, 0o555]);
  await sandbox.run("undo", "--yes");
  expect(sandbox.modeOf("lib/r")).toBe(0o555);
  await sandbox.run("undo", "--yes");
  expect(sandbox.snapshot()).toEqual(before);
});

test("read-only folders lose and gain files, and keep their modes", async () => {
  const tree = { "in/a/b/moves.txt": "1", "in/a/stays.pdf": "2", "lib/txt/old.pdf": "3" };
  const rules = [{ when: { ext: "txt" }, layout: "txt/{{name}}" }];
  const sandbox = withReadOnly(["in/a/b", "in/a", "lib/txt"], tree, { target: "lib", rules });
  const before = sandbox.snapshot();
  await sandbox.run("apply", "--yes");
  expect(sandbox.readTree()).toEqual({ "lib/txt/moves.txt": "1", "in/a/stays.pdf": "2", "lib/txt/old.pdf": "3" });
  expect(["in/a", "lib/txt"].map(sandbox.modeOf)).toEqual([0o555, 0o555]);
  await sandbox.run("undo", "--yes");
  expect(sandbox.snapshot()).toEqual(before);
});

test("a read-only unit is trashed, brought back, and purged", async () => {
  const tree = { "in/old/r/.git/HEAD": "ref" };
  const sandbox = withReadOnly(["in/old/r/.git", "in/old/r", "in/old"], tree, { rules: [{ action: "trash" }] });
  const before = sandbox.snapshot();
  await sandbox.run("apply", "--yes");
  await sandbox.run("undo", "--yes");
  expect(sandbox.snapshot()).toEqual(before);
  await sandbox.run("apply", "--yes");
  await sandbox.run("purge", "--yes");
  expect(fs.readdirSync(sandbox.path("in"))).toEqual([]);
});

test("a purge that is killed in a read-only unit is finished by the next", async () => {
  const sandbox = withReadOnly(["in/old/r"], { "in/old/r/.git/HEAD": "ref" }, { rules: [{ action: "trash" }] });
  await sandbox.run("apply", "--yes");
  const env = {
    NODE_OPTIONS: `--import ${import.meta.dirname}/../support/signal-at.js`,
    SIGNAL_AT: "SIGKILL renameSync 1",
  };
  expect((await startCommand(["purge", "--yes"], { cwd: sandbox.root, env }).result).signal).toBe("SIGKILL");
  expect(fs.readdirSync(sandbox.path("in"), { recursive: true }).join()).toMatch(/-purging-0\/\.git\/HEAD/);
  await sandbox.run("purge", "--yes");
  expect(fs.readdirSync(sandbox.path("in"))).toEqual([]);
});
