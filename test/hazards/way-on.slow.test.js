import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { closeInterrupted, findResumable } from "../../dist/engine/apply.js";
import { Progress } from "../../dist/model/progress.js";
import { localDisk } from "../../dist/volumes/local/disk.js";
import { intercepted, systemError, withVolumes } from "../faults/disks.js";
import { createSandbox, contents, scratchFolder } from "../support/sandbox.js";
import { createStagedSandbox, sorting, startWithSignal } from "../support/stages.js";

const rename = (sandbox, from, to) => fs.renameSync(sandbox.path(from), sandbox.path(to));
const temporaryIn = (sandbox, folder) =>
  Object.keys(sandbox.readTree(folder)).filter((path) => /\.refinery/.test(path));
const moving = (path, more = {}) => ({ path, transfer: "move", ...more });
const configOf = (sources, target = "out") => ({ ...sorting("move"), sources, target });
const TREE = { "in/a": "A", "in/b": "B", "in/c": "C" };
const FILED = { a: "A", b: "B", c: "C" };

async function killed(at, config = sorting("move"), tree = TREE) {
  const sandbox = createStagedSandbox({ tree, config });
  expect((await startWithSignal(sandbox, `SIGKILL ${at}`, "apply", "--yes").result).signal).toBe("SIGKILL");
  return sandbox;
}

/** What `refinery apply` does first if a run cannot be resumed. */
async function tidyUp(sandbox, { disk, givesUp } = {}) {
  const [settings, session] = [await sandbox.settings(), { progress: new Progress({}), disk }];
  if (await findResumable(settings, session)) await closeInterrupted(settings, session, givesUp);
  return session.progress.notices.map(({ message }) => message).join("\n");
}

describe.each([
  ["card", "in", "out", configOf(["other"])],
  ["library", "out", "in", configOf([moving("in")], "new")],
])("a run between two volumes that loses its %s", (_what, lost, kept, without) => {
  const tree = { "in/f": "file", "in/r/.git/HEAD": "ref", "in/r/work": "work", "out/.refinery-id": "m", other: null };

  test("after any change, is closed without it, and tidied when it is back", async () => {
    for (let at = 0, isHit = true; isHit; at++) {
      const root = scratchFolder(fs.existsSync("/dev/shm") ? "/dev/shm" : undefined);
      const sandbox = createStagedSandbox({ root, tree, config: sorting("move") });
      const before = contents(root);
      await sandbox.save();
      let changes = 0;
      const disk = intercepted(withVolumes(root, { out: ["device"] }), ({ name }, proceed) => {
        if (changes > at) throw systemError("EIO");
        if (/^(create|link|rename|unlink|makeFolder|removeFolder)$/.test(name)) changes++;
        return proceed();
      });
      await sandbox.tryApply({ disk });
      isHit = changes > at;

      rename(sandbox, lost, "drawer");
      sandbox.configure(without);
      await tidyUp(sandbox);
      expect([at, temporaryIn(sandbox, kept), fs.existsSync(sandbox.path(lost))]).toEqual([at, [], false]);
      expect(await sandbox.tryPlan()).not.toContain("interrupted");

      rename(sandbox, "drawer", lost);
      sandbox.configure(sorting("move"));
      await tidyUp(sandbox);
      expect([at, temporaryIn(sandbox, "")]).toEqual([at, []]);
      expect([...contents(root)]).toEqual(expect.arrayContaining([...before]));
      for (const unit of ["in/r", "out/r"].filter((path) => fs.existsSync(sandbox.path(path))))
        expect([at, sandbox.readTree(unit)]).toEqual([at, { ".git/HEAD": "ref", work: "work" }]);
    }
  });
});

describe("the card of a killed run", () => {
  test.each([moving("in"), moving("in", { optional: true })])(
    "is asked for while it is in the config",
    async (card) => {
      const sandbox = await killed("renameSync 2", configOf([card]));
      rename(sandbox, "in", "drawer");
      for (const command of ["apply", "undo"]) {
        const { code, stderr } = await sandbox.attempt(command, "--yes");
        expect([code, stderr]).toEqual([1, expect.stringContaining("Plug in its disk")]);
      }
    },
  );

  test("is named once it is given up, and gives back a file whose new name is gone by its return", async () => {
    const sandbox = await killed("renameSync 1");
    rename(sandbox, "in", "drawer");
    sandbox.write({ "other/n": "N" });
    sandbox.configure(configOf(["other"]));
    expect((await sandbox.run("apply", "--yes")).stderr).toMatch(/Run 1 was closed without \S+in, which is away/);
    expect(sandbox.readTree("out")).toEqual({ ...FILED, n: "N" });

    sandbox.remove("out/a");
    sandbox.configure(configOf(["other", moving("drawer")]));
    await tidyUp(sandbox);
    expect(sandbox.readTree("drawer")).toEqual(FILED);
  });

  test("does not keep undo from the rest", async () => {
    const sandbox = await killed("linkSync 4", configOf([moving("in"), moving("other")]), { ...TREE, "other/n": "N" });
    rename(sandbox, "in", "drawer");
    sandbox.configure(configOf([moving("other")]));
    expect(await sandbox.tryUndo()).toContain("Did not move out/a to in/a: in is away.");
    expect([sandbox.readTree("other"), sandbox.readTree("out")]).toEqual([{ n: "N" }, FILED]);
    expect(fs.existsSync(sandbox.path("in"))).toBe(false);
  });
});

describe.each(["linkSync 2", "renameSync 2"])("after a kill at %s, apply and undo go on if", (at) => {
  test.each([
    ["the library has moved", "out", "in", "out2"],
    ["the source has moved", "in", "in2", "out"],
  ])("%s", async (_what, moved, source, target) => {
    const sandbox = await killed(at);
    rename(sandbox, moved, `${moved}2`);
    sandbox.configure(configOf([moving(source)], target));
    await sandbox.run("apply", "--yes");
    expect(sandbox.readTree()).toEqual({
      [source]: null,
      [`${target}/a`]: "A",
      [`${target}/b`]: "B",
      [`${target}/c`]: "C",
    });
    while ((await sandbox.undo()).run);
    expect(sandbox.readTree()).toEqual({ [`${source}/a`]: "A", [`${source}/b`]: "B", [`${source}/c`]: "C" });
  });
});

test("a run whose recovery keeps failing can be given up, and is tidied once that is possible", async () => {
  const sandbox = await killed("renameSync 1");
  const disk = intercepted(localDisk, ({ name, paths }, proceed) => {
    if (/^(link|rename|unlink|create)$/.test(name) && paths[0].includes("/in/")) throw systemError("EROFS");
    return proceed();
  });
  await expect(tidyUp(sandbox, { disk })).rejects.toMatchObject({ nextStep: expect.stringContaining("--give-up") });
  expect(await tidyUp(sandbox, { disk, givesUp: true })).toMatch(/Cannot tidy up after run 1 at \S+in\/a: .*read-only/);
  expect(await sandbox.tryPlan()).not.toContain("interrupted");
  await sandbox.run("apply", "--yes");
  expect([temporaryIn(sandbox, ""), sandbox.readTree("out")]).toEqual([[], FILED]);
});

describe.skipIf(process.platform !== "linux")("a path near the longest that the system takes", () => {
  test.each(["move", "copy"])("is left by a %s with a message, and blocks nothing", async (transfer) => {
    const sandbox = createStagedSandbox({ tree: { "in/a": "A" }, config: sorting(transfer, "{{path}}") });
    const room = 4090 - sandbox.path("in//f").length;
    const deep = `${"d".repeat(199)}/`.repeat(Math.floor((room - 1) / 200)).padEnd(room, "d");
    sandbox.write({ [`in/${deep}/f`]: "deep" });
    await sandbox.save();
    expect(await sandbox.tryApply()).toMatch(/^problem: .*no room for the temporary name/);
    expect(sandbox.readTree("out")).toEqual({ a: "A" });
    expect(await sandbox.tryUndo()).toBe("");
    expect(sandbox.readTree("in")).toEqual({ a: "A", [`${deep}/f`]: "deep" });
  });
});

test("a name of 255 bytes is recovered like any other", async () => {
  const tree = { [`in/${"n".repeat(255)}`]: "long" };
  const sandbox = await killed("renameSync 1", sorting("move"), tree);
  await sandbox.tryUndo();
  expect(sandbox.readTree()).toEqual(tree);
});

test("one config's undo leaves the mark of a target that another uses", async () => {
  const one = createStagedSandbox({ tree: { "in/x": "same" }, config: sorting("copy") });
  const config = { ...configOf([moving("in")], one.path("out")), duplicates: { exact: "trash" } };
  const two = createStagedSandbox({ tree: { "in/y": "same" }, config });
  await one.apply();
  await two.apply();
  await one.undo();
  expect(await two.tryUndo()).toBe("");
  expect(two.readTree()).toEqual({ "in/y": "same" });
});

test.each(["EACCES", "ENOSPC"])("a run that %s kept from doing anything uses up no undo", async (code) => {
  const sandbox = createStagedSandbox({ tree: { "in/a": "A" }, config: sorting("move") });
  await sandbox.apply();
  sandbox.write({ "in/b": "B" });
  await sandbox.save();
  const disk = intercepted(localDisk, ({ name }, proceed) => {
    if (name === "link") throw systemError(code);
    return proceed();
  });
  expect(await sandbox.tryApply({ disk })).toContain(code);
  await sandbox.tryUndo();
  expect(sandbox.readTree()).toEqual({ "in/a": "A", "in/b": "B" });
});

test("a file that waits in a swap on a lost card has its name back when the card returns", async () => {
  const inPlace = (rules) => ({ sources: [moving("in")], target: "in", rules });
  const sandbox = createStagedSandbox({ tree: { "in/a": "A", "in/b": "BB", other: null } });
  const swap = inPlace([{ when: { name: "a" }, layout: "b" }, { layout: "a" }]);
  sandbox.configure(swap);
  await startWithSignal(sandbox, "SIGKILL linkSync 2 before", "apply", "--yes").result;
  expect(temporaryIn(sandbox, "in").join()).toContain(".refinery-swap-");
  rename(sandbox, "in", "drawer");
  sandbox.configure(configOf(["other"]));
  await tidyUp(sandbox);
  rename(sandbox, "drawer", "in");
  sandbox.configure(swap);
  await tidyUp(sandbox);
  expect(sandbox.readTree("in")).toEqual({ a: "A", b: "BB" });
});

test("--give-up closes a run that plain apply would finish, and goes on with a new plan", async () => {
  const sandbox = await killed("renameSync 1");
  expect(await sandbox.attempt("apply", "saved.plan", "--give-up")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("Leave out the plan file"),
  });
  sandbox.write({ "in/n": "N" });
  await sandbox.run("apply", "--yes", "--give-up");
  expect((await sandbox.json("history")).runs.map(({ status }) => status).sort()).toEqual(["done", "partial"]);
  expect([temporaryIn(sandbox, ""), sandbox.readTree("out")]).toEqual([[], { ...FILED, n: "N" }]);
});

test("a source is not taken for another one because only that has a trash", async () => {
  const tree = { "one/a": "moved", "two/b": "trashed" };
  const sources = ["one", "two"].map((path) => ({ path, transfer: "move" }));
  const rules = [{ when: { source: "two" }, action: "trash" }, { layout: "{{name}}" }];
  const sandbox = createSandbox({ tree, config: { sources, target: "out", rules } });
  await sandbox.run("apply", "--yes");
  await sandbox.run("undo", "--yes");
  expect(sandbox.readTree()).toEqual(tree);
});

test("a run that was killed before it marked its target does not fill that once the config names another", async () => {
  const sandbox = createStagedSandbox({ tree: TREE, config: sorting("move") });
  await sandbox.save();
  const disk = intercepted(localDisk, (_, proceed) => {
    if (fs.existsSync(sandbox.path("out"))) throw systemError("EIO");
    return proceed();
  });
  await sandbox.tryApply({ disk }).catch(() => {});
  rename(sandbox, "out", "library");
  sandbox.configure(configOf([moving("in")], "library"));
  await sandbox.run("apply", "--yes");
  expect(sandbox.readTree()).toEqual({ in: null, "library/a": "A", "library/b": "B", "library/c": "C" });
});
