// A set that breaks is taken back before any later step builds on it.
import fs from "node:fs";
import { expect, test } from "vitest";
import { systemError } from "./disks.js";
import { World } from "./world.js";
import { readTree } from "../support/sandbox.js";

const SET = { "in/p.jpg": "picture", "in/p.xmp": "sidecar" };
const base = { sources: [{ path: "in", transfer: "copy" }], target: "lib", rules: [{ layout: "{{name}}" }] };

async function withUnreadableSidecar(tree, config, portion = 1) {
  const world = await World.create({ tree, config, portion });
  await world.run("apply", ({ name, paths }, proceed) => {
    if (name === "open" && paths[0] === world.path("in/p.xmp")) throw systemError("EIO");
    return proceed();
  });
  return world;
}

test.each(["symlink", "hardlink", "copy"])("no %s view is made of a photo whose set is taken back", async (as) => {
  const world = await withUnreadableSidecar(SET, { ...base, views: [{ each: "origin", layout: "view/{{path}}", as }] });
  expect(readTree(world.path("lib"))).toEqual({});
});

test.each(["trash", "symlink"])(
  "a duplicate is not retired (%s) for a keeper whose set is taken back",
  async (exact) => {
    const sources = [...base.sources, { path: "old", transfer: "move" }];
    const world = await withUnreadableSidecar(
      { ...SET, "old/p copy.jpg": "picture" },
      { ...base, sources, duplicates: { exact } },
    );
    expect(fs.existsSync(world.path("lib/p.jpg"))).toBe(false);
    expect(readTree(world.path("old"))).toEqual({ "p copy.jpg": "picture" });
  },
);

test("a duplicate is not trashed for a keeper whose set has broken in the same portion", async () => {
  const sources = [...base.sources, { path: "old", transfer: "move" }];
  const config = { ...base, sources, duplicates: { exact: "trash" } };
  const world = await withUnreadableSidecar({ ...SET, "old/p copy.jpg": "picture" }, config, 4000);
  expect(readTree(world.path("old"))).toEqual({ "p copy.jpg": "picture" });
});
