// Awkward shapes, each at a fifth of its size and at its full size. Five times the time means that there is no cliff.
import assert from "node:assert/strict";
import fs from "node:fs";
import { join } from "node:path";
import { benchFolder, describeMachine } from "./measure.js";
import { countFiles, createProject, removeAndSync } from "./project.js";
import { noise } from "./trees.js";

const source = join(benchFolder, "cliff");
const times = (count, each) => Array.from({ length: count }, (_, number) => each(number));

function write(path, bytes) {
  fs.mkdirSync(join(source, path, ".."), { recursive: true });
  fs.writeFileSync(join(source, path), bytes);
}

const spread = (number, name = `f${number}.dat`) => `d${Math.floor(number / 100)}/${name}`;
const trashing = { duplicates: { exact: "trash" } };

/** `make` writes a shape of some size, and gives its config and the number of files that must reach the target. */
const SHAPES = {
  folder: {
    title: "100,000 files in one folder",
    size: 100_000,
    make(count) {
      times(count, (number) => write(`f${number}.dat`, `file ${number}`));
      return { placed: count };
    },
  },
  copies: {
    title: "50,000 copies of one file",
    size: 50_000,
    make(count) {
      times(count, (number) => write(spread(number), "the same"));
      return { config: trashing, placed: 1 };
    },
  },
  name: {
    title: "50,000 files bound for one name",
    size: 50_000,
    make(count) {
      times(count, (number) => write(spread(number), `file ${number}`));
      return { config: { rules: [{ layout: "one.dat" }] }, placed: count };
    },
  },
  ends: {
    title: "50,000 files of 64 KB that differ only near the end",
    size: 50_000,
    make(count) {
      const bytes = noise("ends", 64_000);
      times(count, (number) => (bytes.writeUInt32LE(number, 59_000), write(spread(number), bytes)));
      return { config: trashing, placed: count };
    },
  },
  sidecars: {
    title: "10,000 copies of a photo, each with another sidecar",
    size: 10_000,
    make(count) {
      times(count, (number) => (write(`d${number}/p.jpg`, "the same"), write(`d${number}/p.xmp`, `edit ${number}`)));
      return { config: trashing, placed: count + 1 };
    },
  },
  rules: {
    title: "500 rules on 20,000 files",
    size: 500,
    make(count) {
      times(20_000, (number) => write(spread(number, `r${number % count}-${number}.dat`), `file ${number}`));
      const rule = (number) => ({ when: { name: { glob: `r${number}-*` } }, layout: `${number}/{{name}}` });
      return { config: { rules: times(count, rule) }, placed: 20_000 };
    },
  },
  deep: {
    title: "50 files in each of 200 nested folders",
    size: 200,
    make(depth) {
      times(depth * 50, (number) => write(`${"dir/".repeat(1 + (number % depth))}f${number}`, `file ${number}`));
      return { placed: depth * 50 };
    },
  },
  huge: {
    title: "one file of 20 GB, copied",
    size: 20_000,
    make(megabytes) {
      const bytes = noise("huge", 1e6);
      write("huge.img", "");
      times(megabytes, () => fs.appendFileSync(join(source, "huge.img"), bytes));
      return { config: { transfer: "copy" }, placed: 1 };
    },
  },
};

function run({ make }, size) {
  removeAndSync(source);
  const { config, placed } = make(size);
  const before = countFiles(source);
  const project = createProject(source, { transfer: "move", ...config });
  const steps = [project.run("dupes", "--no-cache", source), project.run("plan", "--out", "cliff.plan")];
  steps.push(project.run("apply", "cliff.plan"), project.run("plan", "--detailed-exitcode"));
  assert.equal(countFiles(project.target), placed);
  steps.push(project.run("undo", "--yes"));
  assert.equal(countFiles(source), before);
  for (const folder of [source, project.folder]) removeAndSync(folder);
  return steps;
}

console.log(`${describeMachine()}\n`);
console.log(
  "| Shape | `dupes` | `plan` | `apply` | Next `plan` | `undo` | Peak memory |\n|---|---|---|---|---|---|---|",
);
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SHAPES)) {
  const shape = SHAPES[name];
  const [fifth, full] = [shape.size / 5, shape.size].map((size) => run(shape, size));
  const cells = full.map(
    (step, at) => `${step.seconds.toFixed(1)} s (${(step.seconds / fifth[at].seconds).toFixed(1)}×)`,
  );
  const peak = Math.max(...full.map(({ megabytes }) => megabytes));
  console.log(`| ${[shape.title, ...cells, `${Math.round(peak)} MB`].join(" | ")} |`);
}
