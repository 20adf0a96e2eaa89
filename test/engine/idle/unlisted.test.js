// `explain` and a round of `watch` list only the folders that have changed, and those with a file that they need.
import fs from "node:fs";
import { beforeAll, expect, test } from "vitest";
import { explainFile } from "../../../dist/engine/explain.js";
import { LIMITS } from "../../../dist/engine/idle/limits.js";
import { watchSources } from "../../../dist/engine/watch/watch.js";
import { Progress } from "../../../dist/model/progress.js";
import { liftIdleLimits, withAllFiles } from "../../support/idle.js";
import { until } from "../../support/servers.js";
import { letFilesAge } from "../../support/time.js";
import { atRest, BY_KIND, newSession, planOf, TREE } from "./at-rest.js";

beforeAll(liftIdleLimits);

async function round(sandbox, changed = []) {
  await letFilesAge();
  const { header, operations } = await planOf(sandbox, newSession({ heardOf: changed.map(sandbox.path) }));
  return JSON.parse(JSON.stringify({ ...header, operations: [...operations] }).replaceAll(`${sandbox.root}/`, ""));
}

async function expectWholePlan(sandbox, changed) {
  const some = await round(sandbox, changed);
  const unlisted = sandbox.unlisted();
  expect(some).toEqual(await withAllFiles(() => round(sandbox)));
  return { ...some, unlisted };
}

test("explain lists the folders of its file and of its copies", async () => {
  const sandbox = await atRest();
  const { duplicates } = await explainFile(sandbox.settings(), newSession(), sandbox.path("out/txt/a.txt"));
  expect(duplicates).toHaveLength(3);
  expect(sandbox.unlisted()).toEqual(["in/y", "out/dat", "out/jpg"]);
});

test("a round finds a new file by its folder's time, and the name that is taken where it goes", async () => {
  const sandbox = await atRest({ tree: { ...TREE, "in/deep/er/d.bin": "dddd" } });
  sandbox.write({ "in/deep/er/b.jpg": "other" });
  const { operations, unlisted } = await expectWholePlan(sandbox);
  expect(operations).toMatchObject([{ to: "out/jpg/b_2.jpg" }]);
  expect(unlisted).toEqual(["in/x", "out/dat", "out/txt"]);
});

test("it counts the files that are left in folders which it does not list, and names the first", async () => {
  const tree = Object.fromEntries([..."abcdefghijklmn"].map((name) => [`in/${name}/same.txt`, "same"]));
  const { left, unlisted } = await expectWholePlan(await atRest({ tree }));
  expect([left.duplicate.files, left.duplicate.examples.length]).toEqual([13, 10]);
  expect(unlisted).toContain("in/n");
});

test("a folder that it does not list is not taken for protected", async () => {
  const tree = { "in/top/kept.txt": "kept", "in/top/below/a.txt": "a" };
  const sandbox = await atRest({ tree, rules: [{ when: { name: "kept.txt" }, action: "protect" }, BY_KIND] });
  expect(await expectWholePlan(sandbox)).toMatchObject({
    protected: ["in/top/kept.txt"],
    unlisted: ["in/top/below", "out/txt"],
  });
});

test("a file that is written to in place waits for its event, or for a plan", async () => {
  const sandbox = await atRest();
  fs.appendFileSync(sandbox.path("in/y/b.jpg"), "more");
  expect((await round(sandbox)).operations).toEqual([]);
  expect((await expectWholePlan(sandbox, ["in/y/b.jpg"])).operations).toHaveLength(1);
  expect(await sandbox.plan()).toHaveLength(1);
});

test("a placed file that was edited in place is never taken for the keeper of a new one", async () => {
  const sandbox = await atRest({ sources: [{ path: "in", transfer: "move" }], duplicates: { exact: "trash" } });
  fs.writeFileSync(sandbox.path("out/jpg/b.jpg"), "BB");
  sandbox.write({ "in/new/only-copy.jpg": "bb" });
  const { operations } = await expectWholePlan(sandbox);
  expect(operations).toMatchObject([{ op: "move", to: "out/jpg/only-copy.jpg" }]);
});

test.each([
  ["a folder is renamed", (path) => fs.renameSync(path("out/jpg"), path("out/Mine"))],
  ["a folder is deleted", (path) => fs.rmSync(path("out/dat"), { recursive: true })],
  ["a folder is now ignored", (path) => fs.writeFileSync(path("in/.refineryignore"), "z/\n")],
  ["a folder has become a checkout", (path) => fs.mkdirSync(path("in/y/.git"))],
  ["a page has come beside a folder", (path) => fs.writeFileSync(path("in/page.html"), "<p>")],
])("a round gives the whole plan when %s", async (_, change) => {
  const tree = { ...TREE, "in/page_files/style.css": "css" };
  const sandbox = await atRest({ tree, rules: [{ when: { not: { ext: "css" } }, layout: "{{ext}}/{{name}}" }] });
  change(sandbox.path);
  await expectWholePlan(sandbox);
});

test.each([
  ["removed", (file) => fs.rmSync(file)],
  ["edited", (file) => fs.writeFileSync(file, "other.txt")],
])("a round takes a file whose .refineryignore was %s", async (_, change) => {
  const tree = { ...TREE, "in/top/.refineryignore": "d.txt", "in/top/below/d.txt": "dddd" };
  const sandbox = await atRest({ tree });
  change(sandbox.path("in/top/.refineryignore"));
  const { operations, unlisted } = await expectWholePlan(sandbox);
  expect(operations).toMatchObject([{ to: "out/txt/d.txt" }]);
  expect(unlisted).toContain("in/y");
});

test("a scan that starts again says nothing twice", async () => {
  const tree = { ...TREE, "in/film/a.ifo": "index", "in/.refinery-new-1": "x" };
  const sandbox = await atRest({ tree, rules: [{ when: { ext: "ifo" }, layout: "Film/VIDEO_TS.IFO" }, BY_KIND] });
  sandbox.write({ "in/new/again.bin": "index" });
  await letFilesAge();
  const session = newSession({ heardOf: [] });
  await planOf(sandbox, session);
  expect(session.progress.notices.map(({ path }) => path)).toEqual([sandbox.path("in/.refinery-new-1")]);
});

test("the time of a folder that has only just changed is not trusted, until a later plan has seen it", async () => {
  const { folderAgeMs } = LIMITS;
  LIMITS.folderAgeMs = 3_600_000;
  const sandbox = await atRest().finally(() => Object.assign(LIMITS, { folderAgeMs }));
  expect((await expectWholePlan(sandbox)).unlisted).toEqual([]);
  await sandbox.plan();
  expect((await expectWholePlan(sandbox)).unlisted).toContain("in/y");
});

/** Gives, for each round of a watch, the paths that it was told of. Each round brings about the next. */
async function roundsOf(outcomes, rescan, isDone) {
  const sandbox = await atRest();
  const [stop, told] = [new AbortController(), []];
  const watching = watchSources(
    sandbox.settings(),
    { progress: new Progress({ signal: stop.signal }) },
    {
      settle: 0.02,
      rescan,
      onReady: async () => undefined,
      isOutdated: () => false,
      async round({ heardOf }) {
        told.push(heardOf?.map((path) => path.slice(sandbox.root.length + 1)));
        setTimeout(() => stop.signal.aborted || fs.appendFileSync(sandbox.path("in/y/b.jpg"), "more"), 30);
        return outcomes[told.length - 1] ?? { applied: [] };
      },
    },
  );
  await until(() => isDone(told));
  stop.abort();
  await expect(watching).rejects.toThrow();
  return told;
}

test("a watch lists all folders at first, and after a round that has left work undone", async () => {
  const outcomes = [{ applied: [] }, {}, { applied: [], isPending: true }, { applied: [] }];
  const told = await roundsOf(outcomes, 3600, ({ length }) => length >= 5);
  expect(told.slice(0, 5)).toEqual([undefined, ["in/y/b.jpg"], undefined, undefined, ["in/y/b.jpg"]]);
});

test("events do not put off its rescan", async () => {
  const told = await roundsOf([], 0.5, (all) => all.lastIndexOf(undefined) > 0);
  expect(told.filter((changed) => changed === undefined).length).toBeGreaterThan(1);
});
