import { randomBytes } from "node:crypto";
import fs from "node:fs";
import { expect, test } from "vitest";
import { createSandbox } from "../support/sandbox.js";
import { mountVolume, needMounts } from "../support/small-volumes.js";

const FILM = randomBytes(200_000);
const LOOKALIKE = Buffer.from(FILM).fill(0, 100_000, 100_010);

function disks(tree, { transfer = "copy", ...rest } = {}) {
  const sources = [
    { path: "home", transfer: "move" },
    { path: "usb", name: "blue", optional: true, transfer },
  ];
  const sandbox = createSandbox({ tree: { home: null, ...tree }, config: { sources, ...rest } });
  return {
    ...sandbox,
    unplug: () => fs.renameSync(sandbox.path("usb"), sandbox.path("drawer")),
    async absent() {
      const { absent } = await sandbox.json("dupes");
      const short = (path) => path.slice(sandbox.root.length + 1);
      return absent.flatMap(({ path, copies }) =>
        copies.map((copy) => `${short(path)} ${copy.certain ? "is" : "may be"} ${copy.source}:${short(copy.path)}`),
      );
    },
  };
}

test("a disk that is away is known from its last scan, and says how sure that is", async () => {
  const sandbox = disks({ "usb/letter": "dear", "usb/film": FILM, "usb/other": "none" });
  await sandbox.run("plan");
  sandbox.unplug();
  sandbox.write({ "home/copy": "dear", "home/new": "fear", "home/film": LOOKALIKE });
  expect(await sandbox.absent()).toEqual(["home/copy is blue:usb/letter", "home/film may be blue:usb/film"]);
  const { stdout } = await sandbox.run("dupes");
  expect(stdout).toMatch(/home\/copy\n {2}also on disk blue: usb\/letter/);
  expect(stdout).toMatch(/home\/film\n {2}probably also on disk blue: usb\/film/);
  expect((await sandbox.run("explain", "home/copy")).stdout).toContain("also on disk blue: usb/letter");
});

test("an absent copy never retires a file", async () => {
  const sandbox = disks(
    { "usb/film": FILM, "home/film (1)": FILM },
    { duplicates: { exact: "trash" }, keep: [{ prefer: { source: "blue" } }] },
  );
  const { stdout } = await sandbox.run("plan", "--out", sandbox.planFile);
  expect(stdout).toContain("1 to trash");
  sandbox.unplug();
  expect((await sandbox.attempt("apply", sandbox.planFile)).code).toBe(1);
  expect(await sandbox.operations()).toEqual([]);
  expect(await sandbox.absent()).toEqual(["home/film (1) is blue:usb/film"]);
  expect((await sandbox.json("dupes")).groups).toEqual([]);
});

test.for([
  ["copy", ["out/film is blue:usb/film"]],
  ["move", []],
])("after a %s, the disk is known as the run left it", async ([transfer, expected]) => {
  const sandbox = disks({ "usb/film": FILM }, { transfer, target: "out", rules: [{ layout: "{{name}}" }] });
  await sandbox.run("apply", "--yes");
  sandbox.unplug();
  expect(await sandbox.absent()).toEqual(expected);
});

test("an empty mount point is a disk that is away", async (context) => {
  needMounts(context);
  const sandbox = disks({ "home/copy": "dear" });
  const unmount = mountVolume(sandbox.path("usb"), "1m");
  sandbox.write({ "usb/letter": "dear" });
  await sandbox.run("plan");
  unmount();
  await sandbox.run("plan");
  expect(await sandbox.absent()).toEqual(["home/copy is blue:usb/letter"]);
});

test("a damaged last scan is a warning", async () => {
  const sandbox = disks({ "usb/letter": "dear", "home/copy": "dear" });
  await sandbox.run("plan");
  sandbox.unplug();
  const folder = sandbox.path(".refinery/refinery.config.yaml/last-scans");
  for (const name of fs.readdirSync(folder)) fs.appendFileSync(`${folder}/${name}`, '["cut sh');
  const { stdout, stderr } = await sandbox.run("dupes");
  expect([stdout, stderr]).toEqual([
    expect.stringContaining("also on disk blue"),
    expect.stringContaining("is damaged"),
  ]);
});
