import fs from "node:fs";
import { expect, test } from "vitest";
import { createSandbox } from "../support/sandbox.js";
import { letFilesAge } from "../support/time.js";

const twins = (folder, count) =>
  Object.fromEntries(Array.from({ length: count }, (_, number) => [`${folder}/${number}`, `${folder} ${number >> 1}`]));

test("the cache shows its size, forgets files that are gone but not a disk that is away, and can be cleared", async () => {
  const sandbox = createSandbox({
    tree: { ...twins("home", 6), ...twins("disk", 4) },
    config: { sources: [{ path: "home" }, { path: "disk", optional: true }] },
  });
  expect(await sandbox.json("cache")).toMatchObject({ scope: "config", files: 0, bytes: 0 });
  await letFilesAge();
  await sandbox.run("plan");
  expect((await sandbox.run("cache")).stdout).toMatch(/knows 10 files/);

  sandbox.remove("home/0");
  sandbox.write({ "home/1": "edited" });
  fs.renameSync(sandbox.path("disk"), sandbox.path("unplugged"));
  expect(await sandbox.json("cache", "prune")).toMatchObject({ files: 8, removed: { files: 2 } });
  expect(await sandbox.json("cache", "clear")).toMatchObject({ files: 0, bytes: 0, removed: { files: 8 } });
});

test("with no config, it is the cache of `dupes DIR`", async () => {
  const sandbox = createSandbox({ tree: twins("in", 4) });
  await letFilesAge();
  await sandbox.run("dupes", "--no-cache", "in");
  expect(await sandbox.json("cache")).toMatchObject({ scope: "user", files: 0 });
  await sandbox.run("dupes", "in");
  expect(await sandbox.json("cache")).toMatchObject({ scope: "user", files: 4 });
});
