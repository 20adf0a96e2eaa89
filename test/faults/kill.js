// Kills the real command with SIGKILL at random moments, and checks what it leaves and what it does next.
import assert from "node:assert/strict";
import fs from "node:fs";
import { basename, dirname, join } from "node:path";
import { seededRandom } from "../support/random.js";
import { eachEntry, startCommand } from "../support/sandbox.js";

const POLL_MS = 5;
const BOOKKEEPING = /^\.refinery-(id|new-id|manifest\.jsonl)$/;
const TEMPORARY = /\/\.refinery-(new|old|back|swap)-/;

/** Of ten files, five are moved, one is moved to another device, one is copied, one is a duplicate, and two are a set. */
function writeFiles(home, count) {
  for (let number = 0; number < count; number++) {
    const [ten, place] = [Math.floor(number / 10), number % 10];
    const name = ["far.bin", "copied.txt", "same copy.txt", "p.jpg", "p.xmp", "same.txt"][place] ?? `${place}.txt`;
    const path = join(home, place === 1 ? "card" : "in", String(ten % 20), `${ten}-${name}`);
    fs.mkdirSync(dirname(path), { recursive: true });
    fs.writeFileSync(
      path,
      `file ${place === 2 ? number + 3 : number}\n`.repeat(ten % 100 === 0 ? 30_000 : 1 + (ten % 7)),
    );
    fs.utimesSync(path, 1.2e9 + ten * 1e6, 1.2e9 + ten * 1e6);
    fs.chmodSync(path, number % 3 === 0 ? 0o600 : 0o644);
  }
}

/** The processor time of a process, in ticks. Unlike the clock, it tells how far a run is on a busy machine too. */
function ticksOf(pid) {
  try {
    const fields = fs.readFileSync(`/proc/${pid}/stat`, "utf8").split(") ").at(-1).split(" ");
    return Number(fields[11]) + Number(fields[12]);
  } catch {
    return 0;
  }
}

/** Rounds on one tree, which each round must give back exactly. `home` and `far` are empty folders on two devices. */
export class KillRounds {
  tally = { rounds: 0, kills: 0, inApply: 0, inUndo: 0, inRecovery: 0, leftTemporaryFiles: 0, resumed: 0 };
  #home;
  #far;
  #ticks = {};
  #before;
  #applied;

  constructor(home, far) {
    this.#home = home;
    this.#far = far;
  }

  /** Makes the files and the plan, and learns the trees and the times of an apply and an undo that are left alone. */
  async prepare(files) {
    writeFiles(join(this.#home, "files"), files);
    const config = {
      version: 1,
      sources: [{ path: "files/in", transfer: "move" }, { path: "files/card" }],
      target: "files/lib",
      duplicates: { exact: "trash" },
      rules: [
        { when: { ext: "bin" }, layout: "{{path}}", target: join(this.#far, "lib") },
        { layout: "{{modified.year}}/{{name}}" },
      ],
    };
    fs.writeFileSync(join(this.#home, "refinery.config.json"), JSON.stringify(config));
    this.#before = this.#look();
    await this.#finish("plan", "--out", "saved.plan");
    this.#ticks.apply = (await this.#finish("apply", "saved.plan")).ticks;
    this.#applied = this.#look();
    assert.equal(this.#applied.contents.size, this.#before.contents.size);
    assert.notDeepEqual(this.#applied.lines, this.#before.lines);
    this.#ticks.undo = (await this.#finish("undo", "--yes")).ticks;
    this.#expect(this.#before);
  }

  /** Kills an apply and then finishes or undoes it. Any of those commands may be killed once more. */
  async play(seed) {
    const random = seededRandom(seed);
    const [apply, undo] = [
      ["apply", "saved.plan"],
      ["undo", "--yes"],
    ];
    fs.rmSync(join(this.#home, ".refinery"), { recursive: true, force: true });
    if (!(await this.#kill(apply, random(), "inApply"))) {
      // It was faster than the kill, which makes no round.
      await this.#finish(...undo);
      return this.play(`${seed} again`);
    }
    const resumes = random() < 0.5;
    if (resumes) {
      if (random() < 0.3) await this.#kill(apply, random() * 0.6, "inRecovery");
      await this.#finish(...apply);
      this.#expect(this.#applied);
      this.tally.resumed++;
    }
    if (random() < 0.5) await this.#kill(undo, random() * (resumes ? 1 : 0.6), resumes ? "inUndo" : "inRecovery");
    await this.#finish(...undo);
    this.#expect(this.#before);
    this.tally.rounds++;
  }

  async #run(args, mostTicks) {
    // Left to itself, the command does so little work without threads.
    const threads = this.tally.rounds % 2 === 0 ? ["--workers", "2"] : [];
    const { child, result } = startCommand([...args, ...threads, "--quiet"], { cwd: this.#home });
    let ticks = 0;
    const watch = setInterval(() => {
      ticks = Math.max(ticks, ticksOf(child.pid));
      if (ticks >= mostTicks) child.kill("SIGKILL");
    }, POLL_MS);
    const outcome = await result.finally(() => clearInterval(watch));
    if (outcome.signal !== "SIGKILL") assert.equal(outcome.code, 0, `refinery ${args.join(" ")}: ${outcome.stderr}`);
    return { ...outcome, ticks };
  }

  #finish(...args) {
    return this.#run(args, Infinity);
  }

  /** Says whether the command was still running when the given share of its time had passed. */
  async #kill(args, share, counter) {
    if ((await this.#run(args, share * this.#ticks[args[0]])).signal !== "SIGKILL") return false;
    const { contents, whole, lines } = this.#look();
    const lost = [...this.#before.contents].filter((content) => !contents.has(content));
    assert.equal(lost.length, 0, `Content is lost, such as ${lost[0]?.slice(0, 12)}`);
    for (const [path, content] of whole) assert.ok(this.#before.contents.has(content), `${path} is not whole`);
    this.tally.kills++;
    this.tally[counter]++;
    if ([...lines].some((line) => TEMPORARY.test(line))) this.tally.leftTemporaryFiles++;
    return true;
  }

  /** A line for each path, all content under whatever name, and the content of each file under a lasting name. */
  #look() {
    const found = { lines: new Set(), contents: new Set(), whole: new Map() };
    const visit = (_name, path, stats) => {
      const name = path.replace(/(?<=\.refinery-trash\/)[^/]+/, "RUN");
      if (BOOKKEEPING.test(basename(path)) || stats.isDirectory()) return found.lines.add(name);
      const content = fs.readFileSync(path, "latin1");
      found.contents.add(content);
      if (!TEMPORARY.test(path)) found.whole.set(name, content);
      found.lines.add(`${name} ${stats.mode} ${stats.mtimeNs / 1000n}`);
    };
    for (const root of [join(this.#home, "files"), this.#far])
      eachEntry(root, visit, (name) => name === ".refinery-records");
    return found;
  }

  #expect(expected) {
    const found = this.#look();
    const only = (one, other) => [...one.lines].filter((line) => !other.lines.has(line)).slice(0, 10);
    assert.deepEqual({ extra: only(found, expected), missing: only(expected, found) }, { extra: [], missing: [] });
    for (const [path, content] of expected.whole) assert.ok(found.whole.get(path) === content, `${path} differs`);
  }
}
