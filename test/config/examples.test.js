import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { createSandbox } from "../support/sandbox.js";

const PACKS = join(import.meta.dirname, "../../rules");
const withRules = (rules, more) => createSandbox({ config: { sources: ["missing"], target: "out", rules, ...more } });

test("every rule of every shipped pack has examples, and they pass", async () => {
  const names = readdirSync(PACKS);
  const rules = names.flatMap((name) => parse(readFileSync(join(PACKS, name), "utf8")).rules ?? []);
  expect(rules.filter(({ examples }) => !examples?.length).map(({ name }) => name)).toEqual([]);
  const { summary } = await withRules([], { use: names.map((name) => join(PACKS, name)) }).json("test");
  expect(summary.failed).toBe(0);
  expect(summary.passed).toBeGreaterThanOrEqual(rules.flatMap(({ examples }) => examples).length);
});

test("facts follow from the path and from each other, and take units", async () => {
  const sandbox = withRules([
    {
      when: { kind: "video", size: { gt: "1GB" }, resolution: "1080p", name: { matches: "^(?<prefix>[a-z]+)_" } },
      layout: "{{source}}/{{match.prefix}}/{{taken.year}}/{{takenFrom}}/{{depth}}/{{camera.make}}.{{ext}}",
      examples: [
        {
          facts: { path: "a/VID_20190304_101112.MP4", size: "2 GB", width: 1920, height: 1080, camera: { make: "X" } },
          to: "missing/VID/2019/filename/2/X.mp4",
        },
        { facts: { path: "a/VID_20190304_101112.MP4", width: 1920, height: 1080 }, match: false },
      ],
    },
    {
      when: { has: "package.json" },
      action: "protect",
      examples: [{ facts: { path: "app", has: ["package.json"] }, action: "protect" }],
    },
  ]);
  expect((await sandbox.json("test")).summary).toEqual({ passed: 3, failed: 0 });
});

test("a failed example says where it stands and what happened instead", async () => {
  const sandbox = withRules([
    { name: "first", when: { stem: "old" }, action: "trash" },
    {
      name: "pdfs",
      when: { ext: "pdf" },
      layout: "{{modified.year}}/{{name}}",
      examples: [
        { facts: { path: "a.pdf", modified: "2020-02-02" }, to: "2021/a.pdf" },
        { facts: { path: "a.txt" }, to: "a.txt" },
        { facts: { path: "a.pdf" }, to: "a.pdf" },
        { facts: { path: "old.pdf", modified: 2020 }, to: "2020/old.pdf" },
        { facts: { path: "a.pdf", modified: 2020 }, match: false },
        { facts: { path: "a.pdf", modified: 2020 }, action: "trash" },
      ],
    },
  ]);
  const { code, stdout } = await sandbox.attempt("test");
  expect(code).toBe(1);
  expect(stdout).toContain("a.pdf (refinery.config.yaml:1)\n      expected 2021/a.pdf");
  expect([...stdout.matchAll(/got +(.*)/g)].map(([, got]) => got)).toEqual([
    "2020/a.pdf",
    "no match: ext is txt; the rule wants ext: pdf",
    "no match: the layout needs modified, which the file lacks",
    'trash, from the earlier rule "first"',
    "a match, which gives 2020/a.pdf",
    "2020/a.pdf",
  ]);
});

test("a config that overrules a pack does not fail the pack's examples", async () => {
  const sandbox = withRules([{ name: "photos", action: "ignore" }], { use: ["photos"] });
  expect((await sandbox.run("test")).stdout).toMatch(/undated \(pack photos\)[^]*examples passed/);
});

test("badly written examples are mistakes of the config", async () => {
  const examples = [
    { facts: { path: "a", sise: 1, size: "big" }, to: "a" },
    { facts: { name: "a" }, to: "a" },
    { facts: { path: "a" } },
    { to: "a" },
  ];
  const { code, stderr } = await withRules([{ layout: "{{name}}", examples }]).attempt("validate");
  expect(code).toBe(1);
  for (const words of ['Did you mean "size"', "is not a size", 'need a "path"', "expects one of", '"facts" is missing'])
    expect(stderr).toContain(words);
});

test.for([
  ["takes everything", { layout: "{{modified.year}}/{{name}}" }, true],
  ["has a fallback for a missing fact", { layout: '{{default taken.year "x"}}/{{name}}' }, true],
  ["has a wider list", { when: { ext: ["PDF", "txt"] }, layout: "{{ext}}/{{name}}" }, true],
  ["needs a fact that files may lack", { layout: "{{taken.year}}/{{name}}" }, false],
  ["needs such a fact in one branch", { layout: "{{#if taken}}{{camera.make}}{{/if}}{{name}}" }, false],
  ["is narrower", { when: { ext: "pdf", depth: 1 }, action: "trash" }, false],
  ["has a lower priority", { priority: -1, action: "trash" }, false],
])("validate and an earlier rule that %s", async ([, earlier, warns]) => {
  const later = { name: "later", when: { ext: "pdf" }, action: "protect" };
  const { stderr } = await withRules([{ name: "earlier", ...earlier }, later]).run("validate");
  expect(/"later" .* can never match: "earlier"/.test(stderr)).toBe(warns);
});
