// A real folder in which the steps of a history are played, and the promises that are checked after each command.
import fs from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import { loadSettings } from "../../../dist/config/load.js";
import { applyAdoption, planAdoption } from "../../../dist/engine/adopt.js";
import { applyFile, closeInterrupted, findResumable } from "../../../dist/engine/apply.js";
import { recordChoice } from "../../../dist/engine/choose.js";
import { purge } from "../../../dist/engine/purge.js";
import { applyRestore, planRestore } from "../../../dist/engine/restore/restore.js";
import { listTrashed } from "../../../dist/engine/trash.js";
import { verifyPlaced } from "../../../dist/engine/verify.js";
import { apply, loadConfig, plan, undo, UserError } from "../../../dist/index.js";
import { Progress } from "../../../dist/model/progress.js";
import { liftIdleLimits } from "../../support/idle.js";
import { eachEntry, removeTree } from "../../support/sandbox.js";
import { startWithSignal } from "../../support/stages.js";
import { jpegOf, retagged } from "../../support/tags.js";

liftIdleLimits();

/** Syncs cost nothing there, and no history cuts the power. */
const PARENT = fs.existsSync("/dev/shm") ? "/dev/shm" : tmpdir();
const OWN_FILE =
  /^(\.refinery(-id|-records|-new-id|-manifest\.jsonl)?|refinery\.(config\.yaml|answers\.jsonl)|saved\.plan)$/;

const isInTrash = (path) => path.includes("/.refinery-trash/");
const isThere = (path) => fs.lstatSync(path, { throwIfNoEntry: false }) !== undefined;
const isFile = (path) => fs.lstatSync(path, { throwIfNoEntry: false })?.isFile() === true;
const textsOf = (entries) => new Set(entries.map(({ text }) => text));

export class BrokenPromise extends Error {
  constructor(promise, details) {
    super(`${promise}\n${details.join("\n")}`);
    this.promise = promise;
  }
}

/** Gives `undefined` where Refinery refuses with a reason, which is always allowed. */
async function unlessRefused(work) {
  try {
    return await work();
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}

export class World {
  root = fs.realpathSync(fs.mkdtempSync(join(PARENT, "refinery-test-")));
  /** `one` and `two` are the transfers of the sources. */
  settings = { one: "move", two: "copy", layout: "{{name}}", exact: "skip", conflicts: "rename" };
  /** Where each root is. A history names it by its first name, wherever it has been moved. */
  #folders = { one: "one", two: "two", lib: "lib" };
  #file = join(this.root, "refinery.config.yaml");
  #planFile = join(this.root, "saved.plan");
  /** What a rule or `conflicts: overwrite` was planned to trash, and so may be destroyed. */
  #givenUp = new Set();
  #mayBeUnfinished = false;
  #moves = 0;
  #writes = 0;

  constructor() {
    for (const source of ["one", "two"]) fs.mkdirSync(join(this.root, source));
    this.#writeConfig();
  }

  remove() {
    removeTree(this.root);
  }

  /** The files and links that a user would handle. */
  namesIn(folder) {
    const prefix = `${this.#folders[folder]}/`;
    return this.#entries()
      .filter(({ name }) => name.startsWith(prefix) && !name.includes("/.refinery"))
      .map(({ name }) => `${folder}/${name.slice(prefix.length)}`);
  }

  /** A step is a name and its arguments. One that cannot be done does nothing, so that any step can be dropped. */
  async play([name, ...args]) {
    if (name in this.#byHand) return this.#byHand[name](...args);
    const before = this.#entries();
    await this.#commands[name](...args);
    this.#checkContent(name, before);
  }

  /** However the history went, two applies must get all done. */
  async finish() {
    await this.play(["apply"]);
    if (this.#undone.length > 0) await this.play(["apply"]);
    if (this.#undone.length > 0) throw new BrokenPromise("an apply gets all done", this.#undone);
    const left = this.#entries().filter(({ name }) => name.includes("/.refinery") && !isInTrash(name));
    if (left.length > 0)
      throw new BrokenPromise(
        "no temporary file stays",
        left.map(({ name }) => name),
      );
  }

  /** What the last apply left undone. */
  #undone = [];

  #byHand = {
    write: (name, text, year = 2020) => {
      const path = this.#path(name);
      if ((isThere(path) && !isFile(path)) || !this.#makeFolderFor(path)) return;
      fs.writeFileSync(path, text);
      // No two writes share a time, or an edit that keeps the size would be one that nothing can see.
      const time = new Date(Date.UTC(year, 5, 1, 0, ++this.#writes));
      fs.utimesSync(path, time, time);
    },
    replace: (name, ...content) => {
      this.#byHand.delete(name);
      this.#byHand.write(name, ...content);
    },
    photo: (name, picture, year) => this.#byHand.write(name, jpegOf(picture), year),
    /** Some programs write into the file, and others put a new one in its place. */
    tag: (name, tag, isReplaced) => {
      const bytes = isFile(this.#path(name)) && retagged(fs.readFileSync(this.#path(name)), tag);
      if (bytes) this.#byHand[isReplaced ? "replace" : "write"](name, bytes, 2024);
    },
    delete: (name) => isThere(this.#path(name)) && fs.rmSync(this.#path(name), { recursive: true }),
    move: (from, to) => this.#toFreeName(from, to, fs.renameSync),
    moveFolder: (from, to) => {
      if (from !== "lib" && isThere(this.#path(from)) && !isThere(this.#path(to)))
        fs.renameSync(this.#path(from), this.#path(to));
    },
    copy: (from, to) => this.#toFreeName(from, to, (...paths) => fs.cpSync(...paths, { preserveTimestamps: true })),
    set: (key, value) => {
      this.settings[key] = value;
      this.#writeConfig();
    },
    moveRoot: (folder) => {
      const from = this.#path(folder);
      this.#folders[folder] = `${folder}-${++this.#moves}`;
      if (isThere(from)) fs.renameSync(from, this.#path(folder));
      this.#writeConfig();
    },
    deleteCache: () => this.#cacheFiles().forEach((path) => removeTree(path)),
  };

  #commands = {
    apply: async () => {
      const before = this.#entries();
      if (!(await this.#apply())) return;
      const next = [...(await this.#plan()).operations];
      if (next.length > 0) throw new BrokenPromise("the next plan is empty", next.map(this.#describe));
      this.#checkLinks(before);
    },
    applyAndUndo: async () => {
      const [before, wasFinished] = [this.#entries(), !this.#mayBeUnfinished];
      if (!(await this.#apply())?.run || !wasFinished) return;
      await this.#commands.undo();
      this.#checkSame("an undo restores all", before);
    },
    /** No step damages a file, so all that is done by hand must be told from damage. */
    verify: async () => {
      const { findings = [] } =
        (await unlessRefused(async () =>
          verifyPlaced(await loadSettings({ file: this.#file }), { progress: new Progress({}) }),
        )) ?? {};
      const damaged = findings.filter(({ state }) => state === "damaged").map(({ path }) => this.#short(path));
      if (damaged.length > 0) throw new BrokenPromise("nothing sound is called damaged", damaged);
    },
    savePlan: () => unlessRefused(() => this.#plan({ out: this.#planFile })),
    /** Deletes each `nth` line first, if that is given. */
    applySavedPlan: async (nth) => {
      if (!isThere(this.#planFile)) return;
      const lines = fs.readFileSync(this.#planFile, "utf8").split("\n");
      fs.writeFileSync(this.#planFile, lines.filter((_, index) => !nth || index % nth !== 1).join("\n"));
      await unlessRefused(() => apply(this.#planFile));
    },
    undo: (run) => unlessRefused(async () => undo(await loadConfig({ file: this.#file }), { run })),
    purge: () =>
      unlessRefused(async () => purge(await loadSettings({ file: this.#file }), { progress: new Progress({}) })),
    decide: async (name, choice, value) => {
      const [settings, session] = [await loadSettings({ file: this.#file }), { progress: new Progress({}) }];
      const done = await unlessRefused(() => recordChoice(settings, session, [this.#path(name)], { choice, value }));
      const paths = done?.recorded.map(({ path }) => path) ?? [];
      if (choice === "leave") await this.#checkSpared("a file that is left stays", paths, ["move", "trash"]);
      if (choice === "keep" || choice === "to") await this.#checkSpared("a chosen file is kept", paths, ["trash"]);
    },
    /** Restores the `nth` file of the trash, counting round and round. */
    restore: async (nth) => {
      const [settings, session] = [await loadSettings({ file: this.#file }), { progress: new Progress({}) }];
      const all = (await unlessRefused(() => listTrashed(settings, session))) ?? [];
      const file = all.toSorted((a, b) => (a.path < b.path ? -1 : 1))[nth % all.length];
      const made = file && (await unlessRefused(() => planRestore(settings, session, [file.at])));
      const run = made && (await unlessRefused(() => applyRestore(made, settings, session)));
      if (run?.status !== "done") return;
      await this.#checkSpared(
        "a restored file stays",
        made.files.map(({ path }) => path),
        ["move", "trash"],
      );
    },
    adopt: async (arrange) => {
      const [before, settings] = [this.#entries(), await loadSettings({ file: this.#file })];
      const session = { progress: new Progress({}) };
      await unlessRefused(async () =>
        applyAdoption(await planAdoption(settings, session, { paths: [], arrange }), session, true),
      );
      this.#checkSame("adopt changes no file", before);
    },
    /** Only the state knows the temporary files of a run that was killed, so it is lost between runs. */
    loseState: async () => {
      if (this.#mayBeUnfinished) return;
      const planned = async () =>
        [...((await unlessRefused(() => this.#plan()))?.operations ?? [])].map(this.#describe);
      const before = await planned();
      for (const path of [join(this.root, ".refinery"), this.#planFile]) removeTree(path);
      const after = this.settings.id ? await planned() : before;
      if (after.join() !== before.join())
        throw new BrokenPromise("the records stand in for the state", [...before, "is now", ...after]);
    },
    /** Only a process of its own can be killed. `call` is like "linkSync 2". */
    kill: async (command, call) => {
      if (command === "apply") await unlessRefused(() => this.#plan());
      const { signal, code, stderr } = await startWithSignal(this, `SIGKILL ${call}`, command, "--yes").result;
      if (signal) this.#mayBeUnfinished = true;
      else if (code > 2 || /^\s+at .*:\d+/m.test(stderr)) throw new Error(stderr);
    },
  };

  #path(name) {
    const [folder, ...rest] = name.split("/");
    return join(this.root, this.#folders[folder], ...rest);
  }

  #cacheFiles() {
    const state = join(this.root, ".refinery/refinery.config.yaml");
    const names = isThere(state) ? fs.readdirSync(state) : [];
    return names.filter((name) => name.startsWith("cache")).map((name) => join(state, name));
  }

  #makeFolderFor(path) {
    // A folder that is a link leads into a source, and a dead one nowhere.
    for (let folder = dirname(path); folder !== this.root; folder = dirname(folder))
      if (fs.lstatSync(folder, { throwIfNoEntry: false })?.isDirectory() === false) return false;
    fs.mkdirSync(dirname(path), { recursive: true });
    return true;
  }

  #toFreeName(from, to, bring) {
    const [source, destination] = [this.#path(from), this.#path(to)];
    if (isFile(source) && !isThere(destination) && this.#makeFolderFor(destination)) bring(source, destination);
  }

  #writeConfig() {
    const { one, two, nameOfOne = "one", isInPlace, layout, exact, conflicts, view } = this.settings;
    const folders = this.#folders;
    if (isInPlace) fs.mkdirSync(this.#path("lib"), { recursive: true });
    const config = {
      version: 1,
      id: this.settings.id,
      sources: [
        { path: folders.one, name: nameOfOne, transfer: one },
        { path: folders.two, name: "two", transfer: two },
        ...(isInPlace ? [{ path: folders.lib, name: "lib", transfer: "move" }] : []),
      ],
      target: folders.lib,
      timezone: "UTC",
      minFree: "1 kB",
      rules: [
        { name: "junk", when: { ext: "tmp" }, action: "trash" },
        // It takes no file. But only if a rule may open files are the verdicts remembered.
        { name: "films", when: { ext: "mkv", kind: "video" }, action: "ignore" },
        { name: "rest", layout },
      ],
      duplicates: { exact },
      conflicts,
      views: view
        ? [{ each: "origin", as: view, layout: view === "json" ? "index.json" : "V/{{source}}/{{path}}" }]
        : [],
    };
    fs.writeFileSync(this.#file, JSON.stringify(config));
  }

  #entries() {
    const entries = [];
    const visit = (name, path, stats) => {
      if (stats.isSymbolicLink()) entries.push({ name, link: fs.readlinkSync(path), isDead: !fs.existsSync(path) });
      else if (stats.isFile()) entries.push({ name, text: fs.readFileSync(path, "utf8"), time: Number(stats.mtimeMs) });
    };
    eachEntry(this.root, visit, (name) => OWN_FILE.test(name));
    // A view's index is made from the catalog, so it is no content of the user's, whatever its name.
    return entries.filter(({ text }) => !text?.startsWith("{"));
  }

  #short = (text) => text.replaceAll(`${this.root}/`, "");
  #describe = ({ op, from, to, reason }) => this.#short(`${[op, from, to].filter(Boolean).join(" ")} (${reason})`);

  async #plan(options) {
    const before = this.#entries();
    const made = await plan(await loadConfig({ file: this.#file }), options);
    this.#checkSame("a plan changes nothing", before);
    for (const { op, from, reason } of made.operations) {
      if (op !== "trash" || !/junk|overwritten|companion of .*\.tmp/.test(reason)) continue;
      for (const { name, text } of before) if (`${this.root}/${name}/`.startsWith(`${from}/`)) this.#givenUp.add(text);
    }
    return made;
  }

  /** As the command does before it plans. */
  async #finishInterrupted() {
    const [settings, session] = [await loadSettings({ file: this.#file }), { progress: new Progress({}) }];
    const run = this.#mayBeUnfinished ? await findResumable(settings, session) : undefined;
    if (run) await (run.plan ? applyFile(run.plan.file, session) : closeInterrupted(settings, session));
  }

  /** Gives the result if all was done. */
  async #apply() {
    try {
      await this.#finishInterrupted();
      const made = await this.#plan();
      await this.#checkWithoutCache(made);
      const result = await apply(made);
      this.#undone = [...made.problems, ...result.problems].map(({ message }) => this.#short(message));
      if (this.#undone.length > 0) return undefined;
      this.#mayBeUnfinished = false;
      return result;
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      this.#undone = [this.#short(error.message)];
      return undefined;
    }
  }

  /** The cache is put back afterwards, so that what it remembers can grow old. */
  async #checkWithoutCache(made) {
    const moves = this.#cacheFiles().map((path) => [path, join(dirname(path), `aside-${basename(path)}`)]);
    for (const [path, aside] of moves) fs.renameSync(path, aside);
    const afresh = await plan(await loadConfig({ file: this.#file })).finally(() => {
      this.#byHand.deleteCache();
      for (const [path, aside] of moves) fs.renameSync(aside, path);
    });
    const [cached, uncached] = [made, afresh].map(({ operations }) => [...operations].map(this.#describe));
    if (cached.join() !== uncached.join())
      throw new BrokenPromise("the cache changes no plan", [...cached, "is without the cache", ...uncached]);
  }

  async #checkSpared(promise, paths, kinds) {
    const made = paths.length > 0 ? await unlessRefused(() => this.#plan()) : undefined;
    const taken = [...(made?.operations ?? [])].filter(({ op, from }) => kinds.includes(op) && paths.includes(from));
    if (taken.length > 0) throw new BrokenPromise(promise, taken.map(this.#describe));
  }

  #checkSame(promise, before) {
    const [was, is] = [before, this.#entries()].map((entries) => entries.map((entry) => JSON.stringify(entry)));
    const lost = was.filter((line) => !is.includes(line)).map((line) => `- ${line}`);
    const gained = is.filter((line) => !was.includes(line)).map((line) => `+ ${line}`);
    if (lost.length + gained.length > 0) throw new BrokenPromise(promise, [...lost, ...gained]);
  }

  /** Links die when the user takes their file away, but none may die of a full apply. */
  #checkLinks(before) {
    if (before.some(({ name, isDead }) => isDead && !isInTrash(name))) return;
    const dead = this.#entries().filter(({ name, isDead }) => isDead && !isInTrash(name));
    if (dead.length > 0)
      throw new BrokenPromise(
        "an apply leaves no dead link",
        dead.map(({ name, link }) => this.#short(`${name} -> ${link}`)),
      );
  }

  #checkContent(command, before) {
    const after = this.#entries();
    const [anywhere, inSight] = [textsOf(after), textsOf(after.filter(({ name }) => !isInTrash(name)))];
    for (const { name, text } of before.filter((entry) => entry.text)) {
      const isGivenUp = this.#givenUp.has(text);
      if (!anywhere.has(text) && !(isGivenUp && ["purge", "kill"].includes(command)))
        throw new BrokenPromise("no content is destroyed", [name]);
      if (command === "apply" && !isGivenUp && !isInTrash(name) && !inSight.has(text))
        throw new BrokenPromise("the last copy stays out of the trash", [name]);
    }
  }
}
