// The shipped presets, each on a collection of its kind. `speed.js` runs these parts.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { collection, photo } from "./collections.js";
import { benchFolder, inTurn, measure, printRow, refinery, requirePrograms, ROUNDS } from "./measure.js";
import { countFiles, createPresetProject, removeAndSync } from "./project.js";
import { tree } from "./trees.js";

const peerTarget = join(benchFolder, "peer");
const SETTLE_SECONDS = 0.1;

/** Gives a function that measures an `rsync` with nothing to do. */
function idleRsync(source) {
  requirePrograms({ rsync: "Debian" });
  removeAndSync(peerTarget);
  const rsync = () => measure(["rsync", "-a", `${source}/`, peerTarget]);
  rsync();
  return rsync;
}

function firstPlan(project) {
  fs.rmSync(join(project.folder, ".refinery"), { recursive: true, force: true });
  return project.run("plan", "--out", "first.plan");
}

/** The time from a new photo in the source until `watch` has filed it, less the time for which it lets files settle. */
async function timeWatch(project, source) {
  const args = [refinery[1], "watch", "--yes", "--settle", `${SETTLE_SECONDS}s`, "--after", "echo filed >&2"];
  const watch = spawn(refinery[0], args, { cwd: project.folder, stdio: ["ignore", "ignore", "pipe"] });
  const lines = createInterface({ input: watch.stderr })[Symbol.asyncIterator]();
  const inbox = join(source, "inbox");
  const rounds = [];
  try {
    fs.mkdirSync(inbox);
    // The first photo only waits for the start.
    for (let round = 0; round <= ROUNDS; round++) {
      const started = performance.now();
      fs.writeFileSync(join(inbox, `new ${round}.jpg`), photo(100_000 + round));
      for (let line; (line = (await lines.next()).value) !== "filed";) assert.ok(line !== undefined, "watch has ended");
      if (round > 0) rounds.push((performance.now() - started) / 1000 - SETTLE_SECONDS);
    }
    const kibibytes = /VmHWM:\s*(\d+)/.exec(fs.readFileSync(`/proc/${watch.pid}/status`, "utf8"))[1];
    return { seconds: rounds.sort((a, b) => a - b)[rounds.length >> 1], megabytes: (kibibytes * 1024) / 1e6 };
  } finally {
    watch.kill("SIGINT");
    await once(watch, "exit");
    fs.rmSync(inbox, { recursive: true });
  }
}

function planForNewPhoto(project, source) {
  const file = join(source, "new.jpg");
  fs.writeFileSync(file, photo(100_000));
  try {
    const options = { cwd: project.folder, exitCode: 2 };
    return inTurn({ plan: () => measure([...refinery, "plan", "--detailed-exitcode"], options) }, ROUNDS).plan;
  } finally {
    fs.rmSync(file);
  }
}

/** Deletes each third photo of one month, and renames the folder of another. */
function changeByHand(target) {
  const month = join(target, "2010/03");
  for (const [index, name] of fs.readdirSync(month).entries()) if (index % 3 === 0) fs.rmSync(join(month, name));
  fs.renameSync(join(target, "2012/06"), join(target, "2012/Summer"));
}

export async function photos() {
  const { path, files } = collection("photos");
  const rsync = idleRsync(path);
  const project = createPresetProject("photos", path);
  const first = inTurn({ ours: () => firstPlan(project), rsync }, ROUNDS);
  printRow("First `plan`, `photos` preset", first.ours, "`rsync -a`", first.rsync);
  project.run("apply", "first.plan");
  assert.ok(countFiles(project.target) > 0.85 * files && !fs.existsSync(join(project.target, "Undated")));
  const plan = () => project.run("plan", "--detailed-exitcode");
  printRow("`plan` just after the apply", plan(), "`rsync -a`", first.rsync);
  const explain = () => project.run("explain", "out/2005/01/IMG_0014.jpg");
  const firstExplain = explain();
  const later = inTurn({ plan, rsync, explain }, ROUNDS);
  printRow("`plan` again", later.plan, "`rsync -a`", later.rsync);
  printRow("`explain` of one photo", later.explain, "`plan` again", later.plan);
  printRow("The first `explain` after the apply", firstExplain, "`plan` again", later.plan);
  printRow("`plan` for one new photo", planForNewPhoto(project, path), "`rsync -a`", later.rsync);
  printRow("A round of `watch` for one new photo", await timeWatch(project, path), "`plan` again", later.plan);
  changeByHand(project.target);
  printRow("`plan` after changes by hand", project.run("plan"), "`rsync -a`", later.rsync);
}

/** Each other preset, and its files. */
const FILES_OF = {
  takeout: () => collection("takeout"),
  icloud: () => collection("icloud"),
  music: () => collection("music"),
  downloads: () => collection("downloads"),
  documents: () => collection("documents"),
  videos: () => collection("videos"),
  disks: () => tree("ten-thousand"),
  dedupe: () => tree("ten-thousand"),
};

export function presets() {
  for (const [preset, filesOf] of Object.entries(FILES_OF)) {
    const { path, files } = filesOf();
    const rsync = idleRsync(path);
    // Some presets move their files, so each gets a copy.
    const project = createPresetProject(preset, "in");
    measure(["cp", "-a", path, join(project.folder, "in")]);
    const first = firstPlan(project);
    assert.match(project.run("apply", "first.plan").stdout, /^Applied/m);
    const plan = () => project.run("plan", "--detailed-exitcode");
    const [next, later] = [plan(), inTurn({ plan, rsync }, ROUNDS)];
    printRow(`\`${preset}\`, ${files.toLocaleString("en")} files: first \`plan\``, first, "`rsync -a`", later.rsync);
    printRow(`\`${preset}\`: \`plan\` just after the apply`, next, "`rsync -a`", later.rsync);
    printRow(`\`${preset}\`: \`plan\` again`, later.plan, "`rsync -a`", later.rsync);
  }
}
