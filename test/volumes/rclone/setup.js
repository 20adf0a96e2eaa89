import assert from "node:assert/strict";
import fs from "node:fs";
import { join } from "node:path";
import { afterAll, onTestFinished } from "vitest";
import { loadSettings } from "../../../dist/config/load.js";
import { purge } from "../../../dist/engine/purge.js";
import { verifyPlaced } from "../../../dist/engine/verify.js";
import * as refinery from "../../../dist/index.js";
import { Progress } from "../../../dist/model/progress.js";
import { Volumes } from "../../../dist/volumes/volumes.js";
import { need, needProgram } from "../../support/needs.js";
import { SSHD, startServers, USER } from "../../support/remotes.js";
import { createSandbox, readTree, writeTree } from "../../support/sandbox.js";

let starting;
let count = 0;

afterAll(async () => (await starting)?.stop());

/** The servers of this test file. */
export function needServers(context) {
  needProgram(context, "rclone", "ssh", "ssh-keygen");
  need(context, fs.existsSync(SSHD), SSHD);
  return (starting ??= startServers().then((servers) => {
    Object.assign(process.env, servers.env);
    return servers;
  }));
}

const TARGETS = {
  sftp: ({ served }, name) => `${USER}@nas:${served}/${name}`,
  webdav: (_, name) => ({ rclone: `dav:${name}` }),
};
export const KINDS = Object.keys(TARGETS);

/**
 * A sandbox whose source is `inbox` and whose target is a new folder on a server. `remote` reads and writes that folder
 * behind the server's back, and `change` writes the config anew with other settings.
 */
export async function createRemoteSandbox(context, kind, { tree, transfer = "move", env, ...settings } = {}) {
  const servers = await needServers(context);
  // Locks are for the whole machine and go by name, so test files that run side by side need names of their own.
  const name = `library-${process.pid}-${++count}`;
  const folder = join(servers.served, name);
  const wire = servers.wires[kind];
  onTestFinished(() => wire.mend());
  const sandbox = createSandbox({ tree, env: { ...servers.env, ...env } });
  const usual = {
    sources: [{ path: "inbox", transfer }],
    target: TARGETS[kind](servers, name),
    rules: byLayout("{{path}}"),
  };
  const change = (others) => sandbox.configure({ ...usual, ...settings, ...others });
  change();
  const remote = {
    name,
    folder,
    path: (below) => join(folder, below),
    write: (entries) => writeTree(folder, entries),
    readTree: (skips) => (fs.existsSync(folder) ? readTree(folder, skips) : undefined),
  };
  return { ...sandbox, servers, wire, remote, change, ...inThisProcess(sandbox) };
}

/** The same work as the commands', without a new Node each time. Work left undone is an error. */
export function inThisProcess({ configFile }) {
  const config = () => refinery.loadConfig({ file: configFile });
  const whole = (result) => {
    assert.deepEqual(result.problems, []);
    return result;
  };
  const plan = async (options) => refinery.plan(await config(), options);
  const withEngine = (job) => async () => {
    const session = { progress: new Progress({}), volumes: new Volumes() };
    return job(await loadSettings({ file: configFile }), session).finally(() => session.volumes.close());
  };
  return {
    plan,
    apply: async () => whole(await refinery.apply(whole(await plan()))),
    undo: async () => whole(await refinery.undo(await config())),
    verify: withEngine(verifyPlaced),
    purge: withEngine(purge),
    assertSettled: async () => assert.deepEqual([...whole(await plan()).operations], []),
  };
}

export const byLayout = (layout) => [{ name: "all", layout }];
