import { execFileSync } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, onTestFinished } from "vitest";
import { startProxy } from "../support/proxy.js";
import { createSandbox, readTree, scratchFolder, writeTree } from "../support/sandbox.js";
import { serve } from "../support/servers.js";
import { byLayout, inThisProcess } from "../volumes/rclone/setup.js";

const KEYS = { id: "made-up-id", secret: "made-up-secret" };
let [home, server, proxy, count] = [undefined, undefined, undefined, 0];

const rclone = (...args) => execFileSync("rclone", ["-q", ...args], { encoding: "utf8" });

// The remotes are `s3`, which goes through the proxy, `sealed`, which encrypts, and `direct` for the tests themselves.
beforeAll(async () => {
  home = fs.realpathSync(fs.mkdtempSync(join(fs.existsSync("/dev/shm") ? "/dev/shm" : tmpdir(), "refinery-s3-")));
  for (const name of Object.keys(process.env)) if (/^(AWS|RCLONE)_|_proxy$/i.test(name)) delete process.env[name];
  const own = { HOME: home, XDG_CACHE_HOME: join(home, "cache"), RCLONE_CONFIG: join(home, "rclone.conf") };
  Object.assign(process.env, own, { AWS_EC2_METADATA_DISABLED: "true", RCLONE_LOW_LEVEL_RETRIES: "1" });
  server = await serve((port) => ["minio", "server", `--address=127.0.0.1:${port}`, join(home, "data")], /^API: /m, {
    PATH: process.env.PATH,
    HOME: home,
    MINIO_ROOT_USER: KEYS.id,
    MINIO_ROOT_PASSWORD: KEYS.secret,
    MINIO_BROWSER: "off",
    MINIO_UPDATE: "off",
    MINIO_CALLHOME_ENABLE: "off",
  });
  proxy = await startProxy(server.port);
  const s3 = (name, port) =>
    `[${name}]\ntype = s3\nprovider = Minio\nenv_auth = false\nendpoint = http://127.0.0.1:${port}\n` +
    `access_key_id = ${KEYS.id}\nsecret_access_key = ${KEYS.secret}\n`;
  const sealed = `[sealed]\ntype = crypt\nremote = s3:sealed\npassword = ${rclone("obscure", "made-up-password")}`;
  fs.writeFileSync(own.RCLONE_CONFIG, [s3("s3", proxy.port), s3("direct", server.port), sealed].join("\n"));
});

afterAll(async () => {
  await proxy?.stop();
  if (server?.child.kill("SIGKILL")) await once(server.child, "exit");
  fs.rmSync(home, { recursive: true, force: true });
});

/** A sandbox with a new bucket. `configFor` gets that bucket as a config names it. */
export function createBucketSandbox({ tree, objects, configFor, env }) {
  // Locks are for the whole machine and go by name.
  const name = `bucket-${process.pid}-${++count}`;
  const sandbox = createSandbox({ tree, env });
  const change = (others) => sandbox.configure({ rules: byLayout("{{path}}"), ...configFor(`s3:${name}`), ...others });
  const bucket = {
    name,
    write(entries, ...flags) {
      const folder = scratchFolder();
      writeTree(folder, entries);
      rclone("copy", "--no-check-dest", "--s3-no-head", "--transfers=16", ...flags, folder, `direct:${name}`);
    },
    readTree(skips) {
      const folder = scratchFolder();
      rclone("copy", `direct:${name}`, folder);
      return readTree(folder, skips);
    },
    keys: () => rclone("lsf", "-R", "--files-only", `direct:${name}`).split("\n").filter(Boolean).sort(),
    rclone,
  };
  change();
  if (objects) bucket.write(objects);
  else rclone("mkdir", `direct:${name}`);
  proxy.take();
  onTestFinished(() => {
    proxy.mend();
    delete process.env.REFINERY_REMOTE_PATIENCE;
  });
  return {
    ...sandbox,
    ...inThisProcess(sandbox),
    bucket,
    proxy,
    change,
    async requestsOf(work) {
      proxy.take();
      await work();
      return proxy.take();
    },
  };
}

export const asTarget =
  (transfer, below = "") =>
  (bucket) => ({ sources: [{ path: "inbox", transfer }], target: { rclone: bucket + below } });

export const asSource = (transfer) => (bucket) => ({ sources: [{ rclone: `${bucket}/in`, transfer }], target: "lib" });

export const linesOf = (requests, pattern) => requests.map(({ line }) => line).filter((line) => pattern.test(line));
