import fs from "node:fs";
import { basename, dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { loadSettings } from "../../dist/config/load.js";
import { applyMade } from "../../dist/engine/apply.js";
import { createPlan } from "../../dist/engine/plan.js";
import { undo } from "../../dist/engine/undo.js";
import { verifyPlaced } from "../../dist/engine/verify.js";
import { Progress } from "../../dist/model/progress.js";
import { encodeChecked } from "../../dist/store/records/lines.js";
import { recordsFiles, recordsIn } from "../support/records.js";
import { createSandbox, readTree, scratchFolder, writeTree } from "../support/sandbox.js";

const CONFIG = { version: 1, id: "7f3a9c2e", sources: [{ path: "in", transfer: "move" }], target: "../lib" };
const TREE = { "a/in/x/one.txt": "one", "a/in/y/two.txt": "two", "b/in": null, "c/in": null };

/** A folder with a config and a state of its own, beside the disk `lib`. */
function computer(root, name, common) {
  const file = join(root, name, "refinery.config.json");
  const self = {
    notices: [],
    configure: (layout, more) =>
      fs.writeFileSync(file, JSON.stringify({ ...CONFIG, rules: [{ layout }], ...common, ...more })),
    run(work, profile) {
      const progress = new Progress({});
      self.notices = progress.notices;
      return work(loadSettings({ file, profile }), { progress, workers: 1 });
    },
    said: () => self.notices.map(({ message, nextStep }) => `${message} ${nextStep}`).join("\n"),
    plan: (profile) =>
      self.run(async (...args) => {
        const { operations } = await createPlan(...args);
        return [...operations].map(({ op, from, to }) => [op, from, to].join(" ").replaceAll(`${root}/`, ""));
      }, profile),
    apply: () => self.run(async (settings, session) => applyMade(await createPlan(settings, session), session)),
    undo: (run) => self.run((settings, session) => undo(settings, session, { run })),
    verify: () => self.run(verifyPlaced),
  };
  self.configure("{{name}}");
  return self;
}

function setUp(common, tree = TREE) {
  const root = scratchFolder(fs.existsSync("/dev/shm") ? "/dev/shm" : undefined);
  writeTree(root, tree);
  const [a, b, c] = ["a", "b", "c"].map((name) => computer(root, name, common));
  return { root, lib: join(root, "lib"), a, b, c };
}

const pathsIn = (lib) => recordsIn(lib).map(({ path }) => path);
const everything = (folder) => readTree(folder, () => false);

test("a fresh clone plans, lays out and verifies as the first computer does, and its plan writes to no target", async () => {
  const { lib, a, b } = setUp();
  await a.apply();
  const before = everything(lib);
  expect([await b.plan(), b.said()]).toEqual([[], ""]);
  expect(await b.verify()).toEqual({ intact: 2, findings: [] });
  for (const each of [a, b]) each.configure("{{path}}");
  expect(await b.plan()).toEqual(["move lib/one.txt lib/x/one.txt", "move lib/two.txt lib/y/two.txt"]);
  expect(await b.plan()).toEqual(await a.plan());
  expect(everything(lib)).toEqual(before);
});

test("two computers see each other's runs, and neither undoes what the other has built on", async () => {
  const { root, lib, a, b } = setUp();
  await a.apply();
  writeTree(root, { "b/in/three.txt": "three" });
  for (const each of [a, b])
    each.configure("{{name}}", { rules: [{ when: { stem: "one" }, layout: "new/{{name}}" }, { layout: "{{name}}" }] });
  await b.apply();
  expect([await a.plan(), await a.verify()]).toEqual([[], { intact: 3, findings: [] }]);

  expect(await a.undo()).toMatchObject({ done: 1, left: 1 });
  expect(a.said()).toContain("a run on another computer depends on it");
  expect(readTree(lib)).toEqual({ "new/one.txt": "one", "three.txt": "three" });
  expect(await b.verify()).toEqual({ intact: 2, findings: [] });

  expect(await b.undo()).toMatchObject({ done: 2, left: 0 });
  expect(await a.undo(1)).toMatchObject({ left: 0 });
  expect([readTree(lib), readTree(join(root, "a/in"))]).toEqual([{}, { "x/one.txt": "one", "y/two.txt": "two" }]);
  expect([pathsIn(lib), await b.verify()]).toEqual([[], { intact: 0, findings: [] }]);
});

test("an undo does not take a file that another computer has put in the place of its own", async () => {
  const { root, lib, a, b } = setUp();
  await a.apply();
  fs.rmSync(join(lib, "one.txt"));
  writeTree(root, { "b/in/one.txt": "another" });
  await b.apply();
  await a.undo();
  expect(readTree(lib)).toEqual({ "one.txt": "another" });
});

test("records that two computers made under one number, each unaware of the other, are both kept", async () => {
  const { root, lib, a, b, c } = setUp();
  await a.apply();
  await b.plan();
  writeTree(root, { "a/in/p/three.txt": "three", "b/in/q/four.txt": "four" });
  a.configure("{{name}}", { records: false });
  await a.apply();
  await b.apply();
  a.configure("{{name}}");
  await a.apply();
  for (const each of [a, b, c]) each.configure("{{path}}");
  expect(await a.apply()).toMatchObject({ run: { done: 4 } });
  for (const each of [b, c])
    expect([await each.plan(), await each.verify()]).toEqual([[], { intact: 4, findings: [] }]);
  expect(pathsIn(lib).sort()).toEqual(["p/three.txt", "q/four.txt", "x/one.txt", "y/two.txt"]);
});

test("a state that comes back from a backup catches up", async () => {
  const { root, a } = setUp({ id: undefined });
  await a.apply();
  fs.cpSync(join(root, "a/.refinery"), join(root, "backup"), { recursive: true });
  writeTree(root, { "a/in/three.txt": "three" });
  a.configure("new/{{name}}");
  await a.apply();
  fs.rmSync(join(root, "a/.refinery"), { recursive: true });
  fs.renameSync(join(root, "backup"), join(root, "a/.refinery"));
  expect([await a.plan(), await a.verify()]).toEqual([[], { intact: 3, findings: [] }]);
});

test("each target has the records of its own files, as they move between them and as the disk moves", async () => {
  const { root, lib, a, b } = setUp();
  const sendOne = (target, more) => ({
    rules: [{ when: { stem: "one" }, layout: "{{name}}", target }, { layout: "{{name}}" }],
    duplicates: { target: "../other" },
    ...more,
  });
  for (const [target, inLib, inOther] of [
    ["../other", ["two.txt"], ["one.txt"]],
    ["../lib", ["one.txt", "two.txt"], []],
    ["../other", ["two.txt"], ["one.txt"]],
  ]) {
    for (const each of [a, b]) each.configure("", sendOne(target));
    await a.apply();
    expect([pathsIn(lib).sort(), pathsIn(join(root, "other"))]).toEqual([inLib, inOther]);
    expect([await b.plan(), await b.verify()]).toEqual([[], { intact: 2, findings: [] }]);
  }
  fs.renameSync(lib, join(root, "elsewhere"));
  for (const each of [a, b]) each.configure("", sendOne("../other", { target: "../elsewhere" }));
  await a.undo();
  expect([pathsIn(join(root, "elsewhere")).sort(), (await b.verify()).intact]).toEqual([["one.txt", "two.txt"], 2]);
});

test("a run writes in line with its own size, and many runs leave few files", async () => {
  const many = Array.from({ length: 300 }, (_, index) => [`a/in/${index}.txt`, `text ${index}`]);
  const { root, lib, a, b } = setUp({}, { ...TREE, ...Object.fromEntries(many) });
  await a.apply();
  const [first] = recordsFiles(lib);
  for (let run = 0; run < 12; run++) {
    writeTree(root, { [`a/in/late ${run}.txt`]: `late ${run}` });
    await a.apply();
  }
  const [oldest, ...later] = recordsFiles(lib);
  expect(oldest).toBe(first);
  expect(later.length).toBeLessThan(5);
  expect((await b.verify()).intact).toBe(314);
});

test("undoing all runs leaves nothing behind", async () => {
  const { lib, a } = setUp();
  await a.apply();
  a.configure("new/{{name}}");
  await a.apply();
  await a.undo();
  expect(pathsIn(lib).sort()).toEqual(["one.txt", "two.txt"]);
  await a.undo();
  expect(fs.existsSync(lib)).toBe(false);
});

test("a computer that has only read the records learns that their only run was undone", async () => {
  const { lib, a, b } = setUp({}, { ...TREE, "lib/mine.txt": "mine" });
  await a.apply();
  await b.plan();
  await a.undo();
  await b.apply();
  expect(b.said()).not.toContain("missing");
  expect(fs.readdirSync(lib)).toEqual([".refinery-id", "mine.txt"]);
});

test("all who may write to a target may keep records in it", async () => {
  const { lib, a } = setUp({}, { ...TREE, lib: null });
  fs.chmodSync(lib, 0o777);
  await a.apply();
  expect(fs.statSync(join(lib, ".refinery-records")).mode & 0o777).toBe(0o777);
});

test("configs and profiles keep their records apart, and one that gets an id moves its own there", async () => {
  const { root, lib, a, b } = setUp({ id: undefined });
  await a.apply();
  b.configure("new/{{name}}");
  expect(await b.plan()).toEqual([]);
  expect(b.said()).toContain("refinery adopt");
  a.configure("{{name}}", { id: "ABC" });
  await a.apply();
  expect(fs.readdirSync(join(root, "lib/.refinery-records"))).toEqual(["abc"]);
  b.configure("new/{{name}}", { id: "abc", profiles: { apart: {}, same: { id: "abc" } } });
  expect([(await b.plan("apart")).length, (await b.plan("same")).length]).toEqual([0, 2]);
  expect(pathsIn(lib)).toHaveLength(2);
});

test("`records: false` writes none", async () => {
  const { lib, a } = setUp({ records: false });
  await a.apply();
  await a.apply();
  expect(fs.readdirSync(lib)).toEqual([".refinery-id", "one.txt", "two.txt"]);
});

const withLine = (change) => (text) => {
  const lines = text.split("\n");
  const { key, record } = JSON.parse(lines[1]);
  return lines.with(1, encodeChecked({ key, record: { ...record, ...change } }).trimEnd()).join("\n");
};

const DAMAGE = {
  "cut in a line": (text) => text.slice(0, -100),
  "cut after a line": (text) => text.replace(/.*\n.*\n$/, ""),
  emptied: () => "",
  "with a wrong letter": (text) => text.replace("x/one", "z/one"),
  "with a line deleted": (text) => text.replace(/\n.*/, ""),
  "with a garbled header": (text) => `\0${text}`,
  "with a path that leaves the target": withLine({ path: "../a/in/secret.txt" }),
  "with an origin that leaves its source": withLine({
    origins: [{ source: "in", path: "../../up", size: 3, mtime: 1 }],
  }),
};

describe.for(Object.keys(DAMAGE))("records %s", (kind) => {
  test("are named, move nothing, and are mended by the computer that has the state", async () => {
    const { lib, a, b } = setUp();
    await a.apply();
    const [file] = recordsFiles(lib);
    fs.writeFileSync(file, DAMAGE[kind](fs.readFileSync(file, "utf8")));
    b.configure("{{path}}");
    expect(await b.plan()).toEqual([]);
    expect(b.said()).toContain(`The records ${file} cannot be used`);
    expect((await b.verify()).findings).toContainEqual(expect.objectContaining({ state: "unreadable" }));

    await a.apply();
    expect(a.said()).toContain("Nothing is lost");
    expect([await a.plan(), a.said()]).toEqual([[], ""]);
    expect([await b.plan(), b.said()]).toEqual([
      ["move lib/one.txt lib/x/one.txt", "move lib/two.txt lib/y/two.txt"],
      "",
    ]);
  });
});

test("with a file of records missing, new files still come in, and the file counts once it is back", async () => {
  const many = Array.from({ length: 20 }, (_, index) => [`a/in/${index}.txt`, `text ${index}`]);
  const { root, lib, a, b } = setUp({}, { ...TREE, ...Object.fromEntries(many) });
  await a.apply();
  for (const each of [a, b])
    each.configure("", { rules: [{ when: { stem: "one" }, layout: "new/{{name}}" }, { layout: "{{name}}" }] });
  await a.apply();
  const [file] = recordsFiles(lib);
  fs.renameSync(file, join(root, "aside"));
  writeTree(root, { "b/in/three.txt": "three" });
  expect(await b.apply()).toMatchObject({ run: { done: 1 } });
  expect(b.said()).toContain(`${file} cannot be used: it is missing`);
  fs.renameSync(join(root, "aside"), file);
  expect([await b.plan(), b.said(), await b.verify()]).toEqual([[], "", { intact: 23, findings: [] }]);
});

test("a file whose record cannot be read gets no second one, and no duplicate goes for it meanwhile", async () => {
  const { root, lib, a, b } = setUp({ sources: [{ path: "../card" }] }, { ...TREE, "card/x/one.txt": "one" });
  await a.apply();
  const [file] = recordsFiles(lib);
  fs.writeFileSync(file, DAMAGE["with a wrong letter"](fs.readFileSync(file, "utf8")));
  // It would inherit an album from the file on the card, which this computer takes for a new one.
  const facts = [{ when: { source: "card" }, set: { albums: "Trip" } }];
  b.configure("{{albums}}/{{name}}", { facts });
  writeTree(root, { "card/new.txt": "new" });
  expect(await b.plan()).toEqual(["copy card/new.txt lib/Trip/new.txt"]);
  b.configure("{{albums}}/{{name}}", {
    facts,
    sources: [{ path: "../card", transfer: "move" }],
    duplicates: { exact: "trash" },
  });
  expect([await b.plan(), b.said()]).toEqual([[], expect.stringContaining("Nothing is planned")]);
});

test("verify finds damage that has kept the size and time of the records, and the next apply mends it", async () => {
  const { lib, a, b } = setUp();
  await a.apply();
  const [file] = recordsFiles(lib);
  const { mtimeNs } = fs.statSync(file, { bigint: true });
  fs.writeFileSync(file, fs.readFileSync(file, "utf8").replace("x/one", "z/one"));
  fs.utimesSync(file, 0, (Number(mtimeNs / 1000n) + 0.5) / 1e6);
  expect([await a.plan(), a.said()]).toEqual([[], ""]);
  await a.verify();
  expect(a.said()).toContain(file);
  await a.apply();
  expect(await b.verify()).toEqual({ intact: 2, findings: [] });
});

test("records that were deleted come back with the next apply", async () => {
  const { lib, a } = setUp();
  await a.apply();
  fs.rmSync(join(lib, ".refinery-records"), { recursive: true });
  await a.apply();
  expect(pathsIn(lib).sort()).toEqual(["one.txt", "two.txt"]);
});

test.for([
  ["a byte order mark and CRLF", (text) => `\uFEFF${text.replaceAll("\n", "\r\n")}\r\n`],
  ["UTF-16", (text) => Buffer.from(`\uFEFF${text.trimEnd()}`, "utf16le")],
])("records that an editor has saved with %s say the same", async ([, save]) => {
  const { lib, a, b } = setUp({}, { ...TREE, "a/in/Ünï\udce9.txt": "odd" });
  await a.apply();
  const [file] = recordsFiles(lib);
  fs.writeFileSync(file, save(fs.readFileSync(file, "utf8")));
  for (const each of [a, b]) expect([await each.verify(), each.said()]).toEqual([{ intact: 3, findings: [] }, ""]);
});

test("records of a later format are named, and neither used nor replaced", async () => {
  const { root, lib, a, b } = setUp();
  await a.apply();
  const [file] = recordsFiles(lib);
  fs.writeFileSync(join(dirname(file), "00000002-abcdef.jsonl"), '{"format":2}\n');
  const before = everything(join(lib, ".refinery-records"));
  writeTree(root, { "a/in/three.txt": "three" });
  await a.apply();
  b.configure("new/{{name}}");
  await b.apply();
  expect(b.said()).toContain("format 2, from a later Refinery. Upgrade");
  expect(Object.keys(readTree(lib))).toEqual(["one.txt", "three.txt", "two.txt"]);
  expect(everything(join(lib, ".refinery-records"))).toEqual(before);
});

test("a link in the place of the records is not followed", async () => {
  const { root, a } = setUp({}, { ...TREE, outside: null, "lib/.refinery-records": { link: "../outside" } });
  expect(await a.apply()).toMatchObject({ run: { status: "done" } });
  expect(a.said()).toContain("Cannot write the records");
  expect(fs.readdirSync(join(root, "outside"))).toEqual([]);
});

test("keys that this release does not know are carried", async () => {
  const { lib, a, b } = setUp();
  await a.apply();
  const [file] = recordsFiles(lib);
  fs.writeFileSync(file, withLine({ future: { key: 1 } })(fs.readFileSync(file, "utf8")));
  await b.plan();
  fs.rmSync(file);
  await b.apply();
  expect(recordsIn(lib)[0]).toMatchObject({ path: "one.txt", future: { key: 1 } });
});

test("records of format 1 open", async () => {
  const fixture = join(import.meta.dirname, "../fixtures/records-1/00000001-5eed01.jsonl");
  const mtime = 1.5e12;
  const { b } = setUp(
    {},
    {
      ...TREE,
      "lib/.refinery-id": "mark\n",
      "lib/one.txt": { content: "one", mtime },
      "lib/p.jpg": { content: "picture", mtime },
      "lib/p.xmp": { content: "sidecar", mtime },
      [`lib/.refinery-records/7f3a9c2e/${basename(fixture)}`]: fs.readFileSync(fixture),
    },
  );
  expect(await b.verify()).toEqual({ intact: 3, findings: [] });
  b.configure("{{path}}");
  expect(await b.plan()).toEqual([
    "move lib/one.txt lib/x/one.txt",
    "move lib/p.jpg lib/y/p.jpg",
    "move lib/p.xmp lib/y/p.xmp",
  ]);
});

test("init makes up an id, and an id that cannot name a folder is a mistake", async () => {
  const sandbox = createSandbox({ tree: { in: null } });
  await sandbox.run("init", "--source", "in", "--target", "lib");
  expect(loadSettings({ file: sandbox.configFile }).id).toMatch(/^[a-f][\da-f]{7}$/);
  sandbox.configure({ id: "../up", sources: ["in"] });
  expect(() => loadSettings({ file: sandbox.configFile })).toThrow("An id has");
});
