import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { networkShareAt } from "../../../dist/volumes/local/shares.js";
import { need, needProgram } from "../../support/needs.js";
import { createSandbox } from "../../support/sandbox.js";
import { until } from "../../support/servers.js";

test.for([
  ["nfs4", "nas:/export", "nfs4"],
  ["cifs", "//nas/photos", "cifs"],
  ["fuse.sshfs", "me@nas:", "sshfs"],
  ["fuse", "sshfs#me@nas:", "sshfs"],
  ["fuse", "https://nas/dav", "davfs"],
  ["fuseblk", "/dev/sdb1", undefined],
  ["fuse.mergerfs", "a:b", undefined],
  ["ext4", "/dev/sda1", undefined],
])("a mount of the type %s from %s counts as the share %s", ([type, source, share]) => {
  const table = [
    { path: "/no-such-mount", type, source },
    { path: "/", type: "ext4", source: "/dev/root" },
  ];
  expect([networkShareAt("/no-such-mount/a", table), networkShareAt("/no-such", table)]).toEqual([share, undefined]);
});

test("state on a share gets one warning, also through a link, and its next step keeps the runs", async (context) => {
  needProgram(context, "rclone");
  need(context, process.getuid() === 0 && fs.existsSync("/dev/fuse"), "root and FUSE");
  const config = { sources: ["in"], target: "out", rules: [{ layout: "{{name}}" }] };
  const tree = { "in/a": "a", served: null, share: null, link: { link: "share" } };
  const sandbox = createSandbox({ tree, config: { ...config, state: "link/state" } });
  const share = sandbox.path("share");
  const flags = ["--config=", "--vfs-cache-mode=full", `--cache-dir=${sandbox.path("vfs")}`];
  const rclone = spawn("rclone", ["mount", sandbox.path("served"), share, ...flags], { stdio: "ignore" });
  const ended = once(rclone, "exit");
  const isMounted = () => fs.statSync(share).dev !== fs.statSync(sandbox.root).dev;
  onTestFinished(async () => {
    if (isMounted()) execFileSync("umount", ["--lazy", share]);
    rclone.kill();
    await ended;
  });
  await until(() => isMounted() || rclone.exitCode !== null);
  need(context, isMounted(), "the right to mount with rclone");

  for (const command of ["plan --out saved.plan", "apply saved.plan", "history"]) {
    const { stderr } = await sandbox.run(...command.split(" "));
    expect(stderr.match(/Warning: The state .* network share \(rclone\).*\n +Set `state`/g), command).toHaveLength(1);
  }

  sandbox.configure({ ...config, state: "disk/state" });
  expect((await sandbox.run("plan")).stderr).not.toContain("network share");
  const folderIn = (home) =>
    sandbox.path(`${home}/${fs.readdirSync(sandbox.path(home)).find((name) => name[0] !== ".")}`);
  fs.cpSync(folderIn("share/state"), folderIn("disk/state"), { recursive: true });
  await sandbox.run("undo", "--yes");
  expect(fs.existsSync(sandbox.path("out"))).toBe(false);
});
