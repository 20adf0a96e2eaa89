// Small files to SFTP beside `rclone copy`, and one worker beside two, all on loopback: node bench/scale.js [sftp|fleet]
import assert from "node:assert/strict";
import { once } from "node:events";
import fs from "node:fs";
import { join } from "node:path";
import { startServers, USER } from "../test/support/remotes.js";
import { startCommand } from "../test/support/sandbox.js";
import { serve } from "../test/support/servers.js";
import { benchFolder, describeMachine, inTurn, measure, refinery, requirePrograms } from "./measure.js";
import { largePhotos } from "./photos.js";
import { removeAndSync, requireSameTrees } from "./project.js";
import { tree } from "./trees.js";

const cwd = join(benchFolder, "scale");

function configure(config) {
  removeAndSync(cwd);
  fs.mkdirSync(cwd, { recursive: true });
  fs.writeFileSync(join(cwd, "refinery.config.yaml"), JSON.stringify({ version: 1, ...config }));
}

const time = ({ seconds }) => `${seconds.toPrecision(3)} s`;

async function sftp() {
  requirePrograms({ rclone: "Debian" });
  const { path } = tree("five-thousand");
  const servers = await startServers({ wired: false, parent: benchFolder });
  const [options, target] = [{ cwd, env: { ...process.env, ...servers.env } }, join(servers.served, "copy")];
  const copying = (command) => () => {
    removeAndSync(target);
    const rules = [{ layout: "{{path}}" }];
    configure({ sources: [path], target: `${USER}@nas:${target}`, rules, duplicates: { exact: "rename" } });
    const result = measure(command, options);
    requireSameTrees(path, target);
    return result;
  };
  try {
    const contestants = {
      ours: copying([...refinery, "apply", "--yes"]),
      rclone: copying(["rclone", "copy", path, `sftp:${target}`]),
    };
    const { ours, rclone } = inTurn(contestants, Number(process.env.REFINERY_ROUNDS ?? 3));
    const ratio = (ours.seconds / rclone.seconds).toFixed(2);
    console.log(`5,000 small files to SFTP: plan and apply ${time(ours)}, rclone copy ${time(rclone)}, ${ratio}×`);
  } finally {
    await servers.stop();
  }
}

async function fleet() {
  requirePrograms({ "redis-server": "Debian" });
  const photos = await largePhotos(100);
  const command = (port) => ["redis-server", "--bind", "127.0.0.1", "--port", `${port}`, "--save", ""];
  const redis = await serve(command, /Ready to accept/, { PATH: process.env.PATH, HOME: benchFolder });
  const url = `redis://127.0.0.1:${redis.port}`;
  const children = [redis.child];
  const fingerprint = () => {
    configure({ sources: [photos], workers: { redis: url } });
    const result = measure([...refinery, "dupes", "--similar", "--no-cache", "--json"], { cwd });
    assert.equal(JSON.parse(result.stdout).groups.length, 1);
    return result;
  };
  try {
    const results = [];
    for (let count = 1; count <= 2; count++) {
      const { child } = startCommand(["worker", "--redis", url, "--root", photos, "--workers", "1"]);
      children.unshift(child);
      await once(child.stdout, "data");
      results.push(inTurn({ fingerprint }).fingerprint);
    }
    const [one, two] = results;
    const ratio = (one.seconds / two.seconds).toFixed(2);
    console.log(`100 photos: one worker ${time(one)}, two ${time(two)}, ${ratio} times as fast`);
  } finally {
    for (const child of children) child.kill();
  }
}

console.log(describeMachine());
for (const part of [sftp, fleet]) if ([undefined, part.name].includes(process.argv[2])) await part();
