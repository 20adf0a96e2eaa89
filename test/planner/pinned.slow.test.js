// Holds plans to those of the first release. `scripts/pin-plans.js` writes the fixtures.
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import * as library from "../../dist/index.js";
import { needProgram, needShared } from "../support/needs.js";
import { removeTree, scratchFolder } from "../support/sandbox.js";
import { CASES, copySamples, playCase, playPreset, PRESETS } from "./pinned/cases.js";
import { CORRECTIONS } from "./pinned/corrections.js";
import { FIXTURES } from "./pinned/trees.js";

// The times in a zip are local ones.
process.env.TZ = "UTC";

const read = (folder, name) => fs.readFileSync(join(FIXTURES, folder, `${name}.txt`), "utf8");
const pinned = (name) => read(name in CORRECTIONS ? "corrected" : "released", name);

describe("the plans of a seeded tree and config stay the same", () => {
  for (const each of CASES) {
    test(each.name, async () => {
      expect(await playCase(library, each, scratchFolder())).toBe(pinned(each.name));
    });
  }
});

describe("the plan of a preset for the samples stays the same", () => {
  let root;
  afterAll(() => root && removeTree(root));

  for (const preset of Object.keys(PRESETS)) {
    test(`preset-${preset}`, async (context) => {
      const samples = needShared(context, "samples");
      needProgram(context, "ffmpeg");
      if (root === undefined) {
        root = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), "refinery-test-")));
        copySamples(samples, root);
      }
      expect(await playPreset(library, preset, root)).toBe(pinned(`preset-${preset}`));
    });
  }
});

test("each corrected plan has its reason, and differs from the released one", () => {
  const folder = join(FIXTURES, "corrected");
  const names = Object.keys(CORRECTIONS);
  expect(fs.existsSync(folder) ? fs.readdirSync(folder).sort() : []).toEqual(names.map((name) => `${name}.txt`).sort());
  expect(names.filter((name) => read("corrected", name) === read("released", name))).toEqual([]);
});
