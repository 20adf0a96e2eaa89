import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import fs from "node:fs";
import { join } from "node:path";
import { onTestFinished, test } from "vitest";
import { loadSettings } from "../../../dist/config/load.js";
import { printable } from "../../../dist/model/paths.js";
import { needProgram } from "../../support/needs.js";
import { makeKey, USER } from "../../support/remotes.js";
import { createSandbox, scratchFolder, startCommand, writeTree } from "../../support/sandbox.js";
import { until } from "../../support/servers.js";
import { createRemoteSandbox } from "./setup.js";

const tree = { "inbox/a.txt": "alpha" };

async function targetOf(target) {
  const { configFile } = createSandbox({ config: { sources: ["inbox"], target } });
  return (await loadSettings({ file: configFile })).target;
}

test.for([
  [{ rclone: "nas:photos/" }, "/rclone:nas/photos", "nas:photos"],
  [{ rclone: "my nas:/srv//photos" }, "/rclone:my nas:/srv/photos", "my nas:/srv/photos"],
  [{ rclone: "nas:" }, "/rclone:nas", "nas:"],
  ["ann@nas.example:/srv/photos", "/sftp:ann@nas.example:/srv/photos", "ann@nas.example:/srv/photos"],
  ["ann@nas:~/photos", "/sftp:ann@nas/photos", "ann@nas:photos"],
  ["ann@[::1]:/", "/sftp:ann@[::1]:", "ann@[::1]:/"],
])("the target %j is understood", async ([written, path, shown]) => {
  assert.deepEqual(await targetOf(written), [path]);
  assert.equal(printable(path), shown);
});

test.for([
  ["nas:photos", /\{ rclone: "NAME:FOLDER" \} for a remote/],
  ["sftp://ann@nas/photos", /For SFTP, write "user@host:\/folder"/],
  ["ann@nas:2222:/photos", /A port goes in/],
  ["ann:hunter22@nas:/photos", /cannot hold a password/],
  ["ann@-oProxyCommand=x:/photos", /"user@host:\/folder" for SFTP/],
  [{ rclone: "photos" }, /Write "NAME:FOLDER"/],
  [{ rclone: ":s3,secret_access_key=hunter22:bucket" }, /secrets stay there/],
  [{ rclone: "nas,pass=hunter22:photos" }, /secrets stay there/],
  [{ rclone: "nas:a/../b" }, /without "\.\."/],
  [{ rclon: "nas:photos" }, /Unknown key "rclon"/],
  [[{ rclone: "nas:a" }, { rclone: "nas:a/b" }], /none may lie inside another/],
])("the target %j is a mistake", async ([written, expected]) => {
  await assert.rejects(targetOf(written), ({ message }) => expected.test(message) && !message.includes("hunter22"));
});

test("init writes remote targets, and makes no folder for them", async () => {
  const sandbox = createSandbox({ tree });
  await sandbox.run("init", "--source", "inbox", "--target", "nas:a", "--target", "ann@nas:/b", "--target", "./c:d");
  const { target } = await loadSettings({ file: sandbox.configFile });
  assert.deepEqual(target, ["/rclone:nas/a", "/sftp:ann@nas:/b", sandbox.path("c:d")]);
  assert.deepEqual(sandbox.readTree(), { ...tree, "c:d": null });
});

test("links fail the plan", async (context) => {
  const twins = { ...tree, "inbox/b.txt": "alpha" };
  const sandbox = await createRemoteSandbox(context, "webdav", { tree: twins });
  for (const link of ["hardlink", "symlink", "reflink"]) {
    const message = `The volume of dav:${sandbox.remote.name} cannot hold ${link}s.`;
    sandbox.change({ sources: [{ path: "inbox", transfer: link }] });
    await assert.rejects(sandbox.plan(), { message });
    sandbox.change({ duplicates: { exact: link } });
    await assert.rejects(sandbox.plan(), { message });
  }
  sandbox.change({ views: [{ each: "origin", layout: "From/{{path}}" }] });
  await assert.rejects(sandbox.plan(), { message: /cannot hold symlinks/, nextStep: /"as: copy"/ });
  sandbox.change({ duplicates: { exact: "symlink" }, rules: [{ name: "a", when: { stem: "a" }, layout: "{{name}}" }] });
  await assert.rejects(sandbox.plan(), /No symlink can lead to dav:.*a\.txt, which is on a remote/);
});

test("symlinks, and units that hold one, are left out of the plan", async (context) => {
  const links = { "inbox/link": { link: "a.txt" }, "inbox/code/.git/HEAD": "", "inbox/code/link": { link: ".git" } };
  const { problems, totals } = await (
    await createRemoteSandbox(context, "webdav", { tree: { ...tree, ...links } })
  ).plan();
  const reasons = problems.map(({ message }) => message.replace(/.*inbox\//, "")).sort();
  assert.deepEqual(reasons, [
    "code is left as it is: it is a unit with symlinks, which the target cannot hold.",
    "link is left as it is: the target cannot hold symlinks.",
  ]);
  assert.equal(totals.operations, 1);
});

test("a remote without its mark, or without room, is refused", async (context) => {
  const sandbox = await createRemoteSandbox(context, "sftp", { tree, minFree: "900TB" });
  await assert.rejects(sandbox.plan(), /@nas:.* has too little free space/);
  sandbox.change({ minFree: 0 });
  await sandbox.apply();
  fs.renameSync(sandbox.remote.folder, `${sandbox.remote.folder}-away`);
  await assert.rejects(sandbox.plan(), /lacks its mark/);
  // The same library, under another name and by another protocol.
  sandbox.change({ target: { rclone: `dav:${sandbox.remote.name}-away` } });
  await sandbox.assertSettled();
  await sandbox.undo();
  assert.deepEqual(sandbox.readTree(), tree);
});

test("host keys are checked, for user@host and for rclone's own remotes", async (context) => {
  const sandbox = await createRemoteSandbox(context, "sftp", { tree });
  const { knownHosts, sshPort } = sandbox.servers;
  const genuine = fs.readFileSync(knownHosts, "utf8");
  onTestFinished(() => fs.writeFileSync(knownHosts, genuine));
  const otherKey = `[127.0.0.1]:${sshPort} ${makeKey(join(scratchFolder(), "key"))}\n`;
  for (const target of [`${USER}@nas:photos`, { rclone: "sftp:photos" }, { rclone: "sealed:photos" }]) {
    sandbox.change({ target });
    fs.writeFileSync(knownHosts, otherKey);
    await assert.rejects(sandbox.plan(), /The host key of .* is not one that known_hosts lists/);
    fs.writeFileSync(knownHosts, "");
    await assert.rejects(sandbox.plan(), /The host key of .* (is not in known_hosts|cannot be checked)/);
  }

  const ownFile = join(scratchFolder(), "hosts");
  fs.writeFileSync(ownFile, genuine);
  const { RCLONE_CONFIG } = sandbox.servers.env;
  const [section] = fs.readFileSync(RCLONE_CONFIG, "utf8").split("[dav]");
  fs.appendFileSync(RCLONE_CONFIG, `\n${section.replace("[sftp]", "[own-hosts]")}\nknown_hosts_file = ${ownFile}\n`);
  sandbox.change({ target: { rclone: "own-hosts:photos" } });
  assert.equal((await sandbox.plan()).totals.operations, 1);
});

test("ssh's config is followed: hashed hosts, a wrong key first, and the agent", async (context) => {
  needProgram(context, "ssh-agent", "ssh-add");
  const folder = scratchFolder();
  const [config, hosts, socket] = ["config", "hosts", "agent"].map((name) => join(folder, name));
  const sandbox = await createRemoteSandbox(context, "sftp", { tree, env: { REFINERY_SSH_CONFIG: config } });
  const { home, knownHosts, sshConfig } = sandbox.servers;
  fs.copyFileSync(knownHosts, hosts);
  execFileSync("ssh-keygen", ["-H", "-f", hosts], { stdio: "ignore" });
  makeKey(join(folder, "wrong"));
  const configure = (more) =>
    fs.writeFileSync(
      config,
      sshConfig(`UserKnownHostsFile ${hosts}\n${more}`).replace(join(home, "user-key"), join(folder, "wrong")),
    );

  configure("");
  assert.match((await sandbox.attempt("plan")).stderr, /Cannot log in to .*@nas/);
  configure("ProxyCommand false");
  assert.match((await sandbox.attempt("plan")).stderr, /through a proxy/);

  const agent = spawn("ssh-agent", ["-D", "-a", socket], { stdio: "ignore" });
  onTestFinished(() => agent.kill());
  await until(() => fs.existsSync(socket));
  execFileSync("ssh-add", ["-q", join(home, "user-key")], { env: { ...process.env, SSH_AUTH_SOCK: socket } });
  configure(`IdentityAgent ${socket}`);
  await sandbox.run("plan");
});

test("a remote that is unknown or down is named, and the history needs none", async (context) => {
  const sandbox = await createRemoteSandbox(context, "sftp", { tree });
  await sandbox.apply();
  sandbox.wire.cut();
  const { code, stderr } = await sandbox.attempt("plan");
  assert.equal(code, 1);
  assert.match(stderr, /Cannot reach .*@nas: .*\n.*Check the server and the network/);
  assert.match((await sandbox.run("history")).stdout, /apply/);
  sandbox.change({ target: { rclone: "nowhere:photos" } });
  await assert.rejects(sandbox.plan(), { message: 'rclone has no remote "nowhere".' });
});

test("a missing rclone and an old one are named", async () => {
  const bin = scratchFolder();
  const sandbox = createSandbox({
    tree,
    config: { sources: ["inbox"], target: { rclone: "nas:a" } },
    env: { PATH: bin },
  });
  assert.match((await sandbox.attempt("plan")).stderr, /needs rclone, which is not on the PATH/);
  const standIn = `#!${process.execPath}
    if (process.argv[2] === "config") console.log("{}");
    else require("http")
      .createServer((_, answer) => answer.end('{"version":"v1.53.3","decomposed":[1,53,3]}'))
      .listen(0, "127.0.0.1", function () { console.error("remote control on http://127.0.0.1:%d/", this.address().port); });`;
  writeTree(bin, { rclone: { content: standIn, mode: 0o755 } });
  assert.match(
    (await sandbox.attempt("plan")).stderr,
    /rclone v1\.53\.3 is too old\.\s+Install version 1\.60 or later/,
  );
});

test("one rclone serves a command, keeps its port to itself, and ends with it", async (context) => {
  const [bin, temporary] = [scratchFolder(), scratchFolder()];
  const env = {
    PATH: `${bin}:${process.env.PATH}`,
    TMPDIR: temporary,
    RCLONE_RC_NO_AUTH: "true",
    RCLONE_DRY_RUN: "true",
  };
  const files = Object.fromEntries(Array.from({ length: 20 }, (_, n) => [`inbox/${n}`, `${n}`]));
  const sandbox = await createRemoteSandbox(context, "webdav", { tree: files, env });
  const real = execFileSync("sh", ["-c", "command -v rclone"], { encoding: "utf8" }).trim();
  const recorder = `#!/bin/bash\necho "$@" >>${bin}/calls\nexec ${real} "$@" 2> >(tee -a ${bin}/log >&2)\n`;
  writeTree(bin, { rclone: { content: recorder, mode: 0o755 } });
  await sandbox.run("apply", "--yes");
  assert.equal(Object.keys(sandbox.remote.readTree()).length, 20);
  assert.deepEqual(fs.readFileSync(join(bin, "calls"), "utf8").match(/^\w+/gm), ["config", "rcd"]);

  sandbox.wire.cutAfter(8000);
  const { child, result } = sandbox.start("undo", "--yes");
  await new Promise((resolve) => (sandbox.wire.onCut = resolve));
  const url = fs
    .readFileSync(join(bin, "log"), "utf8")
    .match(/http:\/\/127\.0\.0\.1:\d+\//g)
    .at(-1);
  const ask = () =>
    fetch(`${url}core/version`, { method: "POST" }).then(
      ({ status }) => status,
      () => "closed",
    );
  assert.equal(await ask(), 401);
  child.kill("SIGKILL");
  await result;
  await until(async () => (await ask()) === "closed" && fs.readdirSync(temporary).length === 0);
});

test("no secret reaches a plan, the state, the log or the terminal", async (context) => {
  const env = { RCLONE_LOW_LEVEL_RETRIES: "1", REFINERY_REMOTE_PATIENCE: "0" };
  const sandbox = await createRemoteSandbox(context, "webdav", { tree, env });
  const { secrets, davPort } = sandbox.servers;
  env.RCLONE_CONFIG_DAV_URL = `http://ann:${secrets[0]}@127.0.0.1:${davPort}/`;
  const start = (...args) => startCommand([...args, "-v", "--log", "events.log"], { cwd: sandbox.root, env }).result;
  const results = [await start("plan", "--out", sandbox.planFile)];
  sandbox.wire.cutAt("alpha");
  results.push(await start("apply", sandbox.planFile));
  assert.match(results[1].stderr, /Run 1 had to stop: Lost the connection to dav: .*127\.0\.0\.1/);
  assert.match(results[1].stderr, /No file is lost\. `refinery apply .*saved\.plan` finishes it/);
  const written = fs
    .readdirSync(sandbox.root, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile());
  const texts = [
    JSON.stringify(results),
    ...written.map(({ parentPath, name }) => fs.readFileSync(join(parentPath, name), "latin1")),
  ];
  for (const secret of secrets) assert.ok(!texts.some((text) => text.includes(secret)));
});
