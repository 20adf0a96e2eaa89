import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { CLI, createSandbox } from "../support/sandbox.js";

// What the system answers to a user with no HOME and no account. `.ci/unprivileged` runs this file as such a user.
const NO_ACCOUNT = `
  import os from "node:os";
  import { syncBuiltinESMExports } from "node:module";
  const fail = () => { throw Object.assign(new Error("uv_os_homedir returned ENOENT"), { code: "ERR_SYSTEM_ERROR" }); };
  Object.assign(os, { homedir: () => process.env.HOME ?? fail(), userInfo: fail });
  syncBuiltinESMExports();`;

function homeless(source, env) {
  const config = { sources: [source], target: "out", rules: [{ layout: "{{name}}" }] };
  const sandbox = createSandbox({ tree: { "in/a": "same", "in/b": "same" }, config });
  const node = ["--import", `data:text/javascript,${encodeURIComponent(NO_ACCOUNT)}`, CLI];
  const options = { cwd: sandbox.root, env: { PATH: process.env.PATH, ...env }, encoding: "utf8" };
  return { ...sandbox, run: (command) => spawnSync(process.execPath, [...node, ...command.split(" ")], options) };
}

test("a user with no home folder can use a config without ~", () => {
  const sandbox = homeless("in");
  const succeeds = (command) => expect(sandbox.run(`-q ${command}`), command).toMatchObject({ status: 0, stderr: "" });
  succeeds("apply --yes");
  expect(sandbox.readTree("out")).toEqual({ a: "same" });
  for (const command of ["verify", "undo --yes", "dupes in"]) succeeds(command);
  sandbox.remove("refinery.config.yaml");
  expect(sandbox.run(`init --preset photos --source ${sandbox.path("in")} --target out`).status).toBe(0);
  expect(sandbox.run("cache --user")).toMatchObject({ status: 1, stderr: expect.stringContaining("Set HOME") });
});

test.for([{}, { HOME: "" }])("with the environment %j, a ~ is a clear error", (env) => {
  expect(homeless("~/in", env).run("plan")).toMatchObject({
    status: 1,
    stderr:
      "Error: The path ~/in starts with ~, but this user has no home folder.\nSet HOME, or write the whole path.\n",
  });
});
