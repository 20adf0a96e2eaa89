// Plays the pinned cases against a build of the library, and gives their plans as text that is the same on each machine.
import { createHash } from "node:crypto";
import fs from "node:fs";
import { dirname, extname, join } from "node:path";
import { eachEntry, writeTree } from "../../support/sandbox.js";
import { changeConfig, drawConfig } from "./configs.js";
import { diceOf, drawTakeout, drawTime, drawTree } from "./trees.js";

const ALL_KINDS = ["plain", "plain", "plain", "photo", "sidecar", "film", "database", "unit", "hardLinks", "symlink"];

const FAMILIES = {
  plain: { count: 24, kinds: ["plain", "plain", "plain", "plain", "hardLinks", "symlink"] },
  companions: { count: 24, kinds: ["photo", "photo", "photo", "sidecar", "film", "database"] },
  units: { count: 16, kinds: ["unit", "unit", "plain"] },
  mixed: { count: 16, kinds: ALL_KINDS },
  views: { count: 12, kinds: ALL_KINDS, hasViews: true },
  "in-place": { count: 16, kinds: ALL_KINDS, isInPlace: true },
  "no-target": { count: 8, kinds: ALL_KINDS, hasNoTarget: true },
  pool: { count: 6, kinds: ALL_KINDS, isPool: true },
  "takeout-folder": { count: 8, kinds: ["photo"], takeout: "folder" },
  "takeout-zip": { count: 8, kinds: ["photo"], takeout: "zip" },
  similar: { count: 15, kinds: ["similar"] },
};

export const CASES = Object.entries(FAMILIES).flatMap(([name, family]) =>
  Array.from({ length: family.count }, (_, number) => ({ name: `${name}-${number}`, family, number })),
);

/** Whether a preset's config has a target. */
export const PRESETS = {
  dedupe: false,
  disks: true,
  documents: true,
  downloads: true,
  music: true,
  photos: true,
  rebuildable: false,
  takeout: true,
  videos: true,
};

/** Keys that later versions add to a plan's header. */
function dropAddedKeys(header) {
  delete header.configDigest;
  delete header.left.inUse;
  delete header.drift;
}

// The cases give each file a time before this one, so a later time was read from the clock.
const CLOCK_STARTS = Date.UTC(2025, 0) * 1000;

/** The size of a link that an apply made, and a temporary name, both follow from `root`. */
function withoutMachine(text, root) {
  return text
    .replaceAll(root, "")
    .replace(/"(mark|mount)":"[^"]*"/g, '"$1":"*"')
    .replace(/"mtime":(\d+)/g, (whole, time) => (Number(time) > CLOCK_STARTS ? '"mtime":"now"' : whole))
    .replace(/"type":"symlink","size":\d+,"mtime":"now"/g, '"type":"symlink","size":"*","mtime":"now"')
    .replace(/\.refinery-swap-[0-9a-f]+/g, ".refinery-swap-*")
    .replace(/"total":\d+,"before":\d+,"after":\d+,"trashed":\d+/g, '"free":"*"');
}

/** Gives the plan, and as `lines` its file and its notices. A refusal is pinned too. */
async function planOf(library, root, config, options = {}) {
  const [file, out] = [join(root, "refinery.config.yaml"), join(root, "saved.plan")];
  fs.writeFileSync(file, JSON.stringify(config));
  const notices = [];
  const onEvent = ({ type, level, message }) => type === "notice" && notices.push(`${level}: ${message}`);
  try {
    const made = await library.plan(await library.loadConfig({ file }), { out, onEvent, ...options });
    const [first, ...operations] = fs.readFileSync(out, "utf8").trimEnd().split("\n");
    const header = JSON.parse(first);
    dropAddedKeys(header);
    return { made, lines: [JSON.stringify(header), ...operations, ...notices.sort()] };
  } catch (error) {
    if (!(error instanceof library.UserError)) throw error;
    return { lines: [`refused: ${error.message}`] };
  }
}

function entriesBelow(root) {
  const entries = [];
  const isOwn = (name) => /^\.?refinery|\.plan$/.test(name);
  eachEntry(root, (name, path, stats) => entries.push({ name, path, stats }), isOwn);
  return entries;
}

/** A unit's digest takes in the times of its folders, which the clock would otherwise set. */
function fixFolderTimes(root) {
  for (const { path, stats } of entriesBelow(root))
    if (stats.isDirectory() && Number(stats.mtimeNs / 1000n) > CLOCK_STARTS) fs.utimesSync(path, 1.4e9, 1.4e9);
}

/** Answers most questions that the files could raise: on each content, and on each pair with a name or picture in common. */
function writeAnswers(dice, root) {
  const files = entriesBelow(root)
    .filter(({ stats }) => stats.isFile())
    .map(({ name, path }) => {
      const [source, ...below] = name.split("/");
      const digest = createHash("sha256").update(fs.readFileSync(path)).digest("hex");
      return { source, path: below.join("/"), digest, ext: extname(name) };
    });
  const lines = [{ format: 1 }];
  const answer = (about, among) => {
    const { source, path, digest } = dice.pick(among);
    const content = [...new Set(among.map((file) => file.digest))].sort();
    const choice = dice.pick(["keep-one", "keep-one", "keep-all", ...(about === "similar" ? ["not-duplicates"] : [])]);
    const keeper = choice === "keep-one" ? { source, path, keeper: about === "exact" ? undefined : digest } : {};
    lines.push({ about, answer: choice, ...keeper, content });
  };
  const distinct = [...new Map(files.map((file) => [file.digest, file])).values()];
  const isPicture = ({ ext }) => [".jpg", ".webp"].includes(ext);
  for (const [index, one] of distinct.entries()) {
    answer(
      "exact",
      files.filter(({ digest }) => digest === one.digest),
    );
    for (const other of distinct.slice(0, index)) if (one.ext === other.ext) answer("conflict", [one, other]);
  }
  const subsets = distinct
    .filter(isPicture)
    .slice(0, 8)
    .reduce((all, file) => all.flatMap((set) => [set, [...set, file]]), [[]]);
  for (const set of subsets) if (set.length > 1) answer("similar", set);
  fs.writeFileSync(join(root, "refinery.answers.jsonl"), lines.map((line) => `${JSON.stringify(line)}\n`).join(""));
}

function changeByHand(dice, root) {
  const files = entriesBelow(root).filter(({ name, stats }) => !stats.isDirectory() && !name.startsWith("export/"));
  const done = [];
  for (const { name, path, stats } of dice.some(files, 3 / files.length)) {
    const change = dice.pick(stats.isFile() ? ["delete", "edit", "touch", "move", "copy"] : ["delete"]);
    const to = join(root, name.split("/")[0], "by hand", `${dice.pick(["Sunset", "a"])}${extname(name)}`);
    if (["move", "copy"].includes(change)) {
      if (fs.existsSync(to)) continue;
      fs.mkdirSync(dirname(to), { recursive: true });
    }
    const time = new Date(drawTime(dice) + 3_600_000);
    if (change === "delete") fs.unlinkSync(path);
    else if (change === "move") fs.renameSync(path, to);
    else if (change === "copy") fs.copyFileSync(path, to);
    else if (change === "edit") fs.appendFileSync(path, " edited");
    if (!["delete", "move"].includes(change)) fs.utimesSync(change === "copy" ? to : path, time, time);
    done.push(`${change} ${name}`);
  }
  return done;
}

const textOf = (lines, root) => `${withoutMachine(lines.join("\n"), root)}\n`;

/** The first plan of a case, and the plan after an apply, changes by hand, new files and a changed config. */
export async function playCase(library, { name, family, number }, root) {
  const dice = diceOf(name);
  const config = drawConfig(dice, family, number);
  const isTaken = (path) => fs.lstatSync(join(root, path), { throwIfNoEntry: false }) !== undefined;
  const add = (folder, count) =>
    writeTree(root, { [folder]: null, ...drawTree(dice, folder, family.kinds, count, isTaken) });
  const isZipped = family.takeout === "zip";

  if (family.takeout) writeTree(root, await drawTakeout(dice, "export", isZipped));
  else add(config.sources[0].path, 5);
  add("two", family.takeout ? 1 : 3);
  if (!family.hasNoTarget && dice.chance(0.4)) add(family.isPool ? "vol2" : "lib", 2);
  if (dice.chance(0.7)) writeAnswers(dice, root);
  fixFolderTimes(root);
  const first = await planOf(library, root, config);
  const lines = [`# ${JSON.stringify(config)}`, ...first.lines];

  if (first.made) {
    const { problems } = await library.apply(first.made);
    lines.push("", `# applied with ${problems.length} problems`);
  }
  lines.push(`# by hand: ${changeByHand(dice, root).join(", ")}`);
  add("two", 2);
  if (isZipped && dice.chance(0.5))
    writeTree(root, await drawTakeout(dice, "export", true, "takeout-20240901T080000Z"));
  changeConfig(dice, config);
  const reimport = dice.chance(0.25);
  fixFolderTimes(root);
  const second = await planOf(library, root, config, { reimport });
  return textOf([...lines, `# ${reimport ? "--reimport " : ""}${JSON.stringify(config)}`, ...second.lines], root);
}

/** Copies the samples to `root` with fixed times, and adds what they lack: a copy, documents and a built project. */
export function copySamples(samples, root) {
  const source = join(root, "samples");
  fs.cpSync(samples, source, { recursive: true, filter: (path) => !/(SOURCES\.md|expected\.json)$/.test(path) });
  writeTree(source, {
    "papers/march.txt": "Invoice number 17. Amount due: 120.00 EUR. Please pay within 14 days.",
    "papers/march (1).txt": "Invoice number 17. Amount due: 120.00 EUR. Please pay within 14 days.",
    "shop/package.json": "{}",
    "shop/package-lock.json": "{}",
    "shop/node_modules/dep/index.js": "built",
  });
  for (const { path } of entriesBelow(root)) fs.utimesSync(path, 1.6e9, 1.6e9);
}

/** The plan of a preset for the folder that `copySamples` has filled. */
export async function playPreset(library, preset, root) {
  const sources = [{ path: "samples", transfer: "move" }];
  const config = { version: 1, sources, target: PRESETS[preset] ? "lib" : undefined, timezone: "UTC", use: [preset] };
  return textOf((await planOf(library, root, config)).lines, root);
}
