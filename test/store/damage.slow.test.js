import fs from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { READERS } from "../../dist/facts/readings.js";
import { Cache } from "../../dist/store/cache.js";
import { openEnvironment, openTable } from "../../dist/store/tables.js";
import { encodeValue } from "../../dist/store/values.js";
import { seededRandom } from "../support/random.js";
import { scratchFolder } from "../support/sandbox.js";
import { createStagedSandbox, sorting } from "../support/stages.js";
import { letFilesAge } from "../support/time.js";

const PAGE = 4096;
const tree = Object.fromEntries(
  Array.from({ length: 120 }, (_, number) => [`in/${number}`, { content: `file ${number % 100}`, mtime: 1e12 }]),
);
const noise = (length, random) => Buffer.from(Array.from({ length }, () => random() * 256));

const DAMAGE = {
  emptied: () => Buffer.of(),
  "cut after its first pages": (bytes) => bytes.subarray(0, 2 * PAGE),
  "cut in half": (bytes) => bytes.subarray(0, bytes.length / 2 + 100),
  "zeroed after its first pages": (bytes) => Buffer.from(bytes).fill(0, 2 * PAGE),
  "made of noise": (bytes) => noise(bytes.length, seededRandom(1)),
  "changed in one letter of its records": (bytes) =>
    Buffer.from(bytes.toString("latin1").replaceAll("sha256", "sha255"), "latin1"),
};

async function applied() {
  const sandbox = createStagedSandbox({ tree, config: sorting("copy") });
  await sandbox.apply();
  return { sandbox, state: (await sandbox.settings()).state };
}

/** Damages a store in each way, with the seal of its last clean close and without, as after a crash. */
async function eachDamage(file, check) {
  const [bytes, seal] = [file, `${file}-seal`].map((path) => fs.readFileSync(path));
  for (const [index, [name, damage]] of Object.entries(DAMAGE).entries()) {
    for (const isSealed of index % 2 === 0 ? [false] : [true, false]) {
      fs.writeFileSync(file, damage(bytes));
      if (isSealed) fs.writeFileSync(`${file}-seal`, seal);
      else fs.rmSync(`${file}-seal`, { force: true });
      await check(name);
    }
  }
}

test("a damaged cache is rebuilt, and the plan is the same", async () => {
  const rules = [{ layout: "{{sha256}}" }];
  const sandbox = createStagedSandbox({ tree, config: sorting("copy", "", { rules }) });
  await letFilesAge();
  const planned = await sandbox.plan();
  await eachDamage(join((await sandbox.settings()).state, "cache.mdb"), async (name) => {
    expect(await sandbox.tryPlan(), name).toBe("warning: The cache was damaged, and is being rebuilt.");
    expect(await sandbox.plan(), name).toEqual(planned);
  });
});

test("a cache that is lost while it is in use stops nothing", async () => {
  const folder = scratchFolder();
  const cache = await Cache.open(folder);
  const state = { path: "/a", inode: 1, size: 1, mtime: 1, ctime: 1 };
  cache.put(state, { sample: 7 }, READERS);
  expect([cache.size.files, cache.get(state, READERS)]).toEqual([1, { sample: 7 }]);
  fs.rmSync(Cache.fileIn(folder));
  fs.mkdirSync(Cache.fileIn(folder));
  await cache.releasePages();
  cache.put(state, { sample: 7 }, READERS);
  expect(cache.get(state, READERS)).toBeUndefined();
  await cache.close();
});

test("a damaged journal is named, and is neither used nor replaced", async () => {
  const { sandbox, state } = await applied();
  const [file, before] = [join(state, "journal.mdb"), sandbox.snapshot()];
  await eachDamage(file, async (name) => {
    const damaged = fs.readFileSync(file);
    expect(await sandbox.tryUndo(), name).toMatch(/^error: The journal \S+ is damaged: /);
    expect(fs.readFileSync(file).equals(damaged), name).toBe(true);
  });
  for (const command of ["plan", "history"]) {
    const { code, stderr } = await sandbox.attempt(command);
    expect([code, stderr]).toEqual([1, expect.stringMatching(/is damaged.*\s+Your files are untouched\. Restore/)]);
  }
  expect(sandbox.snapshot()).toEqual(before);
});

test("noise in a random page of the journal is found, or lies where it does no harm", async () => {
  const { sandbox, state } = await applied();
  const file = join(state, "journal.mdb");
  const [bytes, seal] = [file, `${file}-seal`].map((path) => fs.readFileSync(path));
  const random = seededRandom(process.env.REFINERY_SEED ?? 1);
  let found = 0;
  for (let round = 0; round < Number(process.env.REFINERY_ROUNDS ?? 10); round++) {
    const damaged = Buffer.from(bytes);
    const start = Math.floor((random() * bytes.length) / PAGE) * PAGE + Math.floor(random() ** 4 * (PAGE - 16));
    noise(16, random).copy(damaged, start);
    fs.writeFileSync(file, damaged);
    fs.writeFileSync(`${file}-seal`, seal);
    const said = await sandbox.tryPlan();
    if (said === "") expect(await sandbox.plan(), `byte ${start}`).toEqual([]);
    else expect(said, `byte ${start}`).toMatch(/^error: The journal \S+ is damaged: /);
    found += Number(said !== "");
  }
  expect(found).toBeGreaterThan(0);
});

test("a journal of a later format asks for an upgrade", async () => {
  const { sandbox, state } = await applied();
  const environment = openEnvironment(join(state, "journal.mdb"));
  openTable(environment, "meta").putSync("meta", encodeValue("meta", { format: 2 }));
  await environment.close();
  expect(await sandbox.tryUndo()).toMatch(/^error: The journal \S+ has format 2, from a later Refinery/);
});

test.each(
  ["copy", "hardlink", "symlink", "move"].flatMap((transfer) =>
    ["skip", "rename", "redirect", "hardlink", "symlink"].map((exact) => [transfer, exact]),
  ),
)("with the state deleted, nothing that came by %s with duplicates on %s comes twice", async (transfer, exact) => {
  const files = {
    ...{ "in/a": "A", "in/copy": "A", "in/sub/a": "other", "in/empty": "", "in/link": { link: "a" } },
    ...{ "in/p.jpg": "picture", "in/p.xmp": "sidecar", "in/r/.git/HEAD": "ref" },
  };
  const sandbox = createStagedSandbox({
    tree: files,
    config: sorting(transfer, "{{name}}", { duplicates: { exact } }),
  });
  await sandbox.apply();
  sandbox.remove(".refinery");
  expect(await sandbox.plan()).toEqual([]);
});
