// Batches that only copy are begun while earlier ones are open. Here each step is a batch of its own.
import fs from "node:fs";
import { basename } from "node:path";
import { expect, test } from "vitest";
import { systemError } from "./disks.js";
import { World } from "./world.js";

const FILES = { "in/a": "a", "in/b": "b", "in/c": "c", "in/d": "d", "in/e": "e" };
const config = (transfer, more) => ({
  sources: [{ path: "in", transfer }],
  target: "lib",
  rules: [{ layout: "{{name}}" }],
  ...more,
});
const create = (scenario) => World.create({ tree: FILES, config: config("copy"), portion: 1, ...scenario });
const namesIn = (world) => fs.readdirSync(world.path("lib")).filter((name) => !/^\.refinery-(id|records)$/.test(name));

/** Applies, and gives the most batches that were open at once. */
async function mostOpenIn(world) {
  const open = new Set();
  let most = 0;
  const problems = await world.run("apply", ({ name, paths: [method], gist }, proceed) => {
    const [line] = (name === "commit" && method !== "ledger" && JSON.parse(gist).at(-1)?.[0]) || [];
    if (line !== undefined) open[method === "intend" ? "add" : "delete"](line);
    most = Math.max(most, open.size);
    return proceed();
  });
  expect(problems).toEqual([]);
  return most;
}

test("copies overlap, and moves do not", async () => {
  expect(await mostOpenIn(await create())).toBe(3);
  expect(await mostOpenIn(await create({ config: config("move"), volumes: { lib: ["device"] } }))).toBe(1);
});

test("a copy of a copy waits until that has its name", async () => {
  const views = [{ each: "origin", layout: "view/{{path}}", as: "copy" }];
  const world = await create({ tree: { "in/a": "a" }, config: config("copy", { views }) });
  expect(await mostOpenIn(world)).toBe(1);
  expect(fs.readFileSync(world.path("lib/view/a"), "utf8")).toBe("a");
});

test("a set is taken back when its first file fails after its last has been begun", async () => {
  const editPlan = (operations) =>
    operations.map((line, at) => (at % 2 === 0 && at < 3 ? { ...line, set: [1, 2] } : line));
  const world = await create({ editPlan });
  await world.run("apply", ({ name, paths }, proceed) => {
    if (name === "open" && paths[0] === world.path("in/a")) throw systemError("EIO");
    return proceed();
  });
  expect(namesIn(world)).toEqual(["b", "d", "e"]);
});

test("Ctrl-C closes all open batches, and leaves no temporary file", async () => {
  const world = await create();
  const interrupt = new AbortController();
  const stopAtFirstName = ({ name, paths }, proceed) => {
    if (name === "link" && basename(paths[1]) === "a") interrupt.abort(new Error("Stopped from a test"));
    return proceed();
  };
  expect(await world.run("apply", stopAtFirstName, interrupt.signal)).toEqual(["Stopped from a test"]);
  const { runs, catalog } = await world.readJournal();
  expect(runs).toMatchObject([{ status: "interrupted", batches: 4, done: catalog.length }]);
  expect(namesIn(world)).toEqual(["a", "b", "c"].slice(0, catalog.length));
  expect(await world.run("apply")).toEqual([]);
  expect(namesIn(world)).toEqual(["a", "b", "c", "d", "e"]);
});

test("when a batch cannot be closed, the later ones get no names and leave no copies", async () => {
  const world = await create();
  let isNamed = false;
  const [problem] = await world.run("apply", ({ name, paths }, proceed) => {
    isNamed ||= name === "link" && basename(paths[1]) === "a";
    if (isNamed && name === "commit" && paths[0] === "finish") throw systemError("ENOSPC");
    return proceed();
  });
  expect(problem).toMatch(/had to stop/);
  expect(namesIn(world)).toEqual(["a"]);
  expect(await world.run("apply")).toEqual([]);
  expect(namesIn(world)).toEqual(["a", "b", "c", "d", "e"]);
});
