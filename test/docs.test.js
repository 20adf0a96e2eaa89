import { execFile } from "node:child_process";
import fs from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { createProgram } from "../dist/commands/program.js";
import { loadConfig } from "../dist/index.js";
import { generatedFiles, root } from "../scripts/generated.js";
import { createSandbox, scratchFolder } from "./support/sandbox.js";

const pages = ["README.md", ...fs.readdirSync(join(root, "docs")).map((name) => `docs/${name}`)]
  .filter((page) => page.endsWith(".md"))
  .map((page) => ({ page, text: fs.readFileSync(join(root, page), "utf8") }));

const blocksOf = (text, language) =>
  [...text.matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, "gms"))].map(([, block]) => block);

const configs = pages.flatMap(({ page, text }) =>
  blocksOf(text, "yaml")
    .filter((block) => /^version: 1/m.test(block))
    .map((block, index) => ({ page, number: index + 1, block })),
);

test.each(configs)("config $number of $page loads, and its examples hold", async ({ block }) => {
  const sandbox = createSandbox();
  fs.writeFileSync(sandbox.configFile, block.replaceAll(/\$\{\w+\}/g, "/value"));
  expect((await loadConfig({ file: sandbox.configFile })).file).toBe(sandbox.configFile);
  if (block.includes("examples:")) await sandbox.run("test");
});

test.each(pages)("the commands and flags in $page exist", ({ text }) => {
  const program = createProgram();
  const lines = [...blocksOf(text, "sh"), ...[...text.matchAll(/`([^`\n]+)`/g)].map(([, code]) => code)].join("\n");
  const unknown = [];
  for (const [line, name, rest] of lines.matchAll(/^(?:npx )?refinery ([a-z]+)([^#|;&\n]*)/gm)) {
    const command = program.commands.find((each) => each.name() === name);
    const known = [...program.options, ...(command?.options ?? [])].map(({ long }) => long);
    const flags = rest.match(/(?<= )--[\w-]+/g) ?? [];
    if (!command || flags.some((flag) => flag !== "--help" && !known.includes(flag))) unknown.push(line);
  }
  expect(unknown).toEqual([]);
});

test.each(pages)("the links in $page lead somewhere", ({ page, text }) => {
  const anchorOf = (heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-");
  const isBroken = ([, file, anchor]) => {
    const path = join(root, file === "" ? page : join(dirname(page), file));
    if (!fs.existsSync(path)) return true;
    const headings = anchor ? [...fs.readFileSync(path, "utf8").matchAll(/^#+ (.*)$/gm)] : [];
    return anchor !== undefined && !headings.some(([, heading]) => anchorOf(heading) === anchor);
  };
  const links = [...text.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)];
  expect(links.filter(isBroken).map(([link]) => link)).toEqual([]);
});

test("the README lists every page", () => {
  const [{ text }, ...others] = pages;
  expect(others.map(({ page }) => page).filter((page) => !text.includes(`(${page})`))).toEqual([]);
});

test("the schemas and the reference are those that the source gives", async () => {
  for (const [path, text] of Object.entries(await generatedFiles())) {
    expect(fs.readFileSync(join(root, path), "utf8"), `${path}: run npm run generate`).toBe(text);
  }
});

test("the reference has the keys that take a value or a map, and what --help says of each flag", () => {
  const { text } = pages.find(({ page }) => page === "docs/reference.md");
  for (const words of ["| `target` ", "| `duplicates.target` ", "| `content.ocr` ", "one of `photos`", "(default: 5s)"])
    expect(text).toContain(words);
});

const node = (args, cwd) => promisify(execFile)(process.execPath, args, { cwd });

test("the library's example plans and applies", async () => {
  const sandbox = createSandbox({
    tree: { "in/a.txt": "a", "node_modules/file-refinery": { link: root } },
    config: { sources: [{ path: "in" }], target: "out", rules: [{ layout: "Text/{{name}}" }] },
  });
  sandbox.write({ "example.mjs": blocksOf(fs.readFileSync(join(root, "docs/library.md"), "utf8"), "js")[0] });
  const { stdout } = await node(["example.mjs"], sandbox.root);
  expect(stdout).toBe(`copy ${sandbox.path("in/a.txt")} ${sandbox.path("out/Text/a.txt")}\nRun 1 left 0 problems.\n`);
  expect(sandbox.readTree("out")).toEqual({ "Text/a.txt": "a" });
});

test("the tour gives the plan that the README shows, and can be undone", async () => {
  const sandbox = createSandbox({ root: scratchFolder() });
  sandbox.write({
    "refinery.config.yaml": fs.readFileSync(join(root, "refinery.config.yaml")),
    "scripts/demo.js": fs.readFileSync(join(root, "scripts/demo.js")),
    "package.json": '{ "type": "module" }',
    node_modules: { link: join(root, "node_modules") },
  });
  await node(["scripts/demo.js"], sandbox.root);
  const before = sandbox.readTree("demo");
  const { stdout } = await sandbox.run("apply", "--yes");
  const shown = blocksOf(pages[0].text, "text")[0].trim().split("\n");
  expect(shown.filter((line) => line !== "…" && !stdout.includes(line))).toEqual([]);
  await sandbox.run("plan", "--detailed-exitcode");
  await sandbox.run("undo", "--yes");
  expect(sandbox.readTree("demo")).toEqual(before);
});
