// Finds the duplicate folders among 100,000 files, beside plain `dupes` and `rmlint -D`, and checks each answer.
// Usage: node bench/folders.js [ROUNDS]
import assert from "node:assert/strict";
import fs from "node:fs";
import { join } from "node:path";
import { describeMachine, inTurn, measure, refinery, requirePrograms } from "./measure.js";
import { madeOnce, tree } from "./trees.js";

/** The tree `tenth` has 20 folders of 5,000 files. Its first 14 are taken, and 6 of those once more. */
const ORIGINALS = 14;
const IDENTICAL = ["d0", "d1", "d2", "d3"];

function writeDisk(path) {
  const copy = (name, to) => fs.cpSync(join(tree("tenth").path, name), join(path, to), { recursive: true });
  for (let number = 0; number < ORIGINALS; number++) copy(`d${number}`, `work/d${number}`);
  for (const name of [...IDENTICAL, "d4", "d5"]) copy(name, `backup/${name} copy`);
  const [lacking, edited] = ["d4 copy/e200", "d5 copy/e250"].map((folder) => join(path, "backup", folder));
  fs.rmSync(join(lacking, fs.readdirSync(lacking)[0]));
  fs.appendFileSync(join(edited, fs.readdirSync(edited)[0]), "edited");
  fs.writeFileSync(join(path, "backup/log"), "made");
}

requirePrograms({ rmlint: "Debian's package `rmlint`" });
const { path } = madeOnce("folders", writeDisk);
const pairOf = (name) => [`backup/${name} copy`, `work/${name}`].map((folder) => join(path, folder));
const wholeCopies = IDENTICAL.map(pairOf);
/** Of the two copies with one change, 49 inner folders each are still identical. */
const FOLDER_GROUPS = IDENTICAL.length + 2 * 49;

function checkFolders(groups) {
  const sorted = groups.map((folders) => folders.toSorted());
  assert.equal(sorted.length, FOLDER_GROUPS);
  for (const pair of wholeCopies) assert.ok(sorted.some((folders) => String(folders) === String(pair)));
}

let wastedBytes;
function dupes(...flags) {
  const result = measure([...refinery, "dupes", "--json", "--no-cache", ...flags, path]);
  const { groups, overlaps, summary } = JSON.parse(result.stdout);
  assert.equal(summary.files, 100_000);
  assert.equal(summary.wastedBytes, (wastedBytes ??= summary.wastedBytes));
  if (flags.length === 0) return result;
  checkFolders(groups.filter(({ kind }) => kind === "folder").map(({ files }) => files));
  assert.deepEqual(
    overlaps.map(({ folder, other, onlyInFolder }) => [folder, other, onlyInFolder.length]),
    [[join(path, "backup"), join(path, "work"), 2]],
  );
  return result;
}

function rmlint() {
  const result = measure(["rmlint", "-D", "-T", "df,dd", "-o", "json:stdout", path]);
  const groups = new Map();
  for (const { type, checksum, path: folder } of JSON.parse(result.stdout))
    if (type === "duplicate_dir") groups.set(checksum, [...(groups.get(checksum) ?? []), folder]);
  checkFolders([...groups.values()]);
  return result;
}

const results = inTurn(
  { "refinery dupes": () => dupes(), "refinery dupes --folders": () => dupes("--folders"), "rmlint -D": rmlint },
  Number(process.argv[2] ?? 3),
);
console.log(`100,000 files in the page cache, with --no-cache; whole processes, medians. ${describeMachine()}.`);
const row = ({ seconds, cpuSeconds, megabytes }) => ({
  seconds: Number(seconds.toFixed(2)),
  "CPU seconds": Number(cpuSeconds.toFixed(2)),
  MB: Math.round(megabytes),
  "times dupes": Number((seconds / results["refinery dupes"].seconds).toFixed(2)),
});
console.table(Object.fromEntries(Object.entries(results).map(([name, result]) => [name, row(result)])));
