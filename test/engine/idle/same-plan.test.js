// Ways in which a file that is left out has a say after all. Each plan must be that of all files.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { loadSettings } from "../../../dist/config/load.js";
import { applyMade } from "../../../dist/engine/apply.js";
import { createPlan } from "../../../dist/engine/plan.js";
import { UserError } from "../../../dist/index.js";
import { Progress } from "../../../dist/model/progress.js";
import { liftIdleLimits, withAllFiles } from "../../support/idle.js";
import { createLibrarySandbox } from "../../support/library.js";
import { picture, xmpPacket } from "../../support/media.js";
import { recordsIn } from "../../support/records.js";
import { CLI } from "../../support/sandbox.js";
import { letFilesAge } from "../../support/time.js";

const BY_KIND = { layout: "{{ext}}/{{name}}" };
const ONLY_TEXTS = [{ when: { ext: "txt" }, ...BY_KIND }];
const TREE = { "in/x/a.txt": "a", "in/y/b.txt": "bb" };

beforeAll(liftIdleLimits);

const newSession = () => ({ progress: new Progress({}) });
const planIn = (file, session = newSession()) => createPlan(loadSettings({ file }), session);
const applyIn = async (file) => applyMade(await planIn(file), newSession());

/** A library that has been filled, and planned again. */
async function atRest({ tree = TREE, rules = [BY_KIND], ...config } = {}) {
  const sandbox = createLibrarySandbox({ tree, config: { sources: ["in"], target: "out", rules, ...config } });
  await sandbox.apply();
  await letFilesAge();
  expect(await sandbox.plan()).toEqual([]);
  return sandbox;
}

async function look(sandbox) {
  const session = newSession();
  const { header, operations } = await planIn(sandbox.configFile, session);
  const { left, drift } = header;
  const all = { operations: [...operations], left, drift, notices: session.progress.notices };
  return JSON.parse(JSON.stringify(all).replaceAll(`${sandbox.root}/`, ""));
}

/** The plan without idle files comes first, as the other would take in what is new. */
async function bothPlans(sandbox) {
  await letFilesAge();
  return [await look(sandbox), await withAllFiles(() => look(sandbox))];
}

/** A library at rest, into which a second computer has then brought c.txt. */
async function withOtherComputer(config) {
  const common = { id: "5eed", rules: [BY_KIND], ...config };
  const sandbox = await atRest(common);
  const text = JSON.stringify({ version: 1, sources: ["in"], ...common, target: "../out" });
  sandbox.write({ "other/refinery.config.json": text, "other/in/c.txt": "ccc" });
  await applyIn(sandbox.path("other/refinery.config.json"));
  return sandbox;
}

test("what another computer has placed was not added by hand", async () => {
  const [plan, whole] = await bothPlans(await withOtherComputer());
  expect(plan).toEqual(whole);
});

test("what another computer has placed stays managed when a copy of it arrives here", async () => {
  const sandbox = await withOtherComputer({ views: [{ each: "origin", as: "symlink", layout: "From/{{path}}" }] });
  sandbox.write({ "in/new/c.txt": "ccc" });
  await letFilesAge();
  await applyIn(sandbox.configFile);
  const records = recordsIn(sandbox.path("out")).filter(({ path }) => path === "txt/c.txt");
  expect(records.map(({ role }) => role)).toEqual([undefined]);
});

test("what was placed and deleted on another computer stays deleted", async () => {
  const sandbox = await withOtherComputer();
  sandbox.remove("out/txt/c.txt");
  await applyIn(sandbox.path("other/refinery.config.json"));
  sandbox.write({ "in/new/c.txt": "ccc" });
  const [plan, whole] = await bothPlans(sandbox);
  expect(plan.operations).toEqual(whole.operations);
});

/** Applies, while another process moves a.txt between the scan and the decisions. Gives the drift of a later plan. */
async function driftAfterTwoApplies() {
  const sandbox = await atRest();
  sandbox.write({ "in/new/c.txt": "ccc" });
  await letFilesAge();
  const commands = [
    ["decide", "out/txt/a.txt", "--to", "Chosen/"],
    ["apply", "--yes"],
  ];
  const onEvent = ({ phase }) => {
    if (phase !== "Finding what belongs together") return;
    for (const args of commands.splice(0))
      execFileSync(process.execPath, [CLI, ...args], { cwd: sandbox.root, stdio: "ignore" });
  };
  const plan = await planIn(sandbox.configFile, { progress: new Progress({ onEvent }) });
  await applyMade(plan, newSession()).catch((error) => expect(error).toBeInstanceOf(UserError));
  return (await withAllFiles(() => look(sandbox))).drift;
}

test("a move by a run that ends after the scan is no move by hand", async () => {
  expect(await withAllFiles(driftAfterTwoApplies)).toBeUndefined();
  expect(await driftAfterTwoApplies()).toBeUndefined();
});

test("a sidecar finds its photo once the other of that name is deleted", async () => {
  const [first, second] = [
    await picture({ taken: "2015:01:01 12:00:00" }),
    await picture({ taken: "2016:01:01 12:00:00" }),
  ];
  const rules = [{ when: { kind: "image" }, layout: "{{taken.year}}/{{name}}" }];
  const sandbox = await atRest({
    tree: { "in/card/IMG_1.jpg": first },
    rules,
    sources: [{ path: "in", transfer: "move" }],
  });
  sandbox.write({ "in/card/IMG_1.jpg": Buffer.concat([second, Buffer.alloc(9)]) });
  await sandbox.apply();
  sandbox.write({ "in/card/IMG_1.xmp": xmpPacket("") });
  await letFilesAge();
  expect(await sandbox.plan()).toEqual([]);
  sandbox.remove("out/2015/IMG_1.jpg");
  const [plan, whole] = await bothPlans(sandbox);
  expect(plan).toEqual(whole);
});

test("a variable that gives a rule another of the targets counts at once", async () => {
  const rules = [
    { when: { ext: "dat" }, target: "big", ...BY_KIND },
    { when: { stem: "b" }, target: "${PLACE_OF_B:-out}", ...BY_KIND },
    BY_KIND,
  ];
  const sandbox = await atRest({ tree: { ...TREE, "in/z/c.dat": "ccc" }, rules });
  vi.stubEnv("PLACE_OF_B", "big");
  onTestFinished(() => vi.unstubAllEnvs());
  const [plan, whole] = await bothPlans(sandbox);
  expect(plan).toEqual(whole);
});

test("a placed symlink that is led to another file is planned with that file", async () => {
  const tree = { ...TREE, "in/z/c.dat": "ccc" };
  const sandbox = await atRest({ tree, rules: ONLY_TEXTS, sources: [{ path: "in", transfer: "symlink" }] });
  fs.rmSync(sandbox.path("out/txt/a.txt"));
  sandbox.write({ "out/txt/a.txt": { link: sandbox.path("in/z/c.dat") } });
  const [plan, whole] = await bothPlans(sandbox);
  expect(plan).toEqual(whole);
});

test("a source in which only an archive is left gets its warning", async () => {
  const tree = { ...TREE, "in/backup.tar": "tar", "in/z/notes.dat": "notes" };
  const sandbox = await atRest({ tree, rules: ONLY_TEXTS });
  sandbox.remove("in/z");
  const [plan, whole] = await bothPlans(sandbox);
  expect(plan).toEqual(whole);
});

test("a plan that is thrown away leaves no warning of its own", async () => {
  const bitmap = (text) => Buffer.concat([Buffer.from("BM"), Buffer.alloc(60), Buffer.from(text)]);
  const rules = [{ when: { broken: true }, action: "ignore" }, ...ONLY_TEXTS];
  const sandbox = await atRest({ tree: { ...TREE, "in/a/old.bmp": bitmap("old") }, rules });
  sandbox.write({ "in/z/new.bmp": bitmap("newer") });
  const [plan, whole] = await bothPlans(sandbox);
  expect(plan).toEqual(whole);
});

test("the reasons for leaving files come in one order", async () => {
  const tree = { ...TREE, "in/a/c.dat": "ccc", "in/z/copy.txt": "a" };
  const sandbox = await atRest({ tree, rules: ONLY_TEXTS });
  sandbox.write({ "in/z/b.txt": "bb" });
  const [plan, whole] = await bothPlans(sandbox);
  expect(Object.keys(plan.left)).toEqual(Object.keys(whole.left));
});
