import fs from "node:fs";
import { join } from "node:path";
import { crc32 } from "node:zlib";
import { loadSettings } from "../../dist/config/load.js";
import { applyFile } from "../../dist/engine/apply.js";
import { createPlan } from "../../dist/engine/plan.js";
import { purge } from "../../dist/engine/purge.js";
import { planRestore } from "../../dist/engine/restore/restore.js";
import { using } from "../../dist/engine/session.js";
import { undo } from "../../dist/engine/undo.js";
import { LARGEST_PORTION } from "../../dist/executor/schedule.js";
import { UserError } from "../../dist/model/errors.js";
import { Progress } from "../../dist/model/progress.js";
import { Journal } from "../../dist/store/journal.js";
import { writePlanFile } from "../../dist/store/plan-file.js";
import { localDisk } from "../../dist/volumes/local/disk.js";
import { scratchFolder, writeTree } from "../support/sandbox.js";
import { intercepted, withVolumes } from "./disks.js";
import { entriesOf, readImage, writeImage } from "./image.js";

const IN_MEMORY = fs.existsSync("/dev/shm") ? "/dev/shm" : undefined;
const USUAL_PORTION = LARGEST_PORTION.steps;
const passThrough = (_call, proceed) => proceed();

// A commit to the journal counts as a call, like those to the disk.
let onCommit = passThrough;
for (const method of ["saveRun", "intend", "finish"]) {
  const commit = Journal.prototype[method];
  Journal.prototype[method] = function (run, detail, ...rest) {
    const entries = detail?.entries?.map(({ line, takesBack, placed }) => [line, takesBack, placed !== undefined]);
    const gist = JSON.stringify([method, run.id, run.status, run.left > 0, run.failed > 0, entries]);
    return onCommit({ name: "commit", paths: [method], gist }, () => commit.call(this, run, detail, ...rest));
  };
}

const { commitLedger } = Journal.prototype;
Journal.prototype.commitLedger = function (...args) {
  return onCommit({ name: "commit", paths: ["ledger"], gist: "ledger" }, () => commitLedger.apply(this, args));
};

export const describeRecord = ({ path, size, sha256, gone, role }) => `${path} ${size} ${sha256} ${gone} ${role}`;

/** A scenario's files, state and plan, which can be saved and put back at any point. */
export class World {
  /** Set after an earlier run, which a bare `undo` would take if a fault let this one do nothing. */
  #ownRun;
  /** The gist of the journal's commits so far. */
  #history = "";
  /** An interceptor that stands for a flaw in the executor. */
  #sabotage;
  #portion;

  static async create(scenario) {
    const world = new World(scenario);
    await world.#setUp(scenario);
    return world;
  }

  constructor({ volumes, sabotage, portion = USUAL_PORTION, system = (disk) => disk }) {
    const base = scratchFolder(IN_MEMORY);
    this.root = join(base, "files");
    this.planFile = join(base, "saved.plan");
    this.disk = system(withVolumes(this.root, volumes));
    this.#sabotage = sabotage ?? passThrough;
    this.#portion = portion;
  }

  path(name) {
    return join(this.root, name);
  }

  /** Writes files in the form that `writeTree` takes, which may also have `attributes`. */
  write(tree) {
    writeTree(this.root, tree);
    for (const [name, entry] of Object.entries(tree)) {
      for (const [key, value] of Object.entries(entry?.attributes ?? {}))
        localDisk.setAttribute(this.path(name), key, btoa(value));
    }
  }

  /** Runs `apply`, `undo` or `purge`. Gives what it complained of. Only a `UserError` may end it. */
  async run(command, intercept = passThrough, signal = undefined) {
    const session = {
      progress: new Progress({ signal }),
      disk: intercepted(intercepted(this.disk, intercept), this.#sabotage),
    };
    LARGEST_PORTION.steps = this.#portion;
    onCommit = (call, proceed) =>
      intercept(call, () => {
        this.#history += call.gist;
        return proceed();
      });
    try {
      if (command === "apply") await applyFile(this.planFile, session);
      else await { undo, purge }[command](this.settings, session, { run: this.#ownRun });
      return session.progress.problems.map(({ message }) => message);
    } catch (error) {
      if (error instanceof UserError || error.message.endsWith("from a test")) return [error.message];
      throw error;
    } finally {
      onCommit = passThrough;
      LARGEST_PORTION.steps = USUAL_PORTION;
    }
  }

  /** The runs, and the catalog without what differs from one run to the next. */
  async readJournal() {
    return using(await Journal.open(this.settings.state), async (journal) => {
      const catalog = [];
      await journal.eachRecord((_id, record) => catalog.push(`catalog: ${describeRecord(record)}`));
      return { runs: journal.runs(), catalog: catalog.sort() };
    });
  }

  save(image = readImage(this.root)) {
    return { image, journal: fs.readFileSync(this.#journalFile), history: this.#history };
  }

  restore({ image, journal, history }) {
    writeImage(this.root, image);
    fs.writeFileSync(this.#journalFile, journal);
    // With a seal, the journal is not checked in a process of its own, which would take most of the time.
    const seal = { size: journal.length, crc: crc32(journal), transaction: 0 };
    fs.writeFileSync(`${this.#journalFile}-seal`, JSON.stringify(seal));
    this.#history = history;
  }

  get #journalFile() {
    return join(this.settings.state, "journal.mdb");
  }

  async #plan(config, edit = (operations) => operations, restores = undefined) {
    const file = join(this.root, "refinery.config.json");
    fs.writeFileSync(file, JSON.stringify({ version: 1, state: "../state", timezone: "UTC", ...config }));
    this.settings = await loadSettings({ file });
    const session = { progress: new Progress({}), disk: localDisk };
    const { header, operations } = await (restores
      ? planRestore(
          this.settings,
          session,
          restores.map((name) => this.path(name)),
        )
      : createPlan(this.settings, session));
    this.operations = edit([...operations], this);
    await writePlanFile({ header, operations: this.operations }, this.planFile, session.progress);
  }

  /** Gives each entry a time of its own in the past, so that a time that is not given back shows. */
  #age(counts) {
    for (const [index, [path, node]] of entriesOf(readImage(this.root)).entries()) {
      if (counts(node) && node.mtime / 1000 > Date.now() - 3_600_000)
        localDisk.setModified(this.root + path, 1.5e15 + index * 1_000_001);
    }
  }

  async #setUp({ tree, readOnly = [], earlier, config = earlier, editPlan, restores }) {
    fs.mkdirSync(this.root);
    this.write(typeof tree === "function" ? await tree() : tree);
    for (const folder of readOnly) fs.chmodSync(this.path(folder), 0o555);
    this.#age(() => true);
    if (earlier) {
      await this.#plan(earlier);
      await this.run("apply");
      this.#ownRun = 2;
    }
    await this.#plan(config, editPlan, restores);
    this.#age(({ type }) => type === "folder");
    await this.readJournal();
    // Neither has a part in safety, and both take time.
    fs.rmSync(join(this.settings.state, "cache.mdb"), { force: true });
    fs.writeFileSync(join(this.settings.state, "reserve"), "");
  }
}
