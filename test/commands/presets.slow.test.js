import fs from "node:fs";
import { expect, test } from "vitest";
import { PRESETS } from "../../dist/commands/presets.js";
import { loadSettings } from "../../dist/config/load.js";
import { createSandbox } from "../support/sandbox.js";

test.each(Object.keys(PRESETS))(
  "init --preset %s writes a config that holds odd paths as they are, and creates the target",
  async (preset) => {
    const source = 'my "odd": #1 ${folder}';
    const sandbox = createSandbox({ tree: { [source]: null } });
    await sandbox.run("init", "--preset", preset, "--source", source, "--target", "new/library");
    const { sources } = loadSettings({ file: sandbox.configFile });
    expect(sources.map(({ path }) => path)).toEqual([sandbox.path(source)]);
    expect(sandbox.readTree("new")).toEqual({ library: null });
  },
);

test.each([
  [{}, undefined],
  [{ ".git": null }, "refinery.answers.jsonl merge=union\n"],
  [{ ".git": null, ".gitattributes": "*.jpg binary" }, "*.jpg binary\nrefinery.answers.jsonl merge=union\n"],
  [{ ".git": null, ".gitattributes": "refinery.answers.jsonl -merge\n" }, "refinery.answers.jsonl -merge\n"],
])("init tells git how to merge the choices, in a checkout that does not say: %j", async (tree, attributes) => {
  const sandbox = createSandbox({ tree: { in: null, ...tree } });
  await sandbox.run("init", "--source", "in", "--target", "out");
  const file = sandbox.path(".gitattributes");
  expect(fs.existsSync(file) ? fs.readFileSync(file, "utf8") : undefined).toBe(attributes);
});

test("init never overwrites a config", async () => {
  const sandbox = createSandbox({ config: "mine" });
  expect(await sandbox.attempt("init", "--source", ".")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("exists already"),
  });
  expect(fs.readFileSync(sandbox.configFile, "utf8")).toBe("mine");
});

test("downloads sorts by type, in place too, and leaves folders whole", async () => {
  const dated = (content) => ({ content, mtime: "2021-06-01" });
  const sandbox = createSandbox({
    tree: {
      "in/a.pdf": dated("%PDF-1.4"),
      "in/a (1).pdf": dated("%PDF-1.4"),
      "in/setup.exe": "e",
      "in/x.zip": "z",
      "in/album/1.jpg": "1",
      "in/.hidden": "h",
      "in/odd": "\0",
    },
  });
  await sandbox.run("init", "--preset", "downloads", "--source", "in", "--target", "in");
  await sandbox.run("apply", "--yes");
  expect(Object.keys(sandbox.readTree("in"))).toEqual([
    ".hidden",
    "Archives/x.zip",
    "Documents/2021/a.pdf",
    "Folders/album/1.jpg",
    "Installers/setup.exe",
    "Other/odd",
  ]);
  await sandbox.run("plan", "--detailed-exitcode");
  expect((await sandbox.json("rules")).rules[0]).toMatchObject({
    name: "installers",
    pack: "downloads",
    layout: "Installers/{{name}}",
  });
});

test("dedupe takes nothing out of a project, packages or a database, and says which namesake stays", async () => {
  const whole = {
    "in/app1/package.json": "1",
    "in/app1/util.js": "X",
    "in/app2/package.json": "2",
    "in/app2/util.js": "X",
    "in/node_modules/a/LICENSE": "X",
    "in/node_modules/b/LICENSE": "X",
    "in/pg/PG_VERSION": "16",
    "in/pg/base/1/PG_VERSION": "16",
    "in/a/x.txt": "Y",
  };
  const sandbox = createSandbox({ tree: { ...whole, "in/later/x.txt": { content: "Y", mtime: "2100-01-01" } } });
  await sandbox.run("init", "--preset", "dedupe", "--source", "in");
  expect((await sandbox.run("apply", "--yes")).stdout).toContain("- in/later/x.txt keeping in/a/x.txt  # duplicate of");
  expect(sandbox.readTree()).toEqual(whole);
});

test("dedupe trashes copies, and moves nothing else", async () => {
  const sandbox = createSandbox({ tree: { "in/d/a.txt": "X", "in/a - Copy.txt": "X", "in/b.txt": "Y" } });
  await sandbox.run("init", "--preset", "dedupe", "--source", "in");
  await sandbox.run("apply", "--yes");
  expect(sandbox.readTree()).toEqual({ "in/d/a.txt": "X", "in/b.txt": "Y" });
});
