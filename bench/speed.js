// Refinery beside fclones, jdupes, rsync and mv. `npm run bench -- dupes copy` runs only those parts.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { join } from "node:path";
import {
  benchFolder,
  describeMachine,
  inTurn,
  measure,
  printRow,
  refinery,
  requirePrograms,
  ROUNDS,
} from "./measure.js";
import { photos, presets } from "./presets.js";
import { countFiles, createProject, removeAndSync, requireSameTrees } from "./project.js";
import { tree } from "./trees.js";

const peerTarget = join(benchFolder, "peer");

/** Each finder's command, and how to get the sizes of its groups from its output. */
const FINDERS = {
  refinery: {
    command: [...refinery, "dupes", "--no-cache", "--json"],
    groups: (output) => JSON.parse(output).groups.map(({ files }) => files),
  },
  fclones: { command: ["fclones", "group", "--format", "fdupes"], groups: paragraphs },
  jdupes: { command: ["jdupes", "--recurse", "--quiet"], groups: paragraphs },
};

function paragraphs(output) {
  return output
    .trim()
    .split("\n\n")
    .map((group) => group.split("\n"));
}

function findDuplicates(finder, { path, groups, duplicates }) {
  const result = measure([...FINDERS[finder].command, path]);
  const found = FINDERS[finder].groups(result.stdout);
  assert.deepEqual([found.length, found.flat().length - found.length], [groups, duplicates], `${finder} is wrong`);
  return result;
}

function compareFinders(label, name, before) {
  requirePrograms({ fclones: "conda-forge", jdupes: "Debian" });
  const files = tree(name);
  const contestant = (finder) => [finder, () => (before(files), findDuplicates(finder, files))];
  const { refinery: ours, ...peers } = inTurn(Object.fromEntries(Object.keys(FINDERS).map(contestant)), ROUNDS);
  const [fastest] = Object.entries(peers).sort(([, a], [, b]) => a.seconds - b.seconds);
  printRow(`\`dupes --no-cache\`, \`${name}\`${label}`, ours, ...fastest);
}

function warmUp({ path }) {
  execFileSync("find", [path, "-type", "f", "-exec", "cat", "{}", "+"], { stdio: "ignore" });
}

function dropPageCache() {
  execFileSync("sync");
  fs.writeFileSync("/proc/sys/vm/drop_caches", "3");
}

const rsync = (source) => measure(["sh", "-c", 'rsync -a "$1/" "$2" && sync', "sh", source, peerTarget]);

function compareCopies(name) {
  requirePrograms({ rsync: "Debian" });
  const files = tree(name);
  warmUp(files);
  let project;
  const contestants = {
    refinery() {
      project = createProject(files.path);
      project.run("plan", "--out", "copy.plan");
      return project.run("apply", "copy.plan");
    },
    rsync: () => (removeAndSync(peerTarget), rsync(files.path)),
  };
  const results = inTurn(contestants, ROUNDS);
  for (const copy of [project.target, peerTarget]) requireSameTrees(files.path, copy);
  printRow(`\`apply\`, copying \`${name}\``, results.refinery, "`rsync -a`, `sync`", results.rsync);
  return project;
}

function openedUserFiles(project, source) {
  const log = join(benchFolder, "opened");
  const trace = ["strace", "--follow-forks", "--trace=open,openat", "--output", log];
  measure([...trace, ...refinery, "plan"], { cwd: project.folder });
  const calls = fs.readFileSync(log, "utf8").split("\n");
  const inside = calls.filter((call) => call.includes(`"${source}/`) || call.includes(`"${project.target}/`));
  assert.ok(inside.length > 0, "strace saw nothing");
  return inside.filter((call) => !call.includes("O_DIRECTORY") && !call.includes("/.refinery")).length;
}

function compareIdleRuns(project, source) {
  requirePrograms({ strace: "Debian" });
  const opened = openedUserFiles(project, source);
  const contestants = {
    refinery: () => project.run("plan", "--detailed-exitcode"),
    rsync: () => measure(["rsync", "-a", `${source}/`, peerTarget]),
  };
  const results = inTurn(contestants, ROUNDS);
  printRow(`\`plan\` again, \`small\` (opens ${opened} user files)`, results.refinery, "`rsync -a`", results.rsync);
}

/** Plans and moves a whole tree, plans again, and moves it back. */
function roundTrip(name) {
  const { path, files } = tree(name);
  warmUp({ path });
  const project = createProject(path, { transfer: "move" });
  // A tree that a stopped benchmark leaves half moved is made again.
  fs.renameSync(`${path}.json`, `${path}.moving`);
  const plan = project.run("plan", "--out", "move.plan");
  const apply = project.run("apply", "move.plan");
  assert.deepEqual([countFiles(path), countFiles(project.target)], [0, files]);
  const [next, again] = [1, 2].map(() => project.run("plan", "--detailed-exitcode"));
  const undo = project.run("undo", "--yes");
  assert.equal(countFiles(path), files);
  fs.renameSync(`${path}.moving`, `${path}.json`);
  return {
    "`plan`": plan,
    "`apply` of moves": apply,
    "`plan` just after the apply": next,
    "`plan` again": again,
    "`undo` of moves": undo,
  };
}

/** Moves file by file, with one `mv` for each folder, and syncs. */
function moveWithMv(from, to) {
  const script = 'cd "$1" && for d in */*; do mkdir -p "$2/$d" && mv --no-clobber "$d"/* "$2/$d" || exit; done && sync';
  return measure(["sh", "-c", script, "sh", from, to]);
}

const PARTS = {
  dupes() {
    for (const name of ["small", "large"]) {
      warmUp(tree(name));
      compareFinders("", name, () => undefined);
    }
  },
  cold() {
    if (process.getuid() !== 0) return console.error("Skipped the cold rows: only root can drop the page cache.");
    for (const name of ["small", "large"]) compareFinders(", cold", name, dropPageCache);
  },
  copy() {
    compareCopies("large");
    compareIdleRuns(compareCopies("small"), tree("small").path);
    for (const folder of [peerTarget, join(benchFolder, "project")]) removeAndSync(folder);
  },
  move() {
    const { path, files } = tree("tenth");
    const ours = roundTrip("tenth")["`apply` of moves"];
    removeAndSync(peerTarget);
    const mv = moveWithMv(path, peerTarget);
    assert.equal(countFiles(peerTarget), files);
    moveWithMv(peerTarget, path);
    printRow("`apply`, moving `tenth`", ours, "`mv`, `sync`", mv);
  },
  million() {
    const [tenth, million] = ["tenth", "million"].map(roundTrip);
    for (const step in million) printRow(`${step}, \`million\``, million[step], "on `tenth`", tenth[step]);
    const files = tree("million");
    const disks = createProject(files.path, {
      transfer: "move",
      use: ["disks"],
      rules: [],
      duplicates: { exact: "trash" },
    });
    printRow(
      "`plan`, `million`, `disks` pack",
      disks.run("plan", "--out", "disks.plan"),
      "one rule",
      million["`plan`"],
    );
    requirePrograms({ fclones: "conda-forge" });
    const [ours, peer] = ["refinery", "fclones"].map((finder) => findDuplicates(finder, files));
    printRow("`dupes --no-cache`, `million`", ours, `fclones, in ${Math.round(peer.megabytes)} MB`, peer);
  },
  photos,
  presets,
  memory() {
    const files = tree("ten-thousand");
    printRow("`dupes --no-cache`, 10,000 files", inTurn({ ours: () => findDuplicates("refinery", files) }).ours);
    const cache = join(benchFolder, "cache");
    const ours = () => {
      removeAndSync(cache);
      return measure([...refinery, "dupes", files.path], { env: { ...process.env, XDG_CACHE_HOME: cache } });
    };
    printRow("`dupes`, 10,000 files, filling the cache", inTurn({ ours }).ours);
  },
  help() {
    const contestants = {
      ours: () => measure([...refinery, "--help"]),
      node: () => measure([process.execPath, "-e", "0"]),
    };
    const { ours, node } = inTurn(contestants, 21);
    printRow("`--help`", ours, "`node -e 0`", node);
  },
};

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
const unknown = chosen.find((name) => !Object.hasOwn(PARTS, name));
if (unknown !== undefined) {
  console.error(`There is no part "${unknown}". Choose from ${Object.keys(PARTS).join(", ")}.`);
  process.exit(1);
}
console.log(`${describeMachine()}\n`);
console.log("| Work | Time | Processor | Beside | Ratio | Peak memory |\n|---|---|---|---|---|---|");
for (const name of chosen) await PARTS[name]();
