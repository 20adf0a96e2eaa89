import fs from "node:fs";
import { dirname } from "node:path";
import { recordsIn } from "../support/records.js";
import { failing, FAULTS, GARBLED_WRITE } from "./disks.js";
import { seededRandom } from "../support/random.js";
import { contentsOf, describeImage, readImage } from "./image.js";
import { PowerModel } from "./power.js";
import { SEED } from "./seed.js";
import { describeRecord, World } from "./world.js";

/** With REFINERY_FAULTS=all, nothing is sampled. */
export const IS_FULL = process.env.REFINERY_FAULTS === "all";

function difference(found, expected) {
  const only = (lines, others, sign) => lines.filter((line) => !others.includes(line)).map((line) => `${sign} ${line}`);
  return [...only(expected, found, "-"), ...only(found, expected, "+")].join("\n");
}

/** Disturbs one scenario in every way, and throws at the first outcome that is wrong. */
export class Trial {
  /** Runs that were disturbed, and the different states that they left. */
  counts = { disturbed: 0, states: 0 };
  #world;
  #random;
  #seen = new Set();
  /** For `apply` and `undo`: the state that it starts from, and what a run without faults leaves. */
  #starts = {};
  #ends = {};
  #runId;
  #scenario;

  static async of(scenario) {
    const trial = new Trial();
    trial.#scenario = scenario;
    trial.#random = seededRandom(scenario.seed ?? SEED);
    await trial.#rehearse(scenario);
    return trial;
  }

  /** Fails each call of `command` in turn. A quick loop gives each call one of the faults, and a full one all. */
  async failEachCall(command, { from = this.#starts[command], goal = command, picks = (calls) => calls } = {}) {
    const calls = [];
    this.#world.restore(from);
    await this.#world.run(command, (call, proceed) => (calls.push({ ...call, at: calls.length }), proceed()));
    for (const { name, paths, at } of picks(calls)) {
      const faults = IS_FULL && from === this.#starts[command] ? FAULTS : this.#sample(FAULTS, 1);
      const isUsersFile = name === "file.write" && !paths[0].endsWith("-id");
      for (const fault of isUsersFile ? [GARBLED_WRITE, ...faults] : faults) {
        this.#world.restore(from);
        await this.#world.run(command, failing(at, fault));
        const how = `${fault.isLasting ? "lasting" : "passing"} ${fault.code}`;
        await this.#judge(
          this.#world.save(),
          goal,
          `${from.story}${command} met ${how} at call ${at}, ${name} ${paths}`,
        );
      }
    }
  }

  /** Cuts the power after each call of `command`, with all, none and random parts of what was not synced. */
  async cutAtEachCall(command, { from = this.#starts[command], goal = command, picks = (cuts) => cuts } = {}) {
    for (const { state, model, story } of picks(await this.#cutPoints(command, from))) {
      const ways = { nothing: () => false, everything: () => true };
      for (let round = 0; round < Math.min(model.unsynced, IS_FULL ? 8 : 1); round++)
        ways[`random part ${round}`] = () => this.#random() < 0.5;
      for (const [kept, survives] of Object.entries(ways))
        await this.#judge({ ...state, image: model.afterCut(survives) }, goal, `${story}, keeping ${kept} unsynced`);
    }
  }

  /**
   * A weaker demand, for a disk on which a removal may be lost after the journal has it as done. An old name may then
   * be back, but once the run has been closed no content may lie under a temporary name alone.
   */
  async loseNothingAtEachCut(command, { picks = (cuts) => cuts } = {}) {
    for (const { state, model, story } of picks(await this.#cutPoints(command, this.#starts[command]))) {
      for (const kept of model.waysToCut()) {
        this.counts.states++;
        const image = model.afterCut(kept);
        this.#checkContent(image, command, story);
        this.#world.restore({ ...state, image });
        await this.#world.run(command);
        const isLasting = (path) => !/\/\.refinery-(new|old|back|swap)-/.test(path);
        this.#checkContent(readImage(this.#world.root), command, `${story}, then ${command}`, isLasting);
      }
    }
  }

  /** Kills `command` at `crashes` points, and runs both loops on each command that then goes on from there. */
  async disturbRecovery(command, { crashes, each }) {
    // After the last point the command is over, and there is nothing to recover.
    const points = (await this.#cutPoints(command, this.#starts[command])).slice(0, -1);
    for (const { state, model, story } of this.#sample(points, crashes)) {
      // What the killed process has not synced can still be lost.
      const from = { ...state, image: model.afterCut(() => true), model, story: `${story} (killed), then ` };
      for (const next of new Set([command, "undo"])) {
        const untilClosed = (calls) => calls.slice(0, calls.findIndex(({ paths }) => paths[0] === "finish") + 1);
        // Until its own run is in the journal, an undo has only been closing the apply.
        const goal = command === next ? command : "undo after a kill";
        await this.failEachCall(next, { from, goal, picks: (calls) => this.#sample(untilClosed(calls), each) });
        await this.cutAtEachCall(next, { from, goal, picks: (cuts) => this.#sample(cuts, each) });
      }
    }
  }

  sampled(count) {
    return { picks: (all) => (IS_FULL ? all : this.#sample(all, count)) };
  }

  #sample(all, count) {
    const ranked = all.map((item) => ({ item, rank: this.#random() })).sort((a, b) => a.rank - b.rank);
    return ranked.slice(0, count).map(({ item }) => item);
  }

  /** The points after each call that changes anything. So there is one before each commit, too. */
  async #cutPoints(command, from) {
    const world = this.#world;
    const { Model = PowerModel, volumes = {} } = this.#scenario;
    const model = from.model?.copy() ?? Model.of(world.root, from.image, Object.keys(volumes));
    const points = [];
    world.restore(from);
    await world.run(command, (call, proceed) => {
      const result = proceed();
      if (/stat$|^list$|read|^open$|close$/.test(call.name)) return result;
      model.record(call);
      const story = `${from.story}${command} was cut after change ${points.length}, ${call.name} ${call.paths}`;
      points.push({ state: world.save(from.image), model: model.copy(), story });
      return result;
    });
    const drift = difference(describeImage(model.afterCut(() => true)), describeImage(readImage(world.root)));
    if (drift !== "") throw new Error(`The model has lost track of the disk:\n${drift}`);
    return points;
  }

  async #outcome() {
    const image = readImage(this.#world.root);
    // An undo leaves the mark in a target that holds other files, as other configs may count on it.
    const described = describeImage(image).filter((line) => !line.includes("/.refinery-id true"));
    // Records count by what they say, however many files that takes.
    const lines = described.flatMap((line) => {
      const [path] = line.split(" ");
      if (path.endsWith("/.refinery-records"))
        return [
          path,
          ...recordsIn(dirname(this.#world.root + path)).map((record) => `records: ${describeRecord(record)}`),
        ];
      return /\/\.refinery-records\/[^/]+(\/\d{8}\.jsonl)?$/.test(path) ? [] : line;
    });
    const { runs, catalog } = await this.#world.readJournal();
    return { image, runs, lines: [...lines, ...catalog] };
  }

  async #rehearse(scenario) {
    const world = (this.#world = await World.create(scenario));
    const kinds = [...new Set(world.operations.map(({ op }) => op))].sort().join(" ");
    if (kinds !== scenario.kinds) throw new Error(`The plan's kinds of operation are "${kinds}".`);
    const before = await this.#outcome();
    this.#starts.apply = { ...world.save(), story: "" };
    const problems = await world.run("apply");
    if (problems.length !== (scenario.problems ?? 0)) throw new Error(`A clean apply said: ${problems.join("\n")}`);
    this.#ends.apply = await this.#outcome();
    this.#runId = this.#ends.apply.runs.at(-1).id;
    this.#ends["undo after a kill"] = before;

    await scenario.beforeUndo?.(world);
    this.#starts.undo = { ...world.save(), story: "" };
    await world.run("undo");
    for (const [name, text] of Object.entries(scenario.afterUndo ?? {}))
      if (fs.readFileSync(world.path(name), "utf8") !== text) throw new Error(`A clean undo left ${name} wrong.`);
    this.#ends.undo = scenario.undoLeavesSome ? await this.#outcome() : before;
    await this.#expect("undo", "a clean undo");
    for (const goal of ["apply", "undo"]) this.#checkContent(this.#ends[goal].image, goal, `a clean ${goal}`);
  }

  #checkContent(image, goal, story, counts) {
    const start = contentsOf(this.#starts[goal === "undo" ? "undo" : "apply"].image);
    const [before, applied] = [this.#starts.apply, this.#ends.apply].map((each) => contentsOf(each.image));
    const present = contentsOf(image, counts);
    // What the run itself wrote or extracted can be had again.
    const lost = [...start].filter(
      (content) => !present.has(content) && (before.has(content) || !applied.has(content)),
    );
    if (lost.length > 0) throw new Error(`Content is lost after ${story}: ${lost}`);
    const isKnown = (content) => content === '""' || [start, before, applied].some((known) => known.has(content));
    const broken = [...contentsOf(image, (path) => !/\/\.refinery-(new|old|back)-/.test(path))].filter(
      (c) => !isKnown(c),
    );
    if (broken.length > 0) throw new Error(`A file is not whole after ${story}: ${broken}`);
  }

  async #expect(goal, story, problems = []) {
    const wrong = difference((await this.#outcome()).lines, this.#ends[goal].lines);
    if (wrong !== "") throw new Error(`The tree is wrong after ${story}:\n${wrong}\n${problems.join("\n")}`);
  }

  async #undo(goal, story) {
    const { runs } = await this.#world.readJournal();
    const isOver = runs.some(({ undoes, status }) => undoes === this.#runId && status === "done");
    const stands = !isOver && runs.some(({ id }) => id === this.#runId);
    await this.#expect(goal, `${story}, then undo`, stands ? await this.#world.run("undo") : []);
  }

  async #judge(state, goal, story) {
    this.counts.disturbed++;
    const key = [goal, state.history, ...describeImage(state.image)].join("\n");
    if (this.#seen.has(key)) return;
    this.#seen.add(key);
    this.counts.states++;
    this.#checkContent(state.image, goal, story);
    this.#world.restore(state);
    if (goal !== "apply") return this.#undo(goal, story);
    await this.#undo("undo after a kill", story);
    this.#world.restore(state);
    await this.#expect("apply", `${story}, then apply`, await this.#world.run("apply"));
    await this.#undo("undo after a kill", `${story}, then apply`);
  }
}
