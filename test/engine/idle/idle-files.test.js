import fs from "node:fs";
import { beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { explainFile } from "../../../dist/engine/explain.js";
import { Progress } from "../../../dist/model/progress.js";
import { liftIdleLimits } from "../../support/idle.js";
import { xmpPacket } from "../../support/media.js";
import { letFilesAge } from "../../support/time.js";
import { atRest, BY_KIND, planOf, TREE } from "./at-rest.js";

beforeAll(liftIdleLimits);

test("with nothing changed, a plan looks at no file, and still counts those that are left", async () => {
  const sandbox = await atRest();
  const { header } = await planOf(sandbox);
  expect(sandbox.lookedAt()).toEqual([]);
  expect(header.left).toEqual({ duplicate: { files: 1, examples: [sandbox.path("in/z/copy.txt")] } });
});

test("a new file is planned with those that may have its bytes and those whose name it may want", async () => {
  const sandbox = await atRest();
  sandbox.write({ "in/new/b.jpg": "other" });
  expect(await sandbox.plan()).toEqual(["copy in/new/b.jpg out/jpg/b_2.jpg"]);
  expect(sandbox.lookedAt()).toEqual(["b.jpg", "b.jpg", "b.jpg"]);
  sandbox.remove("in/new");
  sandbox.write({ "in/new/d.dat": "ccc" });
  expect(await sandbox.plan()).toEqual([]);
  expect(sandbox.lookedAt().sort()).toEqual(["c.dat", "c.dat", "d.dat"]);
});

test("of many files of its size, a small new one is planned only with those that have its bytes", async () => {
  const files = ["x/a.txt", "y/b.jpg", "z/c.dat"].map((name, day) => [
    `in/${name}`,
    { content: name[2].repeat(2), mtime: Date.UTC(2020, 0, 1 + day) },
  ]);
  const sandbox = await atRest({ tree: Object.fromEntries(files) });
  sandbox.write({ "in/new/d.dat": "bb" });
  expect(await sandbox.plan()).toEqual([]);
  expect(sandbox.lookedAt().sort()).toEqual(["b.jpg", "b.jpg", "d.dat"]);
});

test("a large one is not read for that", async () => {
  const sandbox = await atRest({ tree: { "in/x/a.txt": "a".repeat(300_000), "in/y/b.jpg": "b" } });
  sandbox.write({ "in/new/d.dat": "d".repeat(300_000) });
  expect(await sandbox.plan()).toEqual(["copy in/new/d.dat out/dat/d.dat"]);
  expect(sandbox.lookedAt().sort()).toEqual(["a.txt", "a.txt", "d.dat"]);
});

test("what was deleted stays deleted, however many plans ago that was", async () => {
  const sandbox = await atRest();
  sandbox.remove("out/jpg/b.jpg");
  await sandbox.apply();
  await sandbox.plan();
  sandbox.write({ "in/new/again.jpg": "bb" });
  await letFilesAge();
  const { header, summary } = await planOf(sandbox);
  expect([summary.totals.operations, header.left.deleted.files]).toEqual([0, 2]);
  expect(sandbox.lookedAt()).toEqual(["again.jpg", "b.jpg"]);
});

test("a file that comes to the name of a deleted one counts as its edit", async () => {
  const sandbox = await atRest();
  sandbox.remove("out/jpg/b.jpg");
  await sandbox.apply();
  await sandbox.plan();
  sandbox.write({ "out/jpg/b.jpg": "something else" });
  expect(Object.keys((await planOf(sandbox)).header.drift)).toEqual(["edited", "amendments"]);
});

test("a sidecar finds its photo, which has left long ago", async () => {
  const sandbox = await atRest({ sources: [{ path: "in", transfer: "move" }], duplicates: { exact: "trash" } });
  sandbox.write({ "in/y/b.xmp": xmpPacket("") });
  expect(await sandbox.plan()).toEqual(["move in/y/b.xmp out/jpg/b.xmp"]);
});

test("a file whose rule goes by its age is looked at each time", async () => {
  const old = { when: { ext: "jpg", modified: { olderThan: "30d" } }, layout: "Old/{{name}}" };
  const sandbox = await atRest({ rules: [old, BY_KIND] });
  await sandbox.plan();
  expect(sandbox.lookedAt()).toEqual(["b.jpg", "b.jpg"]);
  vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + 40 * 86_400_000 });
  onTestFinished(() => vi.useRealTimers());
  expect(await sandbox.plan()).toEqual(["move out/jpg/b.jpg out/Old/b.jpg"]);
});

test("a changed config or choice counts at once", async () => {
  const sandbox = await atRest();
  await sandbox.run("decide", "out/txt/a.txt", "--to", "Chosen/");
  expect(await sandbox.plan()).toEqual(["move out/txt/a.txt out/Chosen/a.txt"]);
  await sandbox.run("decide", "out/txt/a.txt", "--forget");
  sandbox.configure({ sources: ["in"], target: "out", rules: [{ when: { ext: "dat" }, layout: "{{name}}" }, BY_KIND] });
  expect(await sandbox.plan()).toEqual(["move out/dat/c.dat out/c.dat"]);
});

test("so does a change of the catalog alone", async () => {
  const sandbox = await atRest({ records: false });
  const journal = sandbox.path(".refinery/refinery.config.yaml/journal.mdb");
  const earlier = fs.readFileSync(journal);
  sandbox.write({ "in/x/d.txt": "dddd" });
  await sandbox.apply();
  await letFilesAge();
  await sandbox.plan();
  fs.rmSync(`${journal}-seal`);
  fs.writeFileSync(journal, earlier);
  const explained = await explainFile(
    sandbox.settings(),
    { progress: new Progress({}) },
    sandbox.path("out/txt/d.txt"),
  );
  expect(explained.status).toMatch(/did not place it/);
});

test("each plan gives the warnings of the files that stay", async () => {
  const tree = { ...TREE, "in/Takeout/Google Photos/Photos from 2020/e.unknown": "eeeee" };
  const sandbox = await atRest({ tree, rules: [{ when: { ext: ["txt", "jpg"] }, ...BY_KIND }] });
  const session = { progress: new Progress({}) };
  await planOf(sandbox, session);
  expect(session.progress.notices.map(({ message }) => message)).toEqual([expect.stringMatching(/looks like/)]);
});

test("a warning of one file takes no look at the others", async () => {
  const broken = Buffer.from("\xff\xd8\xff\xe1\x10\x00Exif\0\0II*\0", "latin1");
  const tree = { ...TREE, "in/v/broken.jpg": broken, "in/w/broken.jpg": broken };
  const sandbox = await atRest({ tree, rules: [{ layout: '{{default taken.year "Undated"}}/{{name}}' }] });
  const session = { progress: new Progress({}) };
  await planOf(sandbox, session);
  expect(session.progress.notices.map(({ path }) => path)).toEqual([sandbox.path("in/w/broken.jpg")]);
  expect(sandbox.lookedAt()).toEqual(["broken.jpg", "broken.jpg", "broken.jpg"]);
});

test("a file that a watch has held back is planned once it has come to rest", async () => {
  const sandbox = await atRest();
  sandbox.write({ "in/x/d.txt": "dddd" });
  await letFilesAge();
  const held = await planOf(sandbox, { progress: new Progress({}), holdsBack: ({ name }) => name === "d.txt" });
  expect(held.summary.totals.operations).toBe(0);
  expect(await sandbox.plan()).toEqual(["copy in/x/d.txt out/txt/d.txt"]);
});

test("explain looks only at what concerns its file", async () => {
  const sandbox = await atRest();
  const explained = await explainFile(
    sandbox.settings(),
    { progress: new Progress({}) },
    sandbox.path("out/txt/a.txt"),
  );
  expect(explained.duplicates.map(({ path }) => path)).toEqual(
    ["out/txt/a.txt", "in/x/a.txt", "in/z/copy.txt"].map(sandbox.path),
  );
  expect(sandbox.lookedAt().sort()).toEqual(["a.txt", "a.txt", "copy.txt"]);
});
