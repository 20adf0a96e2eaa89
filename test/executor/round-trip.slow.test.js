import fs from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { apply, loadConfig, plan, undo } from "../../dist/index.js";
import { contents, readTree, removeTree, scratchFolder, snapshot, writeTree } from "../support/sandbox.js";
import { folderOn } from "../support/volumes.js";

const { constantFrom: oneOf, record, array, option } = fc;
const ROUNDS = Number(process.env.REFINERY_ROUNDS ?? 150);
const SEED = Number(process.env.REFINERY_SEED ?? 20260101);

// Few names and few contents, so that conflicts, duplicates and swaps are the rule.
const name = oneOf("a.txt", "A.txt", "a (1).txt", "a_2.txt", "b.pdf", "b", "c.tmp", "é.txt", "caf\udce9.txt", "x\ny");
const folder = oneOf("", "", "b/", "d/", "d/e/", "txt/", "repo/", "keep/");
const file = record({
  content: oneOf("one", "two", "six", "three", "seven", ""),
  mtime: oneOf(1e12, 1.3e12, 1.6e12),
  mode: oneOf(0o644, 0o600, 0o755),
});
const entry = fc.oneof(
  { weight: 12, arbitrary: file },
  { weight: 1, arbitrary: oneOf({ link: "a.txt" }, null, "hard link") },
);
const entries = array(record({ root: oneOf("one", "one", "two", "two", "out"), folder, name, entry }), {
  minLength: 1,
  maxLength: 14,
  size: "max",
});

const layout = oneOf(
  "{{name}}",
  "{{path}}",
  "{{ext}}/{{name}}",
  "{{modified.year}}/{{lower name}}",
  "a.txt",
  "{{size}}.txt",
  "b/{{source}}/{{name}}",
  "{{name}}/{{name}}",
);
const when = oneOf(
  {},
  {},
  { ext: "txt" },
  { size: { gt: 3 } },
  { source: "two" },
  { kind: "folder" },
  { path: { glob: "keep/**" } },
  { depth: 1 },
);
const rule = fc.oneof(
  { weight: 4, arbitrary: record({ when, layout }) },
  { weight: 1, arbitrary: record({ when, action: oneOf("ignore", "protect", "trash", "quarantine") }) },
);
const transfer = oneOf("move", "move", "copy", "hardlink", "symlink");
const choices = record({
  rules: array(rule, { minLength: 1, maxLength: 3 }),
  exact: oneOf("skip", "trash", "redirect", "rename", "hardlink", "symlink"),
  conflicts: oneOf("rename", "rename", "skip", "overwrite", "redirect"),
  keep: option(oneOf(["newest"], ["shortest-path"], ["source-order", "oldest"]), { nil: undefined }),
});
const scenario = record({
  entries,
  transfers: fc.tuple(transfer, transfer),
  target: oneOf("out", "out", "out", "one/sorted", "one", undefined),
  units: oneOf(undefined, undefined, [{ name: "e" }], [{ depth: 1 }]),
  readOnly: fc.subarray(["b", "d", "d/e", "txt", "repo", "repo/.git", "keep"]),
  first: choices,
  second: choices,
});

function treeOf(listed) {
  const tree = { one: null, two: null, "one/repo/.git/HEAD": "ref" };
  for (const { root, folder, name, entry } of listed) {
    const path = `${root}/${folder}${name}`;
    const clashes = Object.keys(tree).some(
      (other) =>
        other.includes("/") && [`${other}/`.startsWith(`${path}/`), path.startsWith(`${other}/`)].includes(true),
    );
    const lastFile = Object.keys(tree).findLast((other) => tree[other]?.content !== undefined);
    if (!clashes && (entry !== "hard link" || lastFile))
      tree[path] = entry === "hard link" ? { sameAs: lastFile } : entry;
  }
  return tree;
}

function configOf({ transfers, target, units }, { exact, ...chosen }, forLinks) {
  const linked = (mode) => (mode === "hardlink" ? forLinks : mode);
  const sources = ["one", "two"].map((path, index) => ({
    path,
    transfer: path === target ? "move" : linked(transfers[index]),
  }));
  return { version: 1, sources, target, units, duplicates: { exact: linked(exact) }, ...chosen };
}

const lines = ({ operations }) => [...operations].map(({ op, from, to }) => `${op} ${from} ${to}`);

/** Applies two configs in turn and undoes both. `forLinks` stands in for each `hardlink`. Gives the kinds of operation. */
async function roundTrip(root, given, forLinks) {
  const file = join(root, "refinery.config.json");
  writeTree(root, treeOf(given.entries));
  for (const top of ["one", "two", "out"]) {
    for (const path of given.readOnly.map((folder) => join(root, top, folder)))
      if (fs.existsSync(path) && fs.lstatSync(path).isDirectory()) fs.chmodSync(path, 0o555);
  }
  const original = contents(root);
  const readOnly = configOf(given, given.first, forLinks).sources.filter(({ transfer }) => transfer !== "move");
  const readOnlyTrees = () => readOnly.map(({ path }) => readTree(join(root, path), (name) => name === "sorted"));
  const untouched = readOnlyTrees();
  const states = [];
  const kinds = [];
  let config;
  for (const chosen of [given.first, given.second]) {
    fs.writeFileSync(file, JSON.stringify(configOf(given, chosen, forLinks)));
    config = await loadConfig({ file });
    const before = snapshot(root);
    const planned = await plan(config);
    expect(lines(await plan(config)), "a plan is repeatable").toEqual(lines(planned));
    expect(snapshot(root), "a plan changes nothing").toEqual(before);

    const { run, problems } = await apply(planned);
    expect([...planned.problems, ...problems]).toEqual([]);
    expect(run?.operations ?? 0).toBe(planned.totals.operations);
    expect(contents(root), "no content is lost").toEqual(original);
    expect(readOnlyTrees(), "only a move source changes").toEqual(untouched);
    expect(lines(await plan(config)), "the next plan is empty").toEqual([]);
    if (run) states.push(before);
    kinds.push(...[...planned.operations].map(({ op }) => op));
  }
  for (const before of states.reverse()) {
    expect((await undo(config)).problems).toEqual([]);
    expect(snapshot(root), "undo restores every path, byte, time and mode").toEqual(before);
  }
  return kinds;
}

async function checkRoundTrips(parent, forLinks, numRuns) {
  const seen = new Set();
  const property = fc.asyncProperty(scenario, async (given) => {
    const root = fs.mkdtempSync(join(parent, "round-"));
    for (const kind of await roundTrip(root, given, forLinks).finally(() => removeTree(root))) seen.add(kind);
  });
  await fc.assert(property, { seed: SEED, numRuns, includeErrorInReport: true });
  return [...seen];
}

test(
  "random trees and configs lose nothing, need only one apply, and undo exactly",
  { timeout: 3_600_000 },
  async () => {
    const kinds = await checkRoundTrips(
      scratchFolder(fs.existsSync("/dev/shm") ? "/dev/shm" : undefined),
      "hardlink",
      ROUNDS,
    );
    expect(kinds).toEqual(expect.arrayContaining(["copy", "move", "hardlink", "symlink", "trash", "unlink"]));
  },
);

test("so they do with reflinks, on XFS", { timeout: 3_600_000 }, async (context) => {
  expect(await checkRoundTrips(folderOn(context, "xfs"), "reflink", Math.ceil(ROUNDS / 5))).toContain("reflink");
});
