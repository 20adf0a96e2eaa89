import fs from "node:fs";
import { expect, test } from "vitest";
import { follow } from "../support/running.js";
import { createSandbox } from "../support/sandbox.js";
import { until } from "../support/servers.js";
import { expectNoChange } from "../support/time.js";

async function watching({ tree = { in: null }, target = "out", transfer = "move", ...more } = {}, ...flags) {
  const config = { sources: [{ path: "in", transfer }], target, rules: [{ layout: "Filed/{{name}}" }], ...more };
  const sandbox = createSandbox({ tree, config });
  const watch = follow(sandbox.start("watch", "--settle", "0.4s", ...flags));
  await watch.says("No changes|Plan:");
  return { ...sandbox, watch };
}

/** A file grows only while this process runs. If a busy machine holds that up, the test has shown nothing, and starts anew. */
const WHILE_NOT_HELD_UP = { retry: { count: 5, condition: /held up/ } };

/** Writes the tree, and lets these files of it grow until a run is applied. Gives what they then hold, and the target. */
async function growUntilRun(run, sandbox, tree, names) {
  let [written, last, target] = ["", performance.now(), undefined];
  sandbox.write(tree);
  await until(() => {
    if (sandbox.watch.count(`Applied as run ${run}`) > 0) target = sandbox.readTree("out");
    if (performance.now() - last > 800) throw new Error("The test was held up for most of the settling time.");
    if (target) return true;
    last = performance.now();
    for (const name of names) fs.appendFileSync(sandbox.path(name), "x");
    written += "x";
    return false;
  });
  return { written, target };
}

test.for(["export.zip", "export.gz"])("of the archive %s, which is a file, the folder is watched", async (name) => {
  const sources = [{ path: `in/${name}`, type: "archive", optional: true }];
  const sandbox = createSandbox({ tree: { in: null }, config: { sources, target: "out" } });
  const watch = follow(sandbox.start("watch"));
  await watch.says("Watching");
  watch.child.kill("SIGINT");
  expect((await watch.result).stdout).toMatch(/^Watching in\. /);
});

test("without --yes it shows each new plan, changes nothing, and ends with Ctrl-C", async () => {
  const { watch, write, readTree } = await watching();
  write({ "in/a.txt": "a" });
  await watch.says("a\\.txt → out/Filed/a\\.txt");
  watch.child.kill("SIGINT");
  expect([(await watch.result).code, readTree()]).toEqual([130, { "in/a.txt": "a" }]);
});

test.for([
  ["in place", { target: "in" }],
  ["with hard links", { transfer: "hardlink" }],
])("%s, each round is a run that can be undone, and causes no further round", async ([, config]) => {
  const sandbox = await watching(config, "--yes", "--log", ".refinery-log");
  const countScans = () => fs.readFileSync(sandbox.path(".refinery-log"), "utf8").match(/Scanning/g).length;
  const { watch } = sandbox;
  sandbox.write({ "in/new/a.txt": "a" });
  await watch.says("Applied as run 1");
  await expectNoChange(countScans, 1800);
  sandbox.write({ "in/b.txt": "b" });
  await watch.says("Applied as run 2");
  watch.child.kill("SIGTERM");
  await watch.result;
  sandbox.remove(".refinery-log");
  for (let run = 0; run < 2; run++) await sandbox.run("undo", "--yes");
  expect(sandbox.readTree()).toEqual({ "in/b.txt": "b", "in/new/a.txt": "a" });
});

test("a file or checkout that still grows waits, and holds up no other", WHILE_NOT_HELD_UP, async () => {
  const sandbox = await watching({}, "--yes", "--settle", "1s");
  const tree = { "in/done.txt": "done", "in/film": "", "in/repo/.git/objects/pack": "" };
  const { written, target } = await growUntilRun(1, sandbox, tree, ["in/film", "in/repo/.git/objects/pack"]);
  expect(target).toEqual({ "Filed/done.txt": "done" });
  await sandbox.watch.says("Applied as run 2");
  await expect
    .poll(() => sandbox.readTree("out"))
    .toEqual({
      "Filed/done.txt": "done",
      "Filed/film": written,
      "Filed/repo/.git/objects/pack": written,
    });
});

test(
  "folders that arrive are watched to their depths, and a sidecar waits for its photo",
  WHILE_NOT_HELD_UP,
  async () => {
    const sandbox = await watching(
      { tree: { in: null, "new/a/b/first.txt": "first" }, transfer: "copy" },
      "--yes",
      "--settle",
      "1s",
    );
    fs.renameSync(sandbox.path("new"), sandbox.path("in/new"));
    await sandbox.watch.says("Applied as run 1");
    const tree = { "in/new/a/b/p.xmp": "sidecar", "in/new/a/b/p.jpg": "", "in/new/a/b/done.txt": "done" };
    const { target } = await growUntilRun(2, sandbox, tree, ["in/new/a/b/p.jpg"]);
    expect(Object.keys(target)).toEqual(["Filed/done.txt", "Filed/first.txt"]);
  },
);

test("a source that goes away is named once, and watched again when it is back", async () => {
  const sandbox = await watching({}, "--yes");
  sandbox.remove("in");
  await sandbox.watch.says("does not exist");
  sandbox.write({ "in/a.txt": "a" });
  await sandbox.watch.says("Applied as run 1");
  sandbox.write({ "in/b.txt": "b" });
  await sandbox.watch.says("Applied as run 2");
  expect(sandbox.watch.count("does not exist")).toBe(1);
});

test("a rescan finds a change of which no event tells", async () => {
  const tree = { outside: "", "in/a.txt": { sameAs: "outside" } };
  const rules = [{ when: { size: { gt: 0 } }, layout: "{{name}}" }];
  const sandbox = await watching({ tree, rules }, "--yes", "--rescan", "1s");
  fs.appendFileSync(sandbox.path("outside"), "through another name");
  await sandbox.watch.says("Applied as run 1");
  expect(sandbox.readTree("out")).toEqual({ "a.txt": "through another name" });
});

test("a stalled download and a locked document are picked up once they are free, though no event tells", async () => {
  const sandbox = await watching({}, "--yes");
  const descriptor = fs.openSync(sandbox.path("in/big.iso"), "w");
  fs.writeSync(descriptor, "whole");
  sandbox.write({ "in/.~lock.a.odt#": "me", "in/a.odt": "a", "in/done.txt": "done" });
  await sandbox.watch.says("Applied as run 1");
  // They are left by a later round too, when they have long settled.
  sandbox.write({ "in/later.txt": "later" });
  await sandbox.watch.says("Applied as run 2");
  const others = { "Filed/done.txt": "done", "Filed/later.txt": "later" };
  expect(sandbox.readTree("out")).toEqual(others);
  fs.closeSync(descriptor);
  await sandbox.watch.says("Applied as run 3");
  expect(sandbox.readTree("out")).toEqual({ ...others, "Filed/big.iso": "whole" });
  sandbox.remove("in/.~lock.a.odt#");
  await sandbox.watch.says("Applied as run 4");
  expect(sandbox.readTree("out")).toEqual({ ...others, "Filed/a.odt": "a", "Filed/big.iso": "whole" });
});

test("a changed template, pack or source takes effect", async () => {
  const tree = {
    in: null,
    more: null,
    "rules/own.yaml": 'rules: [{ layout: "{{> place}}" }]',
    "templates/place.hbs": "Old/{{name}}",
  };
  const sandbox = await watching({ tree, rules: [], use: ["own"] }, "--yes");
  const after = async (change, run) => {
    sandbox.write(change);
    await sandbox.watch.says(`Applied as run ${run}`);
    return Object.keys(sandbox.readTree("out"));
  };
  expect(await after({ "in/a.txt": "a" }, 1)).toEqual(["Old/a.txt"]);
  expect(await after({ "templates/place.hbs": "New/{{name}}" }, 2)).toEqual(["New/a.txt"]);
  expect(await after({ "rules/own.yaml": 'rules: [{ layout: "{{name}}" }]' }, 3)).toEqual(["a.txt"]);
  sandbox.configure({ sources: [{ path: "more", transfer: "move" }], target: "out", use: ["own"] });
  await sandbox.watch.says("Watching more[^]*No changes");
  expect(await after({ "more/b.txt": "b", "in/c.txt": "c" }, 4)).toEqual(["a.txt", "b.txt"]);
});

test("while the config is broken nothing is done, and the watch goes on once it is mended", async () => {
  const sandbox = await watching({}, "--yes");
  const config = fs.readFileSync(sandbox.configFile, "utf8");
  sandbox.configure(config.replace("layout", "lyaout"));
  sandbox.write({ "in/a.txt": "a" });
  await sandbox.watch.says("until the config is mended");
  const state = () => [sandbox.readTree(), sandbox.watch.count("until the config is mended")];
  expect(state()).toEqual([{ "in/a.txt": "a" }, 1]);
  await expectNoChange(state, 1200);
  sandbox.configure(config.replace("Filed", "Mended"));
  await sandbox.watch.says("Applied as run 1");
  expect(sandbox.readTree("out")).toEqual({ "Mended/a.txt": "a" });
});

test("changed answers call for a new plan", async () => {
  const { watch, write } = await watching();
  write({ "refinery.answers.jsonl": '{"format":1}\n' });
  await watch.says("The config has changed");
  await watch.says("No changes", 2);
  expect(watch.count("The config has changed")).toBe(1);
});

test("with a delay, a new arrival is taken only once that is over, whatever its date, and --after is told", async () => {
  const sandbox = await watching({ watch: { delay: "3s" } }, "--yes", "--after", "cat; echo ' told'");
  const came = Date.now();
  sandbox.write({ "in/a.txt": { content: "a", mtime: "2020-01-01" } });
  await sandbox.watch.says("a\\.txt.* told");
  const { runs } = await sandbox.json("history");
  expect(Date.parse(runs[0].started) - came).toBeGreaterThan(2950);
  expect(sandbox.readTree("out")).toEqual({ "Filed/a.txt": "a" });
});
