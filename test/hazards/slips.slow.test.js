// Things that a user can easily write or do, and that must not cost a file.
import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { parseAge, parseSeconds } from "../../dist/model/quantities.js";
import { createSandbox, scratchFolder } from "../support/sandbox.js";
import { mountVolume, needMounts } from "../support/small-volumes.js";
import sharp from "sharp";
import { clip, picture } from "../support/media.js";
import { needProgram } from "../support/needs.js";
import { jpeg, scene } from "../support/scenes.js";
import { STAMP, zipOf } from "../support/takeout.js";

const moving = (more) => ({
  sources: [{ path: "in", transfer: "move" }],
  target: "out",
  rules: [{ layout: "{{name}}" }],
  ...more,
});

test("6m is no age, as it may mean months, but it is a timeout", () => {
  expect(["6m", "6M", "6min"].map(parseAge)).toEqual([undefined, undefined, 360]);
  expect(["6m", "6 m", "6"].map(parseSeconds)).toEqual([360, 360, 6]);
});

test("a glob that ends in a slash protects what is inside; one with backslashes, and an empty all, are refused", async () => {
  const protecting = (when) => moving({ rules: [{ when, action: "protect" }, { action: "trash" }] });
  const sandbox = createSandbox({
    tree: { "in/Docs/a": "a", "in/b": "b" },
    config: protecting({ path: { glob: "Docs/" } }),
  });
  expect((await sandbox.operations()).map(({ from }) => from)).toEqual(["in/b"]);
  sandbox.configure(protecting({ path: { glob: "Docs\\**" }, all: [] }));
  expect((await sandbox.attempt("validate")).stderr).toMatch(/separated by \/[^]*"all" is empty/);
});

test("a disk that is not mounted is never safe to wipe", async () => {
  const sandbox = createSandbox({ tree: { in: null }, config: moving() });
  const { code, stdout, stderr } = await sandbox.attempt("verify", "--source", "in");
  expect([code, stdout, stderr]).toEqual([1, "", expect.stringContaining("may not be mounted")]);
  sandbox.write({ "in/a": "a" });
  await sandbox.run("apply", "--yes");
  expect((await sandbox.run("verify", "--source", "in")).stdout).toContain("Safe to");
});

test("an undo in a copy of the config's folder stays in that copy", async () => {
  const first = createSandbox({ tree: { "in/a": "a" }, config: moving() });
  await first.run("apply", "--yes");
  const second = createSandbox({ root: scratchFolder() });
  execFileSync("cp", ["-a", `${first.root}/.`, second.root]);
  await second.run("undo", "--yes");
  expect([first.readTree("out"), first.readTree("in"), second.readTree("in")]).toEqual([{ a: "a" }, {}, { a: "a" }]);
});

test("a source that is itself a checkout gets a warning", async () => {
  const sandbox = createSandbox({ tree: { "in/.git/HEAD": "ref", "in/a": "a" }, config: moving() });
  expect((await sandbox.run("plan")).stderr).toContain("is itself a git checkout");
});

test("a run that could be undone only in part is named by the next undo", async () => {
  const sandbox = createSandbox({ tree: { "in/a": "a", "in/b": "b" }, config: moving({ sources: ["in"] }) });
  await sandbox.run("apply", "--yes");
  sandbox.remove("in/a");
  await sandbox.attempt("undo", "--yes");
  expect((await sandbox.run("undo", "--yes")).stdout).toContain("`refinery undo 1` tries the rest");
});

test("what an installed program depends on is not taken for a build's output", async () => {
  const homes = ["home/.vscode/extensions/e", "home/.nvm/v20/lib/node_modules/npm", "usr/share/tool", "code/app"];
  const tree = Object.fromEntries(
    homes.flatMap((home) => ["package.json", "node_modules/a.js"].map((name) => [`in/${home}/${name}`, home + name])),
  );
  const sandbox = createSandbox({ tree, config: moving({ rules: [], use: ["rebuildable", "disks"] }) });
  expect((await sandbox.operations()).filter(({ op }) => op === "trash").map(({ from }) => from)).toEqual([
    "in/code/app/node_modules",
  ]);
});

test("a unit with a FIFO is not planned for another volume", async (context) => {
  needMounts(context);
  const sandbox = createSandbox({ tree: { "in/repo/.git/HEAD": "ref", out: null }, config: moving() });
  execFileSync("mkfifo", [sandbox.path("in/repo/pipe")]);
  mountVolume(sandbox.path("out"), "4m");
  const { stdout, stderr } = await sandbox.attempt("plan");
  expect([stdout.includes("~ in/repo"), stderr]).toEqual([false, expect.stringContaining("holds a FIFO")]);
});

test("the videos preset leaves what is no video, and the clip of a live photo", async (context) => {
  needProgram(context, "ffmpeg");
  const poster = await picture();
  const tree = { "in/a/poster.jpg": poster, "in/b/poster.jpg": poster, "in/code.mts": "export const a = 2;\n" };
  Object.assign(tree, {
    "in/IMG_1.JPG": await picture(),
    "in/IMG_1.MOV": clip("live.mov"),
    "in/film.mkv": clip("film.mkv"),
    "in/film.srt": "1",
  });
  const sandbox = createSandbox({ tree });
  await sandbox.run("init", "--preset", "videos", "--source", "in", "--target", "out");
  expect((await sandbox.operations()).map(({ from }) => from)).toEqual(["in/film.mkv", "in/film.srt"]);
});

test("a larger copy with only a date in its name gets the date of the original that it replaces", async () => {
  const original = await scene(3, { width: 320, height: 240 });
  const dated = await sharp(original)
    .resize(200)
    .withExif({ IFD2: { DateTimeOriginal: "2015:03:04 10:00:00" } })
    .jpeg()
    .toBuffer();
  const sandbox = createSandbox({
    tree: { "in/original.jpg": dated, "in/IMG_20220101_120000.jpg": await jpeg(original) },
    config: moving({ rules: [], use: ["photos"], duplicates: { similar: "trash" } }),
  });
  expect((await sandbox.operations())[0].to).toBe("out/2015/03/IMG_20220101_120000.jpg");
});

test("a last part of an export that is still being downloaded is named", async () => {
  const tree = {
    [`in/${STAMP}-001.zip`]: await zipOf({ "Takeout/a.txt": "a" }),
    [`in/${STAMP}-002.zip.crdownload`]: "PK",
  };
  const sandbox = createSandbox({ tree, config: moving({ sources: [{ path: "in", type: "takeout" }] }) });
  const { code, stderr } = await sandbox.attempt("plan");
  expect([code, stderr]).toEqual([1, expect.stringMatching(/still being downloaded: .*002/)]);
});
