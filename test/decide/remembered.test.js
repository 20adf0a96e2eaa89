import fs from "node:fs";
import { expect, onTestFinished, test, vi } from "vitest";
import { loadSettings } from "../../dist/config/load.js";
import { createPlan } from "../../dist/engine/plan.js";
import { Progress } from "../../dist/model/progress.js";
import { localDisk } from "../../dist/volumes/local/disk.js";
import { createLibrarySandbox } from "../support/library.js";
import { picture, xmpPacket } from "../support/media.js";
import { letFilesAge } from "../support/time.js";

const DAY_MS = 86_400_000;
const BY_YEAR = { when: { kind: "image" }, layout: '{{default taken.year "Undated"}}/{{name}}' };

/** A library with one placed photo, which has been planned again, so that its verdict is remembered if it can be. */
async function settled({ rules = [BY_YEAR], taken = "2019:06:01 12:00:00", tree, ...config } = {}) {
  const sandbox = createLibrarySandbox({
    tree: { "in/2019 Italy/a.jpg": await picture({ taken }), ...tree },
    config: { sources: [{ path: "in", transfer: "move" }], target: "out", rules, ...config },
  });
  await sandbox.apply();
  await letFilesAge();
  expect(await sandbox.plan()).toEqual([]);
  return sandbox;
}

/** How often a plan tries a rule or lays out a view. */
async function countWork(sandbox) {
  const settings = loadSettings({ file: sandbox.configFile });
  const spies = [
    ...settings.rules.map((rule) => vi.spyOn(rule, "matches")),
    ...settings.views.map((view) => vi.spyOn(view.layout, "render")),
  ];
  const { summary } = await createPlan(settings, { progress: new Progress({}) });
  expect(summary.totals.operations).toBe(0);
  return spies.map((spy) => spy.mock.calls.length);
}

function travel(days) {
  vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + days * DAY_MS });
  onTestFinished(() => vi.useRealTimers());
}

test("a placed file that has not changed meets no rule and no view again, until the cache is cleared", async () => {
  const sandbox = await settled({
    facts: [{ set: { albums: "{{event}}" } }],
    views: [{ each: "album", layout: "Albums/{{album}}/{{name}}" }],
  });
  expect(Object.keys(sandbox.readTree("out"))).toEqual(["2019/a.jpg", "Albums/2019 Italy/a.jpg"]);
  expect(await countWork(sandbox)).toEqual([0, 0]);
  await sandbox.run("cache", "clear");
  expect(Math.min(...(await countWork(sandbox)))).toBeGreaterThan(0);
});

test("so it is with a document, whose text is not searched again", async () => {
  const rules = [{ when: { text: { matches: "total +(due|sum)" } }, layout: "Bills/{{name}}" }];
  const sandbox = await settled({ rules, tree: { "in/bill.txt": "The total due is 5." } });
  expect(Object.keys(sandbox.readTree("out"))).toEqual(["Bills/bill.txt"]);
  sandbox.remove("in/2019 Italy");
  expect(await countWork(sandbox)).toEqual([0]);
});

test("a changed config or template counts at once", async () => {
  const rules = [{ when: { kind: "image" }, layout: "{{> own}}" }];
  const sandbox = await settled({ rules, tree: { "templates/own.hbs": "{{taken.year}}/{{name}}" } });
  sandbox.write({ "templates/own.hbs": "{{taken.month}}/{{name}}" });
  expect(await sandbox.plan()).toEqual(["move out/2019/a.jpg out/06/a.jpg"]);
  sandbox.configure({ sources: ["in"], target: "out", rules: [{ ...BY_YEAR, layout: "All/{{name}}" }] });
  expect(await sandbox.plan()).toEqual(["move out/2019/a.jpg out/All/a.jpg"]);
});

test("so does a new date in the file, also if its size and time are as they were", async () => {
  const sandbox = await settled();
  const path = sandbox.path("out/2019/a.jpg");
  const { mtimeMs } = fs.statSync(path);
  fs.writeFileSync(path, fs.readFileSync(path, "latin1").replaceAll("2019:06", "2017:06"), "latin1");
  fs.utimesSync(path, mtimeMs / 1000, mtimeMs / 1000);
  await letFilesAge();
  expect(await sandbox.plan()).toEqual(["move out/2019/a.jpg out/2017/a.jpg"]);
});

test("so does a sidecar that comes, changes or goes", async () => {
  const sandbox = await settled({ rules: [{ when: { rating: 5 }, layout: "Best/{{name}}" }, BY_YEAR] });
  const rate = async (stars) => {
    sandbox.write({ "out/2019/a.jpg.xmp": xmpPacket(`xmp:Rating="${stars}"`) });
    await letFilesAge();
    return sandbox.plan();
  };
  expect(await rate(3)).toEqual([]);
  expect(await rate(5)).toContain("move out/2019/a.jpg out/Best/a.jpg");
  sandbox.remove("out/2019/a.jpg.xmp");
  expect(await sandbox.plan()).toEqual([]);
});

test("so does a choice, and its taking back", async () => {
  const sandbox = await settled();
  await sandbox.run("decide", "out/2019/a.jpg", "--taken", "1999-01-02");
  expect(await sandbox.plan()).toEqual(["move out/2019/a.jpg out/1999/a.jpg"]);
  await sandbox.run("decide", "out/2019/a.jpg", "--forget");
  expect(await sandbox.plan()).toEqual([]);
});

test("a rule on age is tried each time", async () => {
  const old = { when: { kind: "image", modified: { olderThan: "30d" } }, layout: "Old/{{name}}" };
  const sandbox = await settled({ rules: [old, BY_YEAR] });
  travel(40);
  expect(await sandbox.plan()).toEqual(["move out/2019/a.jpg out/Old/a.jpg"]);
});

test("a date in the future counts once it has come", async () => {
  const year = new Date().getFullYear() + 2;
  const sandbox = await settled({ taken: `${year}:06:01 12:00:00` });
  travel(4 * 365);
  expect(await sandbox.plan()).toEqual([`move out/Undated/a.jpg out/${year}/a.jpg`]);
});

test("a date is not taken for past because the clock was once wrong", async () => {
  const sandbox = await settled({ taken: `${new Date().getFullYear() + 2}:06:01 12:00:00` });
  travel(4 * 365);
  expect(await sandbox.plan()).toHaveLength(1);
  vi.useRealTimers();
  expect(await sandbox.plan()).toEqual([]);
});

test("the index, which tries only the first rules, shares no verdict with a plan", async () => {
  const ignore = { when: { ext: "tmp" }, action: "ignore" };
  const sandbox = await settled({ rules: [ignore, BY_YEAR] });
  await sandbox.run("index");
  expect(await countWork(sandbox)).toEqual([0, 0]);
  sandbox.configure({ sources: ["in"], target: "out", rules: [ignore, { ...BY_YEAR, layout: "All/{{name}}" }] });
  await sandbox.run("index");
  expect(await sandbox.plan()).toEqual(["move out/2019/a.jpg out/All/a.jpg"]);
});

test("a document that once could not be read is not remembered as one without text", async () => {
  const sandbox = await settled({
    rules: [{ when: { kind: "document" }, layout: "{{name}}" }],
    tree: { "in/bill.txt": "The total due is 5." },
  });
  const rules = [{ when: { text: { contains: "total" } }, layout: "{{name}}" }, { action: "trash" }];
  sandbox.remove("in/2019 Italy");
  sandbox.configure({ sources: ["in"], target: "out", rules });
  const open = () => {
    throw Object.assign(new Error("input/output error"), { code: "EIO" });
  };
  const progress = new Progress({});
  await createPlan(loadSettings({ file: sandbox.configFile }), { progress, disk: { ...localDisk, open } });
  expect(progress.problems.map(({ message }) => message)).toEqual([expect.stringMatching(/Cannot read .*bill\.txt/)]);
  expect(await sandbox.plan()).toEqual([]);
});

test.for([
  ["UTC", "Asia/Tokyo"],
  // These have no name.
  ["ABC-1", "ABC-9"],
])("a change of the system's time zone from %s to %s counts at once", async ([first, second]) => {
  const sandbox = await settled({
    taken: undefined,
    dates: ["filename"],
    tree: { "in/1577829600000.jpg": await picture() },
  });
  const planIn = async (TZ) => {
    const there = createLibrarySandbox({ root: sandbox.root, env: { TZ } });
    return (await there.operations()).map(({ to }) => to);
  };
  await sandbox.run("apply", "--yes");
  await letFilesAge();
  expect(await planIn(first)).toEqual([]);
  expect(await planIn(second)).toEqual(["out/2020/1577829600000.jpg"]);
});
