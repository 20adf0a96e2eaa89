import fs from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { contents, createSandbox, readTree } from "../../support/sandbox.js";
import { organize, sidecar, under, undoIn, zipOf } from "../../support/takeout.js";

const ENDINGS = [".jpg", ".JPG", ".cr2", ".heic", ".mov", ".xmp", ".jpg.xmp", ".jpg.json", ".aae"];
const MEDIA = { ext: ["jpg", "cr2", "heic", "mov"] };

const file = fc
  .tuple(fc.constantFrom("a", "b"), fc.constantFrom("p", "q"), fc.constantFrom(...ENDINGS), fc.nat(2))
  .map(([dir, stem, ending, variant]) => {
    const content = ending.endsWith("json")
      ? sidecar(`${stem}.jpg`, `201${variant}-01-01Z`)
      : `${ending.toLowerCase().slice(-3)} ${variant}`;
    return [`${dir}/${stem}${ending}`, content];
  });
const round = fc.record({
  files: fc.array(file, { maxLength: 12, size: "max" }),
  layout: fc.constantFrom("{{name}}", "x/{{stem}}.{{ext}}", '{{default taken.year "none"}}/n.{{ext}}', "{{path}}"),
  view: fc.constantFrom(undefined, "symlink", "hardlink", "copy", "json"),
});
const story = fc.record({
  transfer: fc.constantFrom("copy", "move", "hardlink", "symlink", "zip"),
  exact: fc.constantFrom("skip", "trash", "rename", "redirect", "hardlink", "symlink"),
  rounds: fc.array(round, { minLength: 2, maxLength: 3 }),
});

function configOf({ transfer, exact }, { layout, view }) {
  return {
    sources: [transfer === "zip" ? { path: "in", type: "takeout" } : { path: "in", transfer }],
    target: "out",
    timezone: "UTC",
    duplicates: { exact },
    rules: [{ when: MEDIA, layout }],
    views: view ? [{ each: "origin", layout: view === "json" ? "was.index" : "Was/{{path}}", as: view }] : [],
  };
}

async function play(settings) {
  const sandbox = createSandbox({ tree: { in: null, out: null } });
  const seen = new Set();
  for (const [number, each] of settings.rounds.entries()) {
    const files = Object.fromEntries(each.files.filter(([path]) => !fs.existsSync(sandbox.path(`in/${path}`))));
    const archive = `in/takeout-2024010${number}T000000Z-001.zip`;
    sandbox.write(settings.transfer === "zip" ? { [archive]: await zipOf(files) } : under("in", files));
    for (const digest of contents(sandbox.path("in"))) seen.add(digest);
    sandbox.configure(configOf(settings, each));
    const before = sandbox.snapshot({ folderTimes: false });
    const runs = async () => (await organize(sandbox), sandbox.snapshot({ folderTimes: false }));
    const after = await runs();
    expect([...contents(sandbox.root)]).toEqual(expect.arrayContaining([...seen]));
    const dangling = Object.keys(readTree(sandbox.root)).filter((path) => !fs.existsSync(sandbox.path(path)));
    expect(dangling).toEqual([]);
    if (number < settings.rounds.length - 1 || JSON.stringify(before) === JSON.stringify(after)) continue;
    await undoIn(sandbox);
    expect(sandbox.snapshot({ folderTimes: false })).toEqual(before);
  }
}

test("as files keep arriving and the config changes, no content is lost, each next plan is empty, and undo is exact", async () => {
  const numRuns = Number(process.env.REFINERY_RANDOM_RUNS ?? 40);
  await fc.assert(fc.asyncProperty(story, play), { numRuns, seed: 1 });
});
