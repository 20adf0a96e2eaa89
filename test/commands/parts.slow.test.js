import fs from "node:fs";
import { expect, test } from "vitest";
import { loadSettings } from "../../dist/config/load.js";
import { createPlan } from "../../dist/engine/plan.js";
import { Progress } from "../../dist/model/progress.js";
import { createSandbox } from "../support/sandbox.js";

const TREE = {
  "card/Trip/a.jpg": "picture a",
  "card/Trip/a.xmp": "<x/>",
  "card/[2020] b.jpg": "picture b",
  "card/note.txt": "note",
  "phone/b.jpg": "picture b",
  "phone/list.txt": "a list",
};
const config = (top = "Pictures", more = {}) => ({
  sources: ["card", "phone"],
  target: "out",
  rules: [
    { name: "pictures", when: { ext: "jpg" }, layout: `${top}/{{name}}` },
    { name: "texts", when: { ext: "txt" }, layout: "Texts/{{name}}" },
  ],
  ...more,
});

async function planned({ configFile, root }, options) {
  const { operations } = await createPlan(loadSettings({ file: configFile }), { progress: new Progress({}) }, options);
  return [...operations].map(({ op, from, to }) => `${op} ${to ?? from}`.replace(`${root}/`, "")).sort();
}

test.each([
  [{ only: ["Trip"] }, ["Pictures/a.jpg", "Pictures/a.xmp"]],
  [{ only: ["a.xmp"] }, ["Pictures/a.jpg", "Pictures/a.xmp"]],
  [{ only: ["*.TXT"] }, ["Texts/list.txt", "Texts/note.txt"]],
  [{ only: ["[2020] b.jpg", "note.*"] }, ["Pictures/[2020] b.jpg", "Texts/note.txt"]],
  [{ source: ["phone"] }, ["Pictures/b.jpg", "Texts/list.txt"]],
  [{ source: ["card"], rule: ["texts"] }, ["Texts/note.txt"]],
  [{ only: ["nothing"] }, []],
])("%j plans for %j alone", async (options, places) => {
  const sandbox = createSandbox({ tree: TREE, config: config() });
  expect(await planned(sandbox, options)).toEqual(places.map((place) => `copy out/${place}`));
});

test("the parts, one after the other, leave nothing to plan, and a new layout moves one part with its views", async () => {
  const views = [{ each: "origin", layout: "From/{{source}}/{{path}}" }];
  const sandbox = createSandbox({ tree: TREE, config: config("Pictures", { views }) });
  await sandbox.run("apply", "--yes", "--only", "phone/*");
  expect((await sandbox.run("plan", "--source", "phone")).stdout).toContain("The files of this part match");
  await sandbox.run("apply", "--yes", "--source", "card");
  expect(await planned(sandbox, {})).toEqual([]);
  sandbox.configure(config("Photos", { views }));
  const operations = await planned(sandbox, { only: ["Trip/a.jpg"] });
  expect(operations.filter((line) => !/\/a\.(jpg|xmp)$/.test(line))).toEqual([]);
  expect(operations).toEqual(expect.arrayContaining(["move out/Photos/a.jpg", "symlink out/From/card/Trip/a.jpg"]));
  sandbox.configure(config("Pictures", { views }));
  for (const name of ["note", "list"]) sandbox.remove(`out/Texts/${name}.txt`);
  const again = await planned(sandbox, { only: ["note.txt"], reimport: true });
  expect(again.filter((line) => line.startsWith("copy") || line.includes("list"))).toEqual(["copy out/Texts/note.txt"]);
});

test("a copy inside the part loses to one outside that stays where it is, and no other is trashed", async () => {
  const sandbox = createSandbox({
    tree: { "in/a.txt": "same", "in/old/a copy.txt": "same", "in/older/a copy.txt": "same" },
    config: { sources: [{ path: "in", transfer: "move" }], use: ["dedupe"], duplicates: { exact: "trash" } },
  });
  expect(await planned(sandbox, { only: ["old"] })).toEqual(["trash in/old/a copy.txt"]);
  expect(await planned(sandbox, { only: ["a.txt"] })).toEqual([]);
});

test.each([
  [["plan", "--rule", "picture"], 'Did you mean "pictures"'],
  [["plan", "--source", "tablet"], 'no source "tablet"'],
  [["apply", "saved.plan", "--only", "a"], "--only cannot change a saved plan"],
  [["watch", "--after", "true"], "Add --yes"],
])("%j is refused", async (args, message) => {
  const { code, stderr } = await createSandbox({ tree: TREE, config: config() }).attempt(...args);
  expect([code, stderr]).toEqual([1, expect.stringContaining(message)]);
});

test("--after gets the run as JSON, only if something has changed, and its failure undoes nothing", async () => {
  const name = "$(touch hit) `touch hit`'.txt";
  const sandbox = createSandbox({ tree: { [`card/${name}`]: "a", phone: null }, config: config() });
  const after = ["--after", "cat >> run.json; echo done"];
  expect((await sandbox.json("apply", "--yes", ...after)).run.id).toBe(1);
  await sandbox.run("apply", "--yes", ...after);
  const given = JSON.parse(fs.readFileSync(sandbox.path("run.json"), "utf8"));
  expect(given).toEqual(await sandbox.json("history", "1"));
  expect([given.operations[0].to, fs.existsSync(sandbox.path("hit"))]).toEqual([
    sandbox.path(`out/Texts/${name}`),
    false,
  ]);
  sandbox.write({ "card/b.txt": "b" });
  const { code, stderr } = await sandbox.attempt("apply", "--yes", "--after", "exit 3");
  expect([code, stderr, sandbox.readTree("out")["Texts/b.txt"]]).toEqual([
    1,
    expect.stringContaining("exit code 3"),
    "b",
  ]);
});
