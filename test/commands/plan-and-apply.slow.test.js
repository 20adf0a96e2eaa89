import fs from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { needShared } from "../support/needs.js";
import { contents, createSandbox } from "../support/sandbox.js";

const config = {
  sources: [{ path: "in", transfer: "move" }, "card"],
  target: "out",
  rules: [{ name: "text", when: { ext: "txt" }, layout: "{{name}}" }],
  duplicates: { exact: "trash" },
};
const tree = { "in/a.txt": "aaa", "in/a copy.txt": "aaa", "in/b.bin": "b", "card/c.txt": "cc" };

test("a plan shows each change with its reason, and ends with totals", async () => {
  const sandbox = createSandbox({ tree, config });
  const { code, stdout } = await sandbox.attempt("plan", "--detailed-exitcode");
  expect(code).toBe(2);
  expect(stdout.replace(/ +#/g, " #")).toBe(
    [
      "rule text (2 files, 5 B)",
      "  ~ in/a.txt → out/a.txt # rule text",
      "  + out/c.txt ← card/c.txt # rule text",
      "",
      "duplicates (1 file, 3 B)",
      "  - in/a copy.txt # duplicate of a.txt (clean-name)",
      "",
      "Left where they are",
      "  1 file that no rule took",
      "    in/b.bin",
      "",
      "Plan: 1 to add, 1 to move, 1 to trash.",
      "      2 B to copy, 3 B freed after a purge, 1 file that no rule took.",
      "",
    ].join("\n"),
  );
  expect(sandbox.readTree()).toEqual(tree);
});

test("a long plan is cut short, and show lists and filters all of it", async () => {
  const many = Object.fromEntries(Array.from({ length: 100 }, (_, number) => [`in/${number}.txt`, `file ${number}`]));
  const sandbox = createSandbox({ tree: { ...tree, ...many }, config });
  expect((await sandbox.run("plan", "--out", "saved.plan")).stdout).toMatch(/… and \d+ more/);
  const shown = async (...filters) =>
    (await sandbox.run("show", "saved.plan", ...filters)).stdout.match(/^ {2}[+~-] /gm).length;
  const counts = [
    shown(),
    shown("--op", "copy"),
    shown("--rule", "duplicates"),
    shown("--rule", "text", "--path", "in/9*"),
  ];
  expect(await Promise.all(counts)).toEqual([103, 1, 1, 11]);
  expect((await sandbox.run("plan", "--json")).stdout).toBe(fs.readFileSync(sandbox.planFile, "utf8"));
});

test("apply, history and undo tell one story", async () => {
  const sandbox = createSandbox({ tree, config });
  expect(await sandbox.attempt("apply")).toMatchObject({ code: 1, stderr: expect.stringContaining("Add --yes") });
  const { stderr } = await sandbox.run("apply", "--auto-approve", "--log", ".refinery.log");
  expect(stderr).toMatch(/^Applying: 3 files, 8 B in /m);
  const events = fs.readFileSync(sandbox.path(".refinery.log"), "utf8").trim().split("\n").map(JSON.parse);
  expect(events.flatMap(({ operation }) => operation?.op ?? []).sort()).toEqual(["copy", "move", "trash"]);
  sandbox.remove(".refinery.log");

  expect(await sandbox.run("apply", "--yes", "--quiet")).toMatchObject({
    stdout: expect.stringContaining("No changes."),
    stderr: "",
  });
  expect((await sandbox.json("history", "1")).operations).toHaveLength(3);
  expect((await sandbox.attempt("undo")).code).toBe(1);
  await sandbox.run("undo", "--yes");
  expect(sandbox.readTree()).toEqual(tree);
  expect((await sandbox.json("history")).runs).toMatchObject([
    { id: 1, status: "undone", operations: 3 },
    { id: 2, kind: "undo", undoes: 1 },
  ]);
  expect((await sandbox.run("undo", "--yes")).stdout).toBe("Nothing to undo.\n");
});

describe("an edited plan", () => {
  async function applyEdited(edit) {
    const sandbox = createSandbox({ tree: { ...tree, "private/x": "x" }, config });
    await sandbox.run("plan", "--out", "saved.plan");
    fs.writeFileSync(sandbox.planFile, edit(fs.readFileSync(sandbox.planFile, "utf8")));
    return { ...(await sandbox.attempt("apply", "saved.plan")), after: sandbox.readTree() };
  }

  test("skips a line whose prerequisite was deleted, and does the rest", async () => {
    const { code, stderr, after } = await applyEdited((text) =>
      text.replace(/^\{"op":"move".*\n/m, "").replaceAll("\n", "\r\n"),
    );
    expect(code).toBe(1);
    expect(stderr).toMatch(/Did not trash .*a copy.txt: it may be the last copy/);
    expect(after).toEqual({ ...tree, "private/x": "x", "out/c.txt": "cc" });
  });

  test.each([
    ["is cut short", (text) => text.slice(0, -30), /Line 4 of the plan .*saved.plan is damaged/],
    ["has a newer format", (text) => text.replace('"format":1', '"format":2'), /from a later Refinery/],
    ["points outside its roots", (text) => text.replace("/in/a.txt", "/private/x"), /private\/x lies outside/],
    ["climbs out of a root", (text) => text.replace("/out/c.txt", "/out/../c.txt"), /not a plain absolute path/],
    ["moves out of a read-only source", (text) => text.replace('"op":"copy"', '"op":"move"'), /read-only source/],
  ])("that %s is refused whole", async (_what, edit, message) => {
    const { code, stderr, after } = await applyEdited(edit);
    expect({ code, after }).toEqual({ code: 1, after: { ...tree, "private/x": "x" } });
    expect(stderr).toMatch(message);
    expect(stderr).not.toMatch(/^\s+at /m);
  });
});

test("a missing source is an error that names it, unless it is optional", async () => {
  const sandbox = createSandbox({ config: { sources: ["away"] } });
  expect(await sandbox.attempt("plan")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(`${sandbox.path("away")} does not exist`),
  });
  sandbox.configure({ sources: [{ path: "away", optional: true }] });
  expect((await sandbox.run("plan", "--detailed-exitcode")).stderr).toContain("is away");
});

test("a renamed config is told where its runs are, and can then undo them", async () => {
  const config = { sources: [{ path: "in", transfer: "move" }], target: "out", rules: [{ layout: "{{name}}" }] };
  const sandbox = createSandbox({ tree: { "in/a": "a" }, config });
  await sandbox.run("apply", "--yes");
  fs.copyFileSync(sandbox.configFile, sandbox.path("photos.yaml"));
  const undo = () => sandbox.run("undo", "--yes", "--config", "photos.yaml");
  expect((await undo()).stderr).toBe("");

  fs.rmSync(sandbox.configFile);
  expect((await undo()).stderr).toContain("refinery.config.yaml holds the runs of a config that is gone");
  sandbox.remove(".refinery/photos.yaml");
  fs.renameSync(sandbox.path(".refinery/refinery.config.yaml"), sandbox.path(".refinery/photos.yaml"));
  await undo();
  expect(sandbox.readTree("in")).toEqual({ a: "a" });
});

test("--out and --log never write over a user's file", async () => {
  const sandbox = createSandbox({ tree, config });
  for (const flag of ["--out", "--log"]) expect((await sandbox.attempt("plan", flag, "in/b.bin")).code).toBe(1);
  expect(sandbox.readTree()).toEqual(tree);
});

test("control characters in names are escaped on the terminal", async () => {
  const sandbox = createSandbox({ tree: { "in/\x1b[2J\na\udce9.txt": "x", card: null }, config });
  expect((await sandbox.run("plan")).stdout).toContain("~ in/\\x1b[2J\\na\\xe9.txt → out/\\x1b[2J\\na\\xe9.txt");
});

test("real files go through plan, apply, a new layout and two undos", async (context) => {
  const samples = needShared(context, "samples");
  const configFor = (layout) => ({
    sources: [{ path: "in", transfer: "move" }],
    target: "out",
    rules: [{ layout }],
    duplicates: { exact: "trash" },
  });
  const sandbox = createSandbox({ config: configFor("{{kind}}/{{name}}") });
  for (const path of fs.readdirSync(samples, { recursive: true }).sort()) {
    if (!fs.statSync(join(samples, path)).isFile()) continue;
    const file = {
      content: fs.readFileSync(join(samples, path)),
      mtime: 1e12 + path.length * 1e10,
      mode: path.length % 2 ? 0o600 : 0o644,
    };
    sandbox.write({
      [`in/${path}`]: file,
      ...(path.length % 7 === 0 && { [`in/backup/copy of ${path.replaceAll("/", " ")}`]: file }),
    });
  }
  const [before, content] = [sandbox.snapshot(), contents(sandbox.root)];
  const operations = await sandbox.operations("--out", "saved.plan");
  expect(sandbox.snapshot()).toEqual(before);
  expect(operations.filter(({ op }) => op === "trash").length).toBeGreaterThan(10);

  await sandbox.run("apply", "saved.plan");
  const files = () => Object.entries(sandbox.snapshot()).filter(([, state]) => !state.startsWith("folder"));
  const moves = operations.filter(({ op }) => op === "move");
  expect(Object.fromEntries(files())).toEqual(Object.fromEntries(moves.map(({ from, to }) => [to, before[from]])));
  expect(contents(sandbox.path("out"))).toEqual(content);
  await sandbox.run("plan", "--detailed-exitcode");

  sandbox.configure(configFor("by-origin/{{path}}"));
  await sandbox.run("apply", "--yes");
  // Samples from different cameras that share a stem are numbered, as they would pass for halves of one shot.
  const unnumbered = (path) => path.replace(/(?<=CanonRaw)_2/, "");
  expect(
    files()
      .map(([path]) => unnumbered(path))
      .sort(),
  ).toEqual(moves.map(({ from }) => from.replace("in/", "out/by-origin/")).sort());
  await sandbox.run("undo", "--yes");
  await sandbox.run("undo", "--yes");
  expect(sandbox.snapshot()).toEqual(before);
});
