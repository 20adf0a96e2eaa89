import fs from "node:fs";
import { basename } from "node:path";
import { setImmediate } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { applyFile } from "../../dist/engine/apply.js";
import { LARGEST_PORTION } from "../../dist/executor/schedule.js";
import { Progress } from "../../dist/model/progress.js";
import { systemError } from "./disks.js";
import { World } from "./world.js";

const tree = { "in/a": "a", "in/b": "b", "in/c": "c", "in/d": "d", "in/e": "e" };
const config = { sources: [{ path: "in", transfer: "copy" }], target: "lib", rules: [{ layout: "{{name}}" }] };
const namesIn = (world) => fs.readdirSync(world.path("lib")).filter((name) => !/^\.refinery-(id|records)$/.test(name));

test("half a copy of a later batch does not take the room that the journal needs for an earlier one", async () => {
  const world = await World.create({ tree, config, portion: 1 });
  // The journal shares the target's disk. That has room for a, and is full while half a copy of any other lies there.
  const halves = new Set();
  const isFull = () => [...halves].some((path) => fs.existsSync(path));
  const slowly = async (proceed) => {
    for (let turn = 0; turn < 20; turn++) await setImmediate();
    return proceed();
  };
  await world.run("apply", ({ name, paths: [path], args }, proceed) => {
    const isStaged = /^\.refinery-new-.*\d$/.test(basename(path));
    if (name === "file.write" && isStaged && String(args[0]) !== "a") {
      halves.add(path);
      throw systemError("ENOSPC");
    }
    if (name === "commit" && isFull()) throw systemError("ENOSPC");
    return name === "flush" && isStaged ? slowly(proceed) : proceed();
  });
  expect(namesIn(world)).toEqual(["a"]);
});

test("a listener that throws leaves no batch open, and no copy under way", async () => {
  const world = await World.create({ tree, config });
  const { steps } = LARGEST_PORTION;
  onTestFinished(() => void (LARGEST_PORTION.steps = steps));
  LARGEST_PORTION.steps = 1;
  const onEvent = ({ type }) => {
    if (type === "operation") throw new Error("A listener failed");
  };
  const applying = applyFile(world.planFile, { progress: new Progress({ onEvent }), disk: world.disk });
  await expect(applying).rejects.toThrow(/had to stop/);
  for (let turn = 0; turn < 20; turn++) await setImmediate();
  expect(namesIn(world).filter((name) => name.startsWith(".refinery-"))).toEqual([]);
});
