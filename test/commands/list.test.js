import { expect, test } from "vitest";
import { createSandbox } from "../support/sandbox.js";

const CONFIG = {
  sources: [{ path: "in", exclude: ["*.tmp"] }],
  target: "out",
  facts: [{ when: { stem: "tax-2021" }, set: { "my.topic": "Tax" } }],
  rules: [{ when: { ext: "txt" }, layout: "Text/{{name}}" }],
};

test("list asks the files of sources and targets, with all that a rule can say", async () => {
  const tree = {
    "in/tax-2021.txt": "four",
    "in/007.md": "x",
    "in/a\nb.md": "yy",
    "in/c.tmp": "",
    "out/own.txt": "three",
  };
  const sandbox = createSandbox({ tree, config: CONFIG });
  await sandbox.run("apply", "--yes");
  const list = async (...args) => (await sandbox.run("list", ...args)).stdout.replaceAll(`${sandbox.root}/`, "");
  expect(await list()).toBe("in/007.md\nin/a\\nb.md\nin/tax-2021.txt\nout/Text/tax-2021.txt\nout/own.txt\n");
  expect(await list("--where", "stem: 007")).toBe("in/007.md\n");
  expect(await list("--where", "{ size: { gt: 1GB } }")).toBe("");
  const where = String.raw`{ filed: true, name: { matches: '(?<year>\d{4})' } }`;
  const format = String.raw`{{match.year}}\t{{my.topic}}\t{{camera.model}}{{default fps "n/a"}}\t{{file}}`;
  expect(await list("--where", where, "--format", format)).toBe("2021\tTax\tn/a\tout/Text/tax-2021.txt\n");
  expect(await sandbox.json("list", "--where", "{ ext: txt, text: { contains: three } }")).toEqual({
    files: [{ path: sandbox.path("out/own.txt"), size: 5, filed: false, facts: { ext: "txt" } }],
    summary: { files: 1, bytes: 5 },
  });
});

test.each([
  ["--where", "{ knd: video }", 'Unknown fact "knd"'],
  ["--where", "{ kind: video", "--where cannot be used"],
  ["--where", "video", "A condition is a map"],
  ["--format", "{{document.dat}}", 'Error: --format cannot be used: Unknown fact "document.dat"'],
  ["--format", "{{text}}", "cannot hold a file's text"],
])("list %s %j is refused", async (flag, value, message) => {
  const { code, stderr } = await createSandbox({ tree: { in: null }, config: CONFIG }).attempt("list", flag, value);
  expect([code, stderr]).toEqual([1, expect.stringContaining(message)]);
});
