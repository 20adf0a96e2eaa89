// Whatever has happened to a config, a plan or an ignore file, it works or gives a clear error.
import fs from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { apply, loadConfig, plan, undo, UserError } from "../../dist/index.js";
import { contents, scratchFolder } from "../support/sandbox.js";
import { createStagedSandbox, sorting } from "../support/stages.js";

const ROUNDS = Number(process.env.REFINERY_ROUNDS ?? 300);
const OPTIONS = { seed: Number(process.env.REFINERY_SEED ?? 1), numRuns: ROUNDS, includeErrorInReport: true };
const LONG = { timeout: 180_000 + 200 * ROUNDS };
const inMemory = () => scratchFolder(fs.existsSync("/dev/shm") ? "/dev/shm" : undefined);

const SCRAPS = [
  ..."{}[]()\"'\\:,#&*!|>%@`?-/.\t\n\r\0\x1b\ufeff",
  ...[
    "{{",
    "}}",
    "{{#if ",
    "{{> ",
    "${",
    "<<: ",
    "*a",
    "&a ",
    "!!binary ",
    "---\n",
    "**/",
    "[z-a]",
    "[[:x:]]",
    "\\u0000",
  ],
  ...[
    "__proto__",
    "constructor",
    "null",
    "-1",
    "1e999",
    "{1..99999999}",
    "[".repeat(5000),
    "x".repeat(5000),
    "*a".repeat(40),
  ],
];
const place = fc.nat(999_999).map((number) => number / 1e6);
const scrap = fc.oneof(
  { weight: 5, arbitrary: fc.constantFrom(...SCRAPS).map((text) => Buffer.from(text)) },
  fc.uint8Array({ maxLength: 4 }),
);
const edits = fc.array(fc.noBias(fc.tuple(place, fc.constantFrom(0, 0, 0, 1, 1, 5, 40, Infinity), scrap)), {
  minLength: 1,
  maxLength: 3,
});

/** Each edit puts some bytes in the place of a stretch. */
function edited(text, list) {
  return list.reduce((bytes, [share, length, inserted]) => {
    const at = Math.floor(share * bytes.length);
    return Buffer.concat([bytes.subarray(0, at), inserted, bytes.subarray(at + length)]);
  }, Buffer.from(text));
}

const ODD_VALUES = [
  undefined,
  null,
  true,
  0,
  -1,
  1.5,
  1e300,
  "",
  " ",
  "\0",
  "x",
  "{{",
  "(",
  [],
  [[]],
  [null],
  {},
  { x: {} },
];
const swaps = fc.noBias(fc.tuple(place, fc.constantFrom(...ODD_VALUES)));

/** Damage that leaves the syntax whole: one value anywhere in `data` becomes another. */
function swapped(data, [share, value]) {
  const copy = structuredClone(data);
  const slotsOf = (node) =>
    typeof node === "object" && node ? Object.keys(node).flatMap((key) => [[node, key], ...slotsOf(node[key])]) : [];
  const slots = slotsOf(copy);
  const [holder, key] = slots[Math.floor(share * slots.length)];
  holder[key] = value;
  return copy;
}

/** Runs `attempt` on each case. It may throw only errors that are meant for users, and must meet both outcomes. */
async function checkAll(cases, attempt) {
  const outcomes = new Set();
  const property = fc.asyncProperty(cases, async (given) => {
    try {
      await attempt(given);
      outcomes.add("taken");
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      expect(error.message + error.nextStep).not.toMatch(
        /\[object |Cannot read prop|is not a function|is not iterable/,
      );
      expect([error.message.includes("\x1b"), error.nextStep === ""]).toEqual([false, false]);
      outcomes.add("refused");
    }
  });
  await fc.assert(property, OPTIONS);
  expect(outcomes).toEqual(new Set(["taken", "refused"]));
}

const CONFIG = `version: 1
sources:
  - { path: in, name: phone, transfer: move, exclude: ["**/*.tmp"], optional: false }
target: [out]
units: [{ has: package.json }]
rules:
  - name: shots
    priority: 10
    when: &a { kind: image, name: { glob: "shot*", matches: "(?<n>[0-9]+)" }, size: { gt: 5MB } }
    layout: "{{date taken 'YYYY/MM'}}/{{default camera.model 'x'}}/{{match.n}}{{name}}"
    examples: [{ facts: { path: a.jpg }, match: false }]
  - when: { not: *a, any: [{ modified: { olderThan: 30d } }, { ext: [a, b] }] }
    action: protect
keep: [oldest, { prefer: { source: phone } }]
duplicates: { exact: redirect, layout: "D/{{path}}" }
conflictSuffix: "_{{n}}"
dates: [embedded]
timezone: Europe/Berlin
minFree: 1 MB
views: [{ each: album, layout: "{{album}}/{{name}}", as: symlink }]
profiles: { laptop: { target: far } }
`;

test("a config with damaged text", LONG, async () => {
  const file = join(inMemory(), "refinery.config.yaml");
  await checkAll(edits, async (list) => {
    fs.writeFileSync(file, edited(CONFIG, list));
    await loadConfig({ file });
  });
});

test("a config with a wrong value anywhere", LONG, async () => {
  const data = (await import("yaml")).parse(CONFIG);
  const file = join(inMemory(), "refinery.config.json");
  await checkAll(swaps, async (swap) => {
    fs.writeFileSync(file, JSON.stringify(swapped(data, swap)));
    await loadConfig({ file, profile: "laptop" });
  });
});

test("an ignore file with damaged text", LONG, async () => {
  const tree = { [`in/${"a".repeat(200)}/${"a".repeat(200)}.txt`]: "a", "in/build/keep.log": "b" };
  const sandbox = createStagedSandbox({ root: inMemory(), tree, config: sorting("copy") });
  const config = await sandbox.load();
  await checkAll(edits, async (list) => {
    sandbox.write({
      "in/.refineryignore": edited("# logs\n*.log\n!keep.log\n/build/\na*/**/[a-c]?.txt\n\\#x \n", list),
    });
    await plan(config);
  });
});

/** Applies a damaged plan, and checks that it loses nothing and can be undone. */
async function checkPlans(cases, damage) {
  const files = { "in/a": "A", "in/a copy": "A", "in/p.jpg": "p", "in/p.xmp": "x", "in/r/.git/HEAD": "r" };
  const tree = Object.fromEntries(Object.entries(files).map(([path, content]) => [path, { content, mtime: 1e12 }]));
  const config = sorting("move", "{{name}}", { duplicates: { exact: "symlink" } });
  const sandbox = createStagedSandbox({ root: inMemory(), tree, config });
  await sandbox.save();
  const [text, held, loaded] = [
    fs.readFileSync(sandbox.planFile, "utf8"),
    contents(sandbox.root),
    await sandbox.load(),
  ];
  const { state, roots } = JSON.parse(text.split("\n")[0]);
  // A header with other folders is the sound plan of another place, which a test must not write to.
  const places = [state, ...roots.map(({ path }) => path)].map((path) => JSON.stringify(path));
  await checkAll(cases, async (given) => {
    const damaged = damage(text, given);
    fc.pre(places.every((path) => damaged.includes(path)));
    for (const name of ["in", "out", ".refinery"]) sandbox.remove(name);
    sandbox.write(tree);
    fs.writeFileSync(sandbox.planFile, damaged);
    const attempt = apply(sandbox.planFile);
    await attempt.catch(() => undefined);
    expect(contents(sandbox.root)).toEqual(held);
    // The catalog that it leaves must be of use, too.
    await plan(loaded);
    await undo(loaded);
    expect(sandbox.readTree()).toEqual(files);
    await attempt;
  });
}

test("a plan with damaged text", LONG, () => checkPlans(edits, edited));

test("a plan with a wrong value anywhere", LONG, () =>
  checkPlans(swaps, (text, swap) => {
    const lines = swapped(text.trim().split("\n").map(JSON.parse), swap);
    return lines.map((line) => JSON.stringify(line)).join("\n");
  }),
);
