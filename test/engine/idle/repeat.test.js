// Where a file's fate can depend on any other, the last plan is given again, or a whole one is made.
import fs from "node:fs";
import { beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { liftIdleLimits, withAllFiles } from "../../support/idle.js";
import { picture } from "../../support/media.js";
import { letFilesAge } from "../../support/time.js";
import { atRest, BY_KIND, newSession, planOf, TREE } from "./at-rest.js";

beforeAll(liftIdleLimits);

const INDEX = { views: [{ each: "origin", as: "json", layout: "index.json" }] };
const DETAILS = "in/Photos/Photo Details.csv";
const detailsWith = (deleted) =>
  "imgName,fileChecksum,favorite,hidden,deleted,originalCreationDate,viewCount,importDate\n" +
  `a.jpg,,no,no,${deleted},"Friday May 1,2020 10:00 AM GMT",0,"Friday May 1,2020 10:00 AM GMT"\n`;

async function look(sandbox) {
  const session = newSession();
  const { header, shown, operations } = await planOf(sandbox, session);
  return JSON.stringify({ header, shown, operations: [...operations], notices: session.progress.notices });
}

test.each([
  ["a JSON view", INDEX],
  ["an export", { sources: [{ path: "in", type: "takeout" }] }],
  ["the facts of albums", { rules: [{ when: { "album.path": { exists: true } }, layout: "{{path}}" }, BY_KIND] }],
  ["similar files", { duplicates: { similar: "skip" } }],
  ["a protected folder", { ...INDEX, rules: [{ when: { dir: "y" }, action: "protect" }, BY_KIND] }],
])("with %s, a plan decides on no file if nothing has changed, and else on all", async (_, config) => {
  const sandbox = await atRest({ ...config, tree: { ...TREE, "in/y/b.jpg": await picture() } });
  const again = await look(sandbox);
  expect(sandbox.lookedAt()).toEqual([]);
  expect(again).toBe(await withAllFiles(() => look(sandbox)));
  sandbox.write({ "in/new/d.bin": "dddd" });
  expect(await sandbox.plan()).toContain("copy in/new/d.bin out/bin/d.bin");
  expect(sandbox.lookedAt()).toContain("c.dat");
});

test("a list that the source does not include still counts when it changes", async () => {
  const sandbox = await atRest({
    tree: { "in/Photos/a.jpg": await picture(), "in/Photos/b.txt": "b", [DETAILS]: detailsWith("yes") },
    sources: [{ path: "in", type: "icloud", include: ["**/*.{jpg,txt}"] }],
    rules: [{ when: { trashed: true }, action: "ignore" }, BY_KIND],
  });
  fs.writeFileSync(sandbox.path(DETAILS), detailsWith("no"));
  expect(await sandbox.plan()).toContain("copy in/Photos/a.jpg out/jpg/a.jpg");
});

test("a question comes again once its answer is forgotten", async () => {
  const sandbox = await atRest({ tree: { "in/x/a.txt": "a" }, duplicates: { exact: "ask" } });
  sandbox.write({ "in/z/copy.txt": "a" });
  await letFilesAge();
  const ask = async ({ candidates }) => ({ choice: candidates.findIndex(({ path }) => path.includes("/out/")) });
  expect((await planOf(sandbox, newSession({ ask }))).summary.totals.operations).toBe(0);
  await sandbox.run("decide", "in/z/copy.txt", "--forget");
  expect(await look(sandbox)).toMatch(/unanswered/);
});

test("a plan that has looked at the time is not given again", async () => {
  const old = { when: { ext: "jpg", modified: { olderThan: "30d" } }, layout: "Old/{{name}}" };
  const sandbox = await atRest({ ...INDEX, rules: [old, BY_KIND] });
  vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + 40 * 86_400_000 });
  onTestFinished(() => vi.useRealTimers());
  expect(await sandbox.plan()).toContain("move out/jpg/b.jpg out/Old/b.jpg");
});

test("nor is one that has found changes by hand", async () => {
  const sandbox = await atRest(INDEX);
  sandbox.write({ "out/mine.txt": "mine" });
  await letFilesAge();
  await sandbox.plan();
  expect((await planOf(sandbox)).header.drift.added.files).toBe(1);
});
