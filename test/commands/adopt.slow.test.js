import fs from "node:fs";
import { expect, test } from "vitest";
import { recordsFiles } from "../support/records.js";
import { createSandbox } from "../support/sandbox.js";

const configOf = (layout, more) => ({ sources: ["in"], target: "lib", timezone: "UTC", rules: [{ layout }], ...more });

function setUp(tree, config) {
  const sandbox = createSandbox({ tree: { in: null, ...tree }, config });
  const plan = async () => (await sandbox.operations()).map(({ op, from, to }) => [op, from, to].join(" "));
  return { ...sandbox, plan };
}

test("a library that was sorted by hand is verified and stays as it is, until --arrange, and each step can be undone", async () => {
  const tree = { "lib/Trip/a.jpg": "a", "lib/Trip/a.xmp": "tags", "lib/b.txt": "b", "lib/repo/.git/HEAD": "ref" };
  const sandbox = setUp(tree, configOf("all/{{name}}"));
  const before = sandbox.readTree();
  expect(await sandbox.attempt("adopt")).toMatchObject({ code: 1, stderr: expect.stringContaining("--yes") });
  expect(await sandbox.json("adopt", "--yes")).toMatchObject({ run: { id: 1, operations: 4 } });
  expect([sandbox.readTree(), await sandbox.plan()]).toEqual([before, []]);
  expect(await sandbox.json("verify")).toEqual({ intact: 4, findings: [] });
  expect((await sandbox.run("adopt", "--yes")).stdout).toContain("Nothing to adopt");

  await sandbox.run("adopt", "--yes", "--arrange", "lib/Trip");
  expect(await sandbox.plan()).toEqual(["move lib/Trip/a.jpg lib/all/a.jpg", "move lib/Trip/a.xmp lib/all/a.xmp"]);
  await sandbox.run("undo", "--yes");
  expect(await sandbox.plan()).toEqual([]);
  await sandbox.run("undo", "--yes");
  expect([sandbox.readTree(), fs.existsSync(sandbox.path("lib/.refinery-records"))]).toEqual([before, false]);
});

test("a config without an id that has lost its state gets back all that it knew, as one run", async () => {
  const views = [{ each: "origin", layout: "From/{{path}}" }];
  const tree = { "in/x/a.txt": "a", "in/x/deleted.txt": "d", "in/y/b.txt": "b" };
  const sandbox = setUp(tree, configOf("{{name}}", { views }));
  await sandbox.run("apply", "--yes");
  sandbox.remove("lib/deleted.txt");
  await sandbox.run("apply", "--yes");
  sandbox.remove(".refinery");
  sandbox.write({ "lib/mine.txt": "mine" });
  expect((await sandbox.run("plan")).stderr).toContain("`refinery adopt`");

  expect((await sandbox.run("adopt", "--yes")).stderr).not.toContain("no records");
  expect(await sandbox.plan()).toEqual([]);
  expect((await sandbox.run("adopt", "--yes")).stdout).toContain("Nothing to adopt");
  sandbox.configure(configOf("new/{{path}}", { views }));
  await sandbox.run("apply", "--yes");
  const laidOut = {
    "From/x/a.txt": { link: "../../new/x/a.txt" },
    "From/y/b.txt": { link: "../../new/y/b.txt" },
    "mine.txt": "mine",
    "new/x/a.txt": "a",
    "new/y/b.txt": "b",
  };
  expect(sandbox.readTree("lib")).toEqual(laidOut);

  // Now there are two sets of records, and the later one counts.
  sandbox.remove(".refinery");
  await sandbox.run("adopt", "--yes");
  expect(await sandbox.plan()).toEqual([]);
  expect(await sandbox.json("verify")).toMatchObject({ findings: [{ state: "deleted" }] });
});

test("with no records at all, the entries of a view are known as such", async () => {
  const views = [{ each: "origin", layout: "From/{{path}}" }];
  const sandbox = setUp({ "in/x/a.txt": "a" }, configOf("all/{{name}}", { views, records: false }));
  await sandbox.run("apply", "--yes");
  sandbox.remove(".refinery");
  await sandbox.run("adopt", "--yes", "--arrange");
  expect(await sandbox.plan()).toEqual([]);
  sandbox.configure(configOf("new/{{name}}", { views, records: false }));
  await sandbox.run("apply", "--yes");
  expect(sandbox.readTree("lib")).toEqual({ "From/x/a.txt": { link: "../../new/a.txt" }, "new/a.txt": "a" });
});

test("a name gets no second date, in the layout that it has or in a later one", async () => {
  const stamped = (format) => configOf(`{{taken.year}}/{{date taken "${format}"}}_{{name}}`);
  const tree = { "lib/2019/2019-07-01_12-30-00_IMG_1.jpg": "1", "lib/old/20200502 Party.jpg": "2" };
  const sandbox = setUp(tree, stamped("YYYY-MM-DD_HH-mm-ss"));
  await sandbox.run("adopt", "--yes", "--arrange");
  await sandbox.run("apply", "--yes");
  expect(sandbox.readTree("lib")).toEqual({
    "2019/2019-07-01_12-30-00_IMG_1.jpg": "1",
    "2020/2020-05-02_00-00-00_Party.jpg": "2",
  });
  expect(await sandbox.plan()).toEqual([]);
  sandbox.configure(stamped("YYYYMMDD"));
  await sandbox.run("apply", "--yes");
  expect(sandbox.readTree("lib")).toEqual({ "2019/20190701_IMG_1.jpg": "1", "2020/20200502_Party.jpg": "2" });
});

test("the files of another config that shares the target are adopted only by name", async () => {
  const sandbox = setUp({ "in/a.txt": "a", "other/b.txt": "b" }, configOf("{{name}}", { id: "first" }));
  const other = { version: 1, ...configOf("Other/{{name}}", { id: "second", sources: ["other"] }) };
  sandbox.write({ "other.json": JSON.stringify(other) });
  await sandbox.run("apply", "--yes");
  await sandbox.run("apply", "--yes", "-c", "other.json");
  expect(await sandbox.run("adopt", "--yes")).toMatchObject({
    stdout: expect.stringContaining("Nothing to adopt"),
    stderr: expect.stringContaining("other.json manages"),
  });
  expect(await sandbox.json("adopt", "--yes", "lib/Other")).toMatchObject({ run: { operations: 1 } });
});

test("in a folder that is organized in place, damaged records hold all back until adopt goes on without them", async () => {
  const config = configOf("all/x_{{name}}", { id: "abc", sources: [{ path: "lib", transfer: "move" }] });
  const sandbox = setUp({ "lib/a.txt": "a", "lib/b.txt": "b" }, config);
  await sandbox.run("apply", "--yes");
  const [before, [file]] = [sandbox.readTree(), recordsFiles(sandbox.path("lib"))];
  fs.writeFileSync(file, fs.readFileSync(file, "utf8").replace("x_a", "x_?"));
  sandbox.remove(".refinery");
  expect(await sandbox.attempt("apply", "--yes")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("Nothing is planned"),
  });
  await sandbox.run("adopt", "--yes");
  expect((await sandbox.run("apply", "--yes", "-q")).stderr).toBe("");
  expect([sandbox.readTree(), fs.existsSync(`${file}.damaged`)]).toEqual([before, true]);
  sandbox.remove(".refinery");
  expect(await sandbox.json("verify")).toEqual({ intact: 2, findings: [] });
});

test.for([
  ["in", "lies in none of the config's targets"],
  ["lib/nothing", "does not exist"],
])("adopt %s is refused", async ([path, why]) => {
  const sandbox = setUp({ "lib/a.txt": "a" }, configOf("{{name}}"));
  expect(await sandbox.attempt("adopt", "--yes", path)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(why),
  });
});
