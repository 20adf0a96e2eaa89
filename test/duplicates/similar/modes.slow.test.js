import fs from "node:fs";
import sharp from "sharp";
import { beforeAll, expect, test } from "vitest";
import { loadSettings } from "../../../dist/config/load.js";
import { createPlan } from "../../../dist/engine/plan.js";
import { Progress } from "../../../dist/model/progress.js";
import { xmpPacket } from "../../support/media.js";
import { createSandbox, digestOf } from "../../support/sandbox.js";
import { jpeg, scene } from "../../support/scenes.js";

let large, small, dated;
beforeAll(async () => {
  const original = await scene(20, { width: 320, height: 240 });
  [large, small] = [await jpeg(original), await jpeg(original, { width: 160 })];
  dated = await sharp(small)
    .withExif({ IFD2: { DateTimeOriginal: "2021:04:30 10:00:00" } })
    .jpeg()
    .toBuffer();
});

const BY_NAME = { when: { kind: "image" }, layout: "{{name}}" };
const configWith = (duplicates, { transfer = "move", rules = [BY_NAME], ...rest } = {}) => ({
  sources: [{ path: "in", transfer }],
  target: "out",
  rules,
  duplicates,
  ...rest,
});
const filesOf = (sandbox) =>
  Object.entries(sandbox.readTree()).flatMap(([path, content]) => (content === null ? [] : [path]));

/** Applies, checks that nothing is left to do and that undo restores all, and gives the files in between. */
async function roundTrip(sandbox) {
  const before = sandbox.snapshot({ folderTimes: false });
  const { stdout, stderr } = await sandbox.run("apply", "--yes");
  const files = filesOf(sandbox);
  expect(await sandbox.operations()).toEqual([]);
  await sandbox.run("undo", "--yes");
  expect(sandbox.snapshot({ folderTimes: false })).toEqual(before);
  return { files, stdout, stderr };
}

test.for([
  ["report", "move", ["out/large.jpg", "out/small.jpg"]],
  ["skip", "move", ["in/small.jpg", "out/large.jpg"]],
  ["redirect", "move", ["out/Duplicates/small.jpg", "out/large.jpg"]],
  ["trash", "move", ["out/large.jpg"]],
  ["trash", "copy", ["in/large.jpg", "in/small.jpg", "out/large.jpg"]],
])("similar: %s from a %s source", async ([similar, transfer, expected]) => {
  const tree = { "in/large.jpg": large, "in/small.jpg": small };
  const { files, stdout, stderr } = await roundTrip(
    createSandbox({ tree, config: configWith({ similar }, { transfer }) }),
  );
  expect(files).toEqual(expected);
  if (similar !== "skip" && transfer === "move")
    expect(stdout + stderr).toMatch(/similar to .*large\.jpg.*\(320×240 over 160×120\)/);
});

test("similar files are left alone unless the config asks", async () => {
  const sandbox = createSandbox({
    tree: { "in/large.jpg": large, "in/small.jpg": small },
    config: configWith({ exact: "trash" }),
  });
  expect((await sandbox.operations()).map(({ op }) => op)).toEqual(["move", "move"]);
});

test.for([
  ["skip", ["out/photo.jpg"]],
  ["redirect", ["out/Duplicates/old/photo.jpg", "out/photo.jpg"]],
])("under %s, a better file takes the place of a managed one", async ([similar, expected]) => {
  const sandbox = createSandbox({
    tree: { "in/old/photo.jpg": small },
    config: configWith({ similar }, { transfer: "copy" }),
  });
  await sandbox.run("apply", "--yes");
  sandbox.write({ "in/new/photo.jpg": large });
  const { files } = await roundTrip(sandbox);
  expect(files).toEqual(["in/new/photo.jpg", "in/old/photo.jpg", ...expected]);
});

test("a managed file stays if the better one is not placed", async () => {
  const rules = [
    { when: { dir: "" }, layout: "{{name}}" },
    { when: { dir: "clash" }, layout: "taken.jpg" },
  ];
  const config = configWith({ similar: "trash" }, { rules, conflicts: "skip" });
  const sandbox = createSandbox({
    tree: { "in/small.jpg": small, "out/taken.jpg": await jpeg(await scene(21)) },
    config,
  });
  await sandbox.run("apply", "--yes");
  for (const folder of ["unmatched", "clash"]) {
    sandbox.write({ [`in/${folder}/large.jpg`]: large });
    expect(await sandbox.operations()).toEqual([]);
    sandbox.remove(`in/${folder}`);
  }
});

test("a protected file is the keeper, and a file that Refinery did not place is never touched", async () => {
  const rules = [{ when: { dir: "mine" }, action: "protect" }, BY_NAME];
  const config = configWith({ similar: "trash" }, { rules });
  const guarded = createSandbox({ tree: { "in/mine/small.jpg": small, "in/large.jpg": large }, config });
  expect(await guarded.operations()).toMatchObject([
    { op: "trash", from: "in/large.jpg", reason: "similar to small.jpg (protected)" },
  ]);
  const foreign = createSandbox({ tree: { "out/small.jpg": small, "in/large.jpg": large }, config });
  expect(await foreign.operations()).toMatchObject([{ op: "move", to: "out/large.jpg" }]);
});

test.for(["trash", "hardlink"])("the identical copies of a lesser file go with it under exact: %s", async (exact) => {
  const tree = { "in/large.jpg": large, "in/a.jpg": small, "in/a copy.jpg": small, "in/z copy.jpg": small };
  const { files } = await roundTrip(createSandbox({ tree, config: configWith({ exact, similar: "trash" }) }));
  expect(files).toEqual(["out/large.jpg"]);
});

test("the keeper inherits the sidecar, the date and the better name of a lesser file", async () => {
  const tree = { "in/8c41f0b7e2d94a63.jpg": large, "in/Lake.jpg": dated, "in/Lake.xmp": xmpPacket('xmp:Rating="5"') };
  const rules = [{ when: { kind: "image" }, layout: "{{taken.year}}/{{name}}" }, BY_NAME];
  const { files } = await roundTrip(
    createSandbox({ tree, config: configWith({ similar: "trash", keeperName: "best" }, { rules }) }),
  );
  expect(files).toEqual(["out/2021/Lake.jpg", "out/2021/Lake.xmp"]);
});

test("a file is not trashed once its keeper has changed, and is not purged once its keeper is gone", async () => {
  const config = { sources: [{ path: "in", transfer: "move" }], duplicates: { similar: "trash" } };
  const sandbox = createSandbox({ tree: { "in/large.jpg": large, "in/small.jpg": small }, config });
  const digest = digestOf(sandbox.path("in/small.jpg"));
  await sandbox.run("plan", "--out", sandbox.planFile);
  sandbox.write({ "in/large.jpg": Buffer.from(large).fill(0, 2000) });
  expect(await sandbox.attempt("apply", sandbox.planFile)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("has changed"),
  });
  expect(filesOf(sandbox)).toEqual(["in/large.jpg", "in/small.jpg"]);

  sandbox.write({ "in/large.jpg": large });
  await sandbox.run("apply", "--yes");
  fs.rmSync(sandbox.path("in/large.jpg"));
  await sandbox.attempt("purge", "--yes");
  await sandbox.run("undo", "--yes");
  expect(digestOf(sandbox.path("in/small.jpg"))).toBe(digest);
});

test("a second plan decodes and compares nothing", async () => {
  const sandbox = createSandbox({
    tree: { "in/large.jpg": large, "in/small.jpg": small },
    config: configWith({ similar: "trash" }),
  });
  const first = await sandbox.run("plan");
  const second = await sandbox.run("plan");
  expect(first.stderr).toMatch(/Fingerprinting pictures: 2 files[^]*Comparing files that look alike: 1 file/);
  expect(second.stderr).not.toMatch(/Fingerprinting|look alike: [1-9]/);
  expect(second.stdout).toBe(first.stdout);
});

test("under ask, a question waits until it is answered, and the answer may keep the lesser file", async () => {
  const sandbox = createSandbox({
    tree: { "in/large.jpg": large, "in/small.jpg": small },
    config: configWith({ similar: "ask" }),
  });
  const unanswered = await sandbox.attempt("plan");
  expect(unanswered).toMatchObject({ code: 1, stderr: expect.stringContaining("unanswered") });
  expect(unanswered.stdout).not.toContain("out/small.jpg");

  const ask = async ({ candidates }) => ({ choice: candidates.findIndex(({ path }) => path.endsWith("small.jpg")) });
  await createPlan(loadSettings({ file: sandbox.configFile }), { progress: new Progress({}), ask });
  expect(await sandbox.operations()).toMatchObject([
    { op: "move", to: "out/small.jpg" },
    { op: "trash", from: "in/large.jpg", reason: "similar to small.jpg (your answer)" },
  ]);
});

test("settings out of range are mistakes", async () => {
  const config = configWith({ similar: "trash", threshold: 90, durationTolerance: "soon" }, { ffmpegTimeout: 0 });
  const { code, stderr } = await createSandbox({ config }).attempt("validate");
  expect(code).toBe(1);
  for (const words of ["threshold", '"soon" is not a time', '"0" is not a time']) expect(stderr).toContain(words);
});
