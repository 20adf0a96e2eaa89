// Holds `verify --source` to its word: after it has said safe, the source is really wiped, and no content may be gone.
import { execFileSync, spawnSync } from "node:child_process";
import fs from "node:fs";
import { dirname } from "node:path";
import { expect, test } from "vitest";
import { apply, loadConfig, plan } from "../../dist/index.js";
import { seededRandom } from "../support/random.js";
import { needProgram } from "../support/needs.js";
import { CLI, createSandbox, eachEntry } from "../support/sandbox.js";
import { needMounts } from "../support/small-volumes.js";
import { zipOf } from "../support/takeout.js";

const SEED = process.env.REFINERY_SEED ?? "wipe";
const ROUNDS = Number(process.env.REFINERY_ROUNDS ?? 40);
const FOLDERS = ["", "d/", "d/e/", "repo/.git/", "state/", ".Trash-0/", ".refinery-trash/x/", "skipped/"];

function mount(world, ...args) {
  execFileSync("mount", args);
  world.mounts.unshift(args.at(-1));
}

/** What can happen to a source or its target. Each makes its own content with `world.content`. */
const BEFORE_APPLY = {
  file: ({ sandbox, name, content }) => sandbox.write({ [`in/${name()}`]: content() }),
  twice({ sandbox, name, content }) {
    const [first, text] = [`in/${name()}`, content()];
    sandbox.write({ [first]: text, [`in/${name()}`]: text, [`in/${name()}`]: { sameAs: first } });
  },
  link: ({ sandbox, name }) => sandbox.write({ [`in/${name()}`]: { link: "../out" } }),
  unreadable: ({ sandbox, name, content }) => sandbox.write({ [`in/${name()}`]: { content: content(), mode: 0 } }),
  async archive({ sandbox, content, pick, count }) {
    const zip = await zipOf({ "Takeout/a": content(), "Takeout/b": content() }, { compress: false });
    // An entry whose checksum is wrong is refused, though its bytes are there.
    if (pick([true, false])) zip[zip.lastIndexOf("PK\x01\x02") + 16] ^= 1;
    sandbox.write({ [`in/export${count()}.zip`]: zip });
  },
  volume(world) {
    if (world.transfer === "hardlink") return;
    const folder = `in/disk${world.count()}`;
    world.sandbox.write({ [folder]: null });
    mount(world, "-t", "tmpfs", "tmpfs", world.sandbox.path(folder));
    world.sandbox.write({ [`${folder}/f`]: world.content() });
  },
};

/** Makes a file that only the source has, and shows it in the target by `how`. */
const shownInTarget = (how) => (world) => {
  const [from, to] = [`in/late${world.count()}/f`, `out/late${world.count()}/f`];
  world.sandbox.write({ [from]: world.content(), [dirname(to)]: null });
  how(world, world.sandbox.path(from), world.sandbox.path(to));
};

const AFTER_APPLY = {
  nothing() {},
  symlink: shownInTarget((_, from, to) => fs.symlinkSync(from, to)),
  hardlink: shownInTarget((_, from, to) => fs.linkSync(from, to)),
  copy: shownInTarget((_, from, to) => execFileSync("cp", ["-p", from, to])),
  boundFolder: shownInTarget((world, from, to) => mount(world, "--bind", dirname(from), dirname(to))),
  overlay: shownInTarget((world, from, to) => {
    const empty = world.sandbox.path(`empty${world.count()}`);
    fs.mkdirSync(empty);
    mount(world, "-t", "overlay", "-o", `lowerdir=${dirname(from)}:${empty}`, "overlay", dirname(to));
  }),
  boundFile: shownInTarget((world, from, to) => {
    fs.writeFileSync(`${to}2`, "");
    mount(world, "--bind", from, `${to}2`);
  }),
  closedFolder({ sandbox, content, count }) {
    const folder = `in/closed${count()}`;
    sandbox.write({ [`${folder}/f`]: content() });
    fs.chmodSync(sandbox.path(folder), 0);
  },
  lostCopy({ sandbox, pick }) {
    const files = [];
    eachEntry(
      sandbox.path("out"),
      (name, path, stats) => stats.isFile() && !name.startsWith("late") && files.push(path),
    );
    if (files.length > 0) fs.rmSync(pick(files));
  },
};

/** The contents that `world.content` made, and that lie below `folder`, also inside archives. */
function contentsIn(folder) {
  const found = new Set();
  const visit = (_, path, stats) => {
    if (stats.isFile())
      for (const text of fs.readFileSync(path, "latin1").match(/<content \d+>/g) ?? []) found.add(text);
  };
  eachEntry(folder, visit, () => false);
  return found;
}

async function play(seed) {
  const random = seededRandom(seed);
  const pick = (values) => values[Math.floor(random() * values.length)];
  let counter = 0;
  const count = () => counter++;
  const source = { path: "in", type: "takeout", transfer: pick(["copy", "copy", "move", "hardlink", "symlink"]) };
  const sandbox = createSandbox({
    tree: { "in/first": "<content 9999>", out: null },
    config: {
      sources: [{ ...source, exclude: pick([[], ["skipped"]]) }],
      target: "out",
      state: pick(["state", "in/state"]),
      rules: [{ layout: "{{path}}" }],
    },
  });
  const name = () => `${pick([pick(FOLDERS), "", "d/"])}f${count()}`;
  const world = {
    sandbox,
    transfer: source.transfer,
    pick,
    count,
    name,
    content: () => `<content ${count()}>`,
    mounts: [],
  };
  try {
    for (let step = 0; step < 2; step++) await pick(Object.values(BEFORE_APPLY))(world);
    await apply(await plan(await loadConfig({ file: sandbox.configFile })));
    pick(Object.values(AFTER_APPLY))(world);

    // Without its capabilities, root is kept out by permissions like anyone else.
    const command = [
      "--bounding-set=-all",
      "--inh-caps=-all",
      process.execPath,
      CLI,
      "verify",
      "--source",
      "in",
      "--json",
    ];
    const { status, stdout } = spawnSync("setpriv", command, { cwd: sandbox.root, encoding: "utf8" });
    const { safe = false, uncovered = ["an error"] } = stdout === "" ? {} : JSON.parse(stdout);
    expect([status === 0, uncovered.length === 0], `seed ${seed}`).toEqual([safe, safe]);
    if (!safe) return false;

    const before = contentsIn(sandbox.path("in"));
    eachEntry(
      sandbox.path("in"),
      (_, path, stats) => stats.isFile() && fs.rmSync(path),
      () => false,
    );
    // A mount keeps a deleted file alive, until the next start of the computer.
    for (const path of world.mounts.splice(0)) execFileSync("umount", [path]);
    const after = contentsIn(sandbox.path("out"));
    expect(
      [...before].filter((content) => !after.has(content)),
      `seed ${seed}`,
    ).toEqual([]);
    return true;
  } finally {
    for (const path of world.mounts) execFileSync("umount", [path]);
  }
}

test("whenever verify --source says safe, wiping the source loses no content", async (context) => {
  needMounts(context);
  needProgram(context, "setpriv");
  const verdicts = [];
  for (let round = 0; round < ROUNDS; round++) verdicts.push(await play(`${SEED} ${round}`));
  expect(new Set(verdicts)).toEqual(new Set([true, false]));
});
