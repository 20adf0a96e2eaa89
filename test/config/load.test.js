import fs from "node:fs";
import { homedir } from "node:os";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { loadSettings, validateSettings } from "../../dist/config/load.js";
import { createLibrarySandbox } from "../support/library.js";
import { createSandbox } from "../support/sandbox.js";

function mistakesIn(config, tree) {
  const sandbox = createSandbox({ config, tree });
  try {
    validateSettings({ file: sandbox.configFile });
  } catch (error) {
    return error.message.replaceAll(`${sandbox.root}/`, "");
  }
  throw new Error("The config was accepted.");
}

describe("a config as people save it", () => {
  const clean =
    'version: 1\nsources:\n  - path: in\ntarget: out\nrules:\n  - when: { ext: [jpg], size: { lt: 5MB } }\n    layout: "é/{{name}}"\n';
  test.each(
    Object.entries({
      clean,
      "a byte order mark": `\uFEFF${clean}`,
      CRLF: clean.replaceAll("\n", "\r\n"),
      "UTF-16 LE": Buffer.from(`\uFEFF${clean}`, "utf16le"),
      "UTF-16 BE": Buffer.from(`\uFEFF${clean}`, "utf16le").swap16(),
      "no-break spaces as indentation": clean.replace(/^ +/gm, (indent) => "\u00a0".repeat(indent.length)),
      "a dotted extension in capitals": clean.replace("[jpg]", "[.JPG]"),
      "a size in lower case": clean.replace("5MB", "5 mb"),
      "a quoted version": clean.replace("version: 1", 'version: "1"'),
      "a source as plain text": clean.replace("path: in", "in/"),
      "anchors and merge keys": `x-small: &small { size: { lt: 5MB } }\n${clean.replace("size: { lt: 5MB }", "<<: *small")}`,
      "lists with all entries commented out": `${clean}use:\n  # - photos\nunits:\n`,
    }),
  )("with %s gives the same plan", async (_form, content) => {
    const tree = { "refinery.config.yaml": content, "in/a.jpg": "a", "in/b.png": "b", "in/big.jpg": Buffer.alloc(5e6) };
    expect(await createLibrarySandbox({ tree }).plan()).toEqual(["copy in/a.jpg out/é/a.jpg"]);
  });
});

describe("mistakes", () => {
  test("are all reported at once, each with its place and the nearest word", () => {
    const message = mistakesIn(`
      version: 1
      sources:
        - path: in
          transfer: mvoe
      traget: out
      rules:
        - when: { knid: image, size: { gt: huge }, name: { glbo: "*" } }
          layout: "{{modifed.year}}/{{lowr name}}/{{date modified 'YYYY-WW'}}"
      use: [downlaods]
    `);
    for (const expected of [
      ':4:15: "mvoe" is not allowed here. Did you mean "move"?',
      ':5:1: Unknown key "traget". Did you mean "target"?',
      ':7:13: Unknown fact "knid". Did you mean "kind"?',
      ':7:38: "huge" is not a size.',
      ':7:54: Unknown operator "glbo". Did you mean "glob"?',
      ':8:13: Unknown fact "modifed.year". Did you mean "modified.year"?',
      ':8:13: Unknown helper "lowr". Did you mean "lower"?',
      ':8:13: Unknown date token "WW".',
      ':9:7: Unknown pack "downlaods". Did you mean "downloads"?',
    ]) {
      expect(message).toContain(`refinery.config.yaml${expected}`);
    }
  });

  const start = "version: 1\nsources: [in]\n";
  const aliases = Array.from(
    { length: 12 },
    (_, level) => `x-${level + 1}: &a${level + 1} [${`*a${level},`.repeat(9)}]`,
  );
  test.each([
    ["a layout without quotes", `${start}rules:\n  - layout: {{name}}`, '"quotes"'],
    ["a layout that leaves the target", `${start}rules: [{ layout: "../{{name}}" }]`, "stays inside the target"],
    ["a rule with neither layout nor action", `${start}rules: [{ name: a }]`, 'either a "layout" or an "action"'],
    ["a group that no pattern captures", `${start}rules: [{ layout: "{{match.year}}" }]`, "(?<year>…)"],
    [
      "a kind that does not exist",
      `${start}rules: [{ when: { kind: imgae }, action: ignore }]`,
      'Did you mean "image"?',
    ],
    ["a source that is the target, without move", `${start}target: in`, "transfer: move"],
    ["a variable that is not set", `${start}target: \${REFINERY_NOT_SET}/a`, "REFINERY_NOT_SET is not set"],
    ["an unknown time zone", `${start}timezone: Europe/Berln`, '"Europe/Berlin"'],
    ["a later version", "version: 2\nsources: [in]", "a later Refinery"],
    ["an empty file", "", '"version" is missing'],
    ["a mistake in a profile", `${start}profiles: { laptop: { use: [dedup] } }`, 'Did you mean "dedupe"?'],
    ["aliases that expand without end", `${start}x-0: &a0 [1]\n${aliases.join("\n")}`, "with its aliases expanded"],
    ["nesting without end", `${start}x-deep: ${"[".repeat(50_000)}`, "may nest 40 deep"],
    ["more than 1 MiB", `${start}# ${"x".repeat(2 ** 20)}`, "at most 1 MiB"],
  ])("%s is refused", (_what, config, expected) => {
    expect(mistakesIn(config)).toContain(expected);
  });

  test("in a pack are reported in the pack's file", () => {
    const tree = { "packs/mine.yaml": "rules:\n  - action: trsh\n" };
    expect(mistakesIn(`${start}use: [packs/mine.yaml]`, tree)).toContain('packs/mine.yaml:2:13: "trsh"');
  });
});

test("paths start at the config's folder, and ~ and variables expand", () => {
  vi.stubEnv("REFINERY_DISK", "/media/disk");
  onTestFinished(() => vi.unstubAllEnvs());
  const sandbox = createSandbox({
    config: { sources: ["in", "~/a", "${REFINERY_DISK}/b", "${REFINERY_NONE:-/c}", "/$${d}"] },
  });
  const { sources } = loadSettings({ file: sandbox.configFile });
  expect(sources.map(({ path }) => path)).toEqual([
    sandbox.path("in"),
    `${homedir()}/a`,
    "/media/disk/b",
    "/c",
    "/${d}",
  ]);
});

test("rules go by priority and then by file order, packs come last, and a rule replaces a pack's of its name", () => {
  const rule = (name, priority) => ({ name, priority, action: "ignore" });
  const sandbox = createSandbox({
    tree: { "rules/mine.yaml": JSON.stringify({ rules: [rule("packed", 99), rule("second")] }) },
    config: { sources: ["in"], rules: [rule("first"), rule("second"), rule("urgent", 5)], use: ["mine"] },
  });
  expect(loadSettings({ file: sandbox.configFile }).rules.map(({ name }) => name)).toEqual([
    "urgent",
    "first",
    "second",
    "packed",
  ]);
});

test("a profile is laid over the config, and has a journal of its own", async () => {
  const config = {
    sources: ["in"],
    target: "out",
    rules: [{ layout: "{{name}}" }],
    profiles: { laptop: { target: "disk" } },
  };
  const sandbox = createLibrarySandbox({ tree: { "in/a": "a" }, config });
  await sandbox.apply({ profile: "laptop" });
  expect(await sandbox.plan()).toEqual(["copy in/a out/a"]);
  expect((await sandbox.undo()).run).toBeUndefined();
  expect(sandbox.readTree()).toEqual({ "in/a": "a", "disk/a": "a" });
  await expect(sandbox.load("latpop")).rejects.toMatchObject({ nextStep: 'Did you mean "laptop"?' });
});

test("the config is found from a folder below it, and loading it never runs code", async () => {
  const code = 'require("fs").writeFileSync(__dirname + "/ran", "")';
  const tree = { "deep/.config/config.cjs": code, "deep/refinery.config.cjs": code, "deep/below": null };
  const sandbox = createSandbox({ tree, config: { sources: ["in"] } });
  const inside = createSandbox({ root: sandbox.path("deep") });
  expect((await inside.json("validate")).config).toBe(sandbox.configFile);
  sandbox.configure({ sources: ["in"], $import: "deep/refinery.config.cjs" });
  expect((await inside.attempt("validate")).stderr).toContain('Unknown key "$import"');
  expect(fs.readdirSync(sandbox.root, { recursive: true }).filter((path) => path.endsWith("ran"))).toEqual([]);
});

test("a list inside a list, as an anchor gives it, counts as its members", async () => {
  const config = (more) => `
    version: 1
    x-pictures: &pictures [jpg, png]
    x-rules: &rules [{ when: { ext: txt }, action: ignore }]
    sources: [in]
    target: out
    rules:
      - *rules
      - { when: { ext: [*pictures, ${more}] }, layout: "{{name}}" }
  `;
  const tree = { "in/a.png": "a", "in/b.pdf": "b", "in/c.txt": "c" };
  expect(await createLibrarySandbox({ tree, config: config("pdf, txt") }).plan()).toEqual([
    "copy in/a.png out/a.png",
    "copy in/b.pdf out/b.pdf",
  ]);
  expect(mistakesIn(config("tar.gz"))).toContain("refinery.config.yaml:8:32: ext is only");
});

test("a group that is named as in Python gets a hint", () => {
  const rules = [{ when: { name: { matches: "(?P<year>\\d+)" } }, action: "ignore" }];
  expect(mistakesIn({ sources: ["in"], rules })).toContain("Write (?<name>…) for (?P<name>…)");
});

test.each([
  ["-{{pad n 3}}", "a-002.txt"],
  [" ({{ pad n }})", "a (02).txt"],
  ["~{n}", "a~2.txt"],
])("the conflictSuffix %j gives %s", async (conflictSuffix, name) => {
  const config = { sources: ["in"], target: "out", conflictSuffix, rules: [{ layout: "a.txt" }] };
  const sandbox = createLibrarySandbox({ tree: { "in/1": "1", "in/2": "2" }, config });
  expect(await sandbox.plan()).toEqual(["copy in/1 out/a.txt", `copy in/2 out/${name}`]);
});
