// Inventories of files that exist nowhere, for tests of deciding and planning. Only the config is a real file.
import { createHash } from "node:crypto";
import fs from "node:fs";
import { join, posix } from "node:path";
import { loadSettings } from "../../dist/config/load.js";
import { chooseInConflicts } from "../../dist/decide/conflicts.js";
import { decide } from "../../dist/decide/decide.js";
import { Questions } from "../../dist/decide/questions.js";
import { FactBook } from "../../dist/facts/book.js";
import { Reader } from "../../dist/facts/reader.js";
import { createClock } from "../../dist/facts/clock.js";
import { Progress } from "../../dist/model/progress.js";
import { planChanges } from "../../dist/planner/planner.js";
import { recognizeManaged } from "../../dist/scan/recognize.js";
import { scratchFolder } from "./sandbox.js";

const TOP = "/nowhere";
const VOLUME = { hardlinks: true, symlinks: true, holes: true, largestFile: Infinity, device: 1, blockSize: 4096 };
const MODIFIED = Date.UTC(2020, 0, 1) * 1000;
const NO_POOL = {
  run: async (job, subjects) => {
    if (subjects.length > 0) throw new Error(`A test without a disk read ${subjects[0].name}.`);
  },
};

const below = (path) => path && posix.relative(TOP, path);

function settingsOf({ sources = { in: "move" }, ...config }) {
  const file = join(scratchFolder(), "refinery.config.yaml");
  const listed = Object.entries(sources).map(([name, transfer]) => ({ path: `${TOP}/${name}`, transfer }));
  const whole = { version: 1, sources: listed, target: `${TOP}/out`, rules: [{ layout: "{{name}}" }], ...config };
  fs.writeFileSync(file, JSON.stringify(whole));
  return loadSettings({ file });
}

/**
 * `files` maps paths, such as "in/a.jpg" and "out/b.jpg", to their text or to `{ text, ... }` with any of:
 * `taken`, its embedded date; `inode`, for hard links; `link`, for a symlink; `placed`, what its record holds beyond
 * the usual; `isGone`, for a record whose file was deleted; and `isUnreadable`.
 * `config.sources` maps names to transfers. The target is "out". `choices` are lines of `refinery decide`.
 */
export function inMemory(files, config = {}, choices = []) {
  const settings = settingsOf(config);
  const root = (path, more) => ({ path, sharesName: false, exists: true, volume: VOLUME, ...more });
  const target = root(`${TOP}/out`, { isTarget: true, receives: true });
  const roots = [...settings.sources.map((source) => root(source.path, { source, isTarget: false })), target];
  const reader = new Reader(NO_POOL, undefined, new Progress({}));
  const [foldersByPath, catalog, items] = [new Map(), [], {}];
  const folderAt = (path) => {
    const home = roots.find((each) => `${path}/`.startsWith(`${each.path}/`));
    if (path !== home.path) folderAt(posix.dirname(path));
    const folder = { root: home, path, dir: posix.relative(home.path, path), device: 1, stableInodes: true };
    if (!foldersByPath.has(path)) foldersByPath.set(path, { folder, items: [] });
    return foldersByPath.get(path);
  };
  for (const path of Object.keys(files).sort()) {
    const file = typeof files[path] === "string" ? { text: files[path] } : files[path];
    const { text = "", taken, inode, link, placed, isGone, isUnreadable } = file;
    const { folder, items: neighbours } = folderAt(posix.dirname(`${TOP}/${path}`));
    const [name, type] = [posix.basename(path), link ? "symlink" : "file"];
    const fingerprint = { size: text.length, mtime: MODIFIED };
    const sha256 = createHash("sha256").update(text).digest("hex");
    if (placed) {
      const { from = name, ...more } = placed;
      const origins = [{ source: "in", path: from, ...fingerprint }];
      const record = { root: "mark", path: posix.join(folder.dir, name), ...fingerprint, sha256, arrived: 1, origins };
      catalog.push({
        id: catalog.length + 1,
        root: folder.root,
        record: { ...record, ...(link && { type }), ...more },
      });
    }
    if (isGone) continue;
    const stat = { ...fingerprint, ctime: 0, inode: inode ?? 0 };
    const details = link ? { link } : inode && { linked: true };
    items[path] = reader.table.add(folder, name, type, stat, folder.root.source ? "incoming" : "foreign", details);
    neighbours.push(items[path]);
    if (isUnreadable) reader.giveUp(items[path], "it was made so");
    else reader.adopt(items[path], { sha256, sniffed: "", media: { dates: taken && [taken] } });
  }
  const folders = [...foldersByPath.values()].sort((a, b) => (a.folder.path < b.folder.path ? -1 : 1));
  const targets = new Map([[settings.target, [target]]]);
  const inventory = { roots, targets, folders, foldersByPath, catalog, links: [], nested: new Map() };
  recognizeManaged(catalog, inventory, reader.table);
  reader.table.finish();
  const book = new FactBook(reader, createClock(Date.UTC(2025, 0, 1), "UTC"), settings);
  const decideWith = (answers = () => undefined) =>
    decide({ settings, inventory, book }, answers, { reimport: false, copies: "needed", choices });

  return {
    items,
    table: reader.table,
    decide: decideWith,
    /** `lines` has one for each operation, such as "move in/a out/a", and `left` the paths for each reason. */
    async plan(answers = () => undefined) {
      const decisions = await decideWith(answers);
      const questions = new Questions(answers, reader, decisions.relations);
      const { conflicts } = planChanges(decisions, new Map());
      const planned = planChanges(decisions, await chooseInConflicts(conflicts, questions, new Map()));
      const operations = [...planned.operations];
      const pathsOf = (some) => some.map(({ folder, name }) => below(`${folder.path}/${name}`));
      return {
        operations,
        lines: operations.map(({ op, from, to }) => [op, below(from), below(to)].filter(Boolean).join(" ")),
        left: Object.fromEntries([...planned.leftItems].map(([why, some]) => [why, pathsOf(some)])),
        questions: [...decisions.questions, ...questions.open],
      };
    },
  };
}
