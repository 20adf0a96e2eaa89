import fs from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { loadSettings } from "../../dist/config/load.js";
import { search } from "../../dist/engine/search.js";
import { Progress } from "../../dist/model/progress.js";
import { picture } from "../support/media.js";
import { documents, fixture } from "./setup.js";

async function indexed() {
  const sandbox = documents(
    {
      "scan.pdf": fixture("letter.pdf"),
      "bread.txt": { content: "Bread of rye, and more bread.", mtime: Date.UTC(2019, 5, 1) },
      "other.txt": "Nothing of the kind.",
      "shot.jpg": await picture({
        taken: "2021:07:14 19:42:10",
        exif: { IFD0: { ImageDescription: "Bread at the lake" } },
      }),
    },
    { sources: [{ path: "in", transfer: "move" }], rules: [{ layout: "Filed/{{name}}" }] },
  );
  await sandbox.run("index");
  const find = async (...args) =>
    (await sandbox.json("search", ...args)).results.map(({ path }) => path.slice(sandbox.root.length + 1));
  return { ...sandbox, find };
}

test("a search ranks names, text and captions, and takes phrases and filters", async () => {
  const { find, run } = await indexed();
  expect(await find("bread")).toEqual(["in/bread.txt", "in/shot.jpg", "in/scan.pdf"]);
  expect(await find('"rye bread"')).toEqual(["in/scan.pdf"]);
  expect(await find("bread", "--kind", "image")).toEqual(["in/shot.jpg"]);
  expect(await find("bread", "--since", "2019", "--until", "2020-12")).toEqual(["in/bread.txt"]);
  expect((await run("search", "CAFE")).stdout).toContain("from the bakery & café");
});

test("results follow an apply and its undo, and the index reads only what has changed", async () => {
  const sandbox = await indexed();
  await sandbox.run("apply", "--yes");
  expect(await sandbox.find("bakery")).toEqual(["out/Filed/scan.pdf"]);
  await sandbox.run("undo", "--yes");
  expect(await sandbox.find("bakery")).toEqual(["in/scan.pdf"]);
  sandbox.write({ "in/other.txt": "A bakery, after all." });
  sandbox.remove("in/scan.pdf");
  expect((await sandbox.run("index")).stderr).toMatch(/Reading text: 1 file,/);
  expect(await sandbox.find("bakery")).toEqual(["in/other.txt"]);
});

test("a file in the trash is neither found nor missed, until an undo brings it back", async () => {
  const sandbox = documents(
    { "bread.txt": "Bread of rye.", "bread (1).txt": "Bread of rye." },
    { sources: [{ path: "in", transfer: "move" }], rules: [{ layout: "{{name}}" }], duplicates: { exact: "trash" } },
  );
  const found = async (...filter) => {
    const { stdout, stderr } = await sandbox.run("search", "rye", "--json", ...filter);
    expect(stderr).not.toContain("Left out");
    return JSON.parse(stdout).results.length;
  };
  await sandbox.run("index");
  await sandbox.run("apply", "--yes");
  expect([await found(), await found("--since", "1990")]).toEqual([1, 1]);
  await sandbox.run("undo", "--yes");
  expect([await found(), await found("--since", "1990")]).toEqual([2, 2]);
});

test("no query is a syntax error", async () => {
  const settings = await loadSettings({ file: (await indexed()).configFile });
  const where = { state: settings.state, loadSettings: async () => settings };
  const pieces = fc.constantFrom(
    ..."\"'()*^:-+{}\\;%\0 ",
    "bread",
    " OR ",
    " AND ",
    " NOT ",
    "NEAR",
    "name:",
    "é",
    "\ud800",
  );
  const property = fc.asyncProperty(fc.array(pieces, { maxLength: 8 }), async (parts) => {
    const { results } = await search(where, { query: parts.join(""), limit: 5 }, { progress: new Progress({}) });
    expect(results.length).toBeLessThanOrEqual(4);
  });
  await fc.assert(property, { seed: 1, numRuns: 300 });
});

test("a damaged index is named, and is built anew", async () => {
  const sandbox = await indexed();
  const state = sandbox.path(".refinery/refinery.config.yaml");
  for (const name of fs.readdirSync(state).filter((each) => each.startsWith("index")))
    fs.writeFileSync(`${state}/${name}`, "noise".repeat(999));
  expect((await sandbox.attempt("search", "bread")).stderr).toMatch(/is damaged\.\s+`refinery index`/);
  await sandbox.run("index");
  expect(await sandbox.find("bakery")).toEqual(["in/scan.pdf"]);
});
