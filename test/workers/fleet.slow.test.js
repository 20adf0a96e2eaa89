import { once } from "node:events";
import fs from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { Dispatcher } from "../../dist/workers/fleet/dispatcher.js";
import { fixture } from "../content/setup.js";
import { needProgram } from "../support/needs.js";
import { follow } from "../support/running.js";
import { createSandbox, scratchFolder } from "../support/sandbox.js";
import { jpeg, scene } from "../support/scenes.js";
import { serve } from "../support/servers.js";

const PASSWORD = "open-sesame";

async function startRedis(context) {
  needProgram(context, "redis-server");
  const env = { PATH: process.env.PATH, HOME: scratchFolder() };
  const command = (port) => [
    "redis-server",
    "--bind",
    "127.0.0.1",
    "--port",
    `${port}`,
    "--save",
    "",
    "--requirepass",
    PASSWORD,
  ];
  let server = await serve(command, /Ready to accept/, env);
  const kill = () => server.child.kill("SIGKILL") && once(server.child, "exit");
  onTestFinished(kill);
  const start = async () => (server = await serve(command, /Ready to accept/, env, server.port));
  return { url: `redis://:${PASSWORD}@127.0.0.1:${server.port}`, kill, start };
}

async function library(context, tree) {
  const redis = await startRedis(context);
  const config = {
    sources: [{ path: "in", transfer: "move" }],
    target: "out",
    rules: [
      { layout: "{{sha256}}.{{ext}}", when: { ext: "bin" } },
      { layout: "{{path}}", when: { kind: "image" } },
    ],
    duplicates: { exact: "trash", similar: "trash" },
    use: ["documents"],
    workers: { redis: redis.url },
  };
  const sandbox = createSandbox({ tree, config });
  return {
    ...sandbox,
    redis,
    async worker(root = sandbox.path("in")) {
      const flags = ["--redis", redis.url, "--root", root, "--workers", "1", "-v", "--log", "worker.log"];
      const worker = follow(sandbox.start("worker", ...flags));
      await worker.says("Serving");
      return worker;
    },
    async planAlone() {
      const operations = await sandbox.operations("--workers", "1");
      sandbox.remove(".refinery");
      return operations;
    },
  };
}

async function mixedTree() {
  const tree = { "in/scan.pdf": fixture("letter.pdf"), "in/caf\udce9.bin": "same", "in/other.bin": "same" };
  for (let seed = 0; seed < 3; seed++) {
    const original = await scene(seed, { width: 320, height: 240 });
    Object.assign(tree, {
      [`in/${seed}.jpg`]: await jpeg(original),
      [`in/${seed}-small.jpg`]: await jpeg(original, { width: 160 }),
    });
  }
  return tree;
}

test("a worker with the files at another path hashes, fingerprints, compares and reads text", async (context) => {
  const sandbox = await library(context, await mixedTree());
  const expected = await sandbox.planAlone();
  expect(expected.filter(({ op }) => op === "trash")).toHaveLength(4);
  sandbox.write({ mounted: { link: "in" } });
  const worker = await sandbox.worker(`${sandbox.path("in")}=${sandbox.path("mounted")}`);
  expect(await sandbox.operations()).toEqual(expected);
  for (const job of ["read", "compare", "extract"]) await worker.says(`${job}: [1-9]\\d* done`);
  expect(worker.count("[1-9]\\d* declined")).toBe(0);
  worker.child.kill("SIGTERM");
  expect((await worker.result).code).toBe(130);
  expect(worker.output() + fs.readFileSync(sandbox.path("worker.log"))).not.toContain(PASSWORD);
});

test("with one of two workers killed, and Redis restarted, the plan is that of one machine", async (context) => {
  const sandbox = await library(context, await mixedTree());
  const expected = await sandbox.planAlone();
  const [doomed, survivor] = [await sandbox.worker(), await sandbox.worker()];
  // While the survivor is stopped the plan cannot end, so both blows fall in the middle of it.
  survivor.child.kill("SIGSTOP");
  const planning = sandbox.operations();
  await doomed.says("done");
  doomed.child.kill("SIGKILL");
  survivor.child.kill("SIGCONT");
  await survivor.says("done");
  survivor.child.kill("SIGSTOP");
  await sandbox.redis.kill();
  const doneBefore = survivor.count("done");
  await sandbox.redis.start();
  survivor.child.kill("SIGCONT");
  expect(await planning).toEqual(expected);
  await expect.poll(() => survivor.count("done")).toBeGreaterThan(doneBefore + 1);
});

test("the batch that a killed worker holds goes to another", async (context) => {
  const sandbox = await library(context, { "in/large.bin": "" });
  fs.truncateSync(sandbox.path("in/large.bin"), 1e9);
  const doomed = await sandbox.worker();
  const isReading = () =>
    fs.readdirSync(`/proc/${doomed.child.pid}/fd`).some((descriptor) => {
      try {
        return fs.readlinkSync(`/proc/${doomed.child.pid}/fd/${descriptor}`).endsWith("large.bin");
      } catch {
        return false;
      }
    });
  const planning = sandbox.operations();
  await expect.poll(isReading, { interval: 5 }).toBe(true);
  doomed.child.kill("SIGKILL");
  const survivor = await sandbox.worker();
  expect((await planning).map(({ to }) => to)).toEqual([expect.stringMatching(/^out\/bc17f06f9d9b5f6f.*\.bin$/)]);
  await survivor.says("read: 1 done");
});

test("a worker with other files under the same names is not believed", async (context) => {
  const sandbox = await library(context, {
    "in/a.bin": "one",
    "in/b.bin": "two",
    "stale/a.bin": "stale",
    "stale/b.bin": "stale",
  });
  const expected = await sandbox.planAlone();
  await sandbox.worker(`${sandbox.path("in")}=${sandbox.path("stale")}`);
  expect((await sandbox.run("plan")).stderr).toContain("the worker has another file under that name");
  expect(await sandbox.operations()).toEqual(expected);
});

test("a worker reads nothing outside its roots, and changes nothing", async (context) => {
  const sandbox = await library(context, { "in/a": "abc", secret: "xyz", "in/link": { link: "../secret" } });
  await sandbox.worker();
  const before = sandbox.readTree("in");
  const dispatcher = await Dispatcher.open(sandbox.redis.url);
  onTestFinished(() => dispatcher.close());
  const queue = dispatcher.queueFor([sandbox.path("in/a")]);
  const job = (name) => {
    const path = `${sandbox.root}/${name}`;
    return { input: { path, readers: ["sha256"] }, seen: [[3, fs.statSync(path).mtimeMs]] };
  };
  const outside = { declined: "it lies outside the worker's roots" };
  expect(
    await dispatcher.send(queue, { name: "read", jobs: ["in/a", "secret", "in/../secret", "in/link"].map(job) }),
  ).toEqual([{ output: { sha256: expect.stringMatching(/^ba7816bf/) } }, outside, outside, outside]);
  expect(await dispatcher.send(queue, { name: "release", jobs: [job("in/a")] })).toEqual([
    { declined: "a worker only reads" },
  ]);
  expect(sandbox.readTree("in")).toEqual(before);
});

test("no worker, none that sees the files, and no Redis are each named before the scan", async (context) => {
  const sandbox = await library(context, { "in/a.bin": "a", elsewhere: null });
  const expectRefusal = async (message, ...args) => {
    const { code, stderr } = await sandbox.attempt(...args);
    expect([code, stderr]).toEqual([1, expect.stringMatching(message)]);
    expect(stderr).not.toMatch(new RegExp(`Scanning|${PASSWORD}`));
  };
  await expectRefusal(/No worker is connected to redis:\/\/127/, "plan");
  await sandbox.worker(sandbox.path("elsewhere"));
  await expectRefusal(/No worker serves .*They serve .*elsewhere/, "plan");
  await sandbox.redis.kill();
  await expectRefusal(/Cannot reach Redis/, "plan");
  await expectRefusal(/Cannot reach Redis/, "worker", "--redis", sandbox.redis.url, "--root", "in");
});
