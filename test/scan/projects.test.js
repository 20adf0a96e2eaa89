import fs from "node:fs";
import { expect, test } from "vitest";
import { projectType } from "../../dist/facts/projects.js";
import { commitAll, git } from "../support/git.js";
import { needProgram } from "../support/needs.js";
import { createSandbox } from "../support/sandbox.js";

const CLEANING = { sources: [{ path: "d", transfer: "move" }], use: ["rebuildable"] };
const site = (folder) => ({ [`${folder}/package.json`]: folder, [`${folder}/node_modules/dep/index.js`]: "dep" });
const trashedBy = async (sandbox) => (await sandbox.operations()).map(({ op, from }) => `${op} ${from}`).sort();

test.for([
  [["package.json", "src"], "node"],
  [["pyproject.toml"], "python"],
  [["requirements.txt", "package.json"], "node"],
  [["Cargo.toml", "package.json"], "rust"],
  [["go.mod"], "go"],
  [["pom.xml"], "java"],
  [["Shop.CSPROJ"], "dotnet"],
  [["package.json.bak", "sln", "notes.txt"], undefined],
])("a folder with %j is of the type %s", ([names, type]) => {
  expect(projectType(names)).toBe(type);
});

test("a folder's size and time are those of all that is in it", async () => {
  const sandbox = createSandbox({
    tree: {
      "d/old/go.mod": { content: "1234", mtime: "2015-03-01" },
      "d/old/.deep/er/main.go": { content: "123456", mtime: "2019-06-01" },
    },
    config: {
      sources: ["d"],
      target: "out",
      units: [{ "project.type": { exists: true } }],
      rules: [{ when: { size: 10 }, layout: "{{project.type}}/{{modified.year}}/{{name}}" }],
    },
  });
  expect(await sandbox.operations()).toMatchObject([{ op: "copy", from: "d/old", to: "out/go/2019/old" }]);
});

test("what can be rebuilt is trashed only beside its marker, and the plan says why", async () => {
  const sandbox = createSandbox({
    config: CLEANING,
    tree: {
      ...site("d/site"),
      ...site("d/Chat.app/Contents/app"),
      "d/stray/node_modules/dep/package.json": "{}",
      "d/tool/Cargo.toml": "tool",
      "d/tool/target/debug/tool": "binary",
      "d/archery/target/scores.txt": "10",
      "d/study/pyproject.toml": "study",
      "d/study/.venv/pyvenv.cfg": "home",
      "d/study/lib/main.py": "print()",
      "d/study/lib/__pycache__/main.pyc": "bytes",
      "d/lost/__pycache__/only.pyc": "all that is left",
      "d/edited/pyproject.toml": "edited",
      "d/edited/.venv/src/fork/.git/HEAD": "unpushed work",
    },
  });
  expect(await trashedBy(sandbox)).toEqual([
    "trash d/site/node_modules",
    "trash d/study/.venv",
    "trash d/study/lib/__pycache__",
    "trash d/tool/target",
  ]);
  expect((await sandbox.run("plan")).stdout).toMatch(/d\/tool\/target\/ +# rule rust-target: .*Cargo\.toml/);
});

test("what git tracks is never trashed, in any form of index", async (context) => {
  needProgram(context, "git");
  const forms = {
    plain: () => undefined,
    compressed: (top) => git(top, "update-index", "--index-version", "4"),
    split: (top) => git(top, "update-index", "--split-index"),
    extended: (top) => git(top, "update-index", "--skip-worktree", "kept/package.json"),
    sha256: () => undefined,
    worktree: (top) => {
      git(top, "worktree", "add", "../linked");
      fs.cpSync(`${top}/built`, `${top}/../linked/built`, { recursive: true });
    },
  };
  const sandbox = createSandbox({ config: CLEANING });
  for (const [name, change] of Object.entries(forms)) {
    sandbox.write(site(`d/${name}/kept`));
    commitAll(sandbox.path(`d/${name}`), `--object-format=${name === "sha256" ? name : "sha1"}`);
    sandbox.write(site(`d/${name}/built`));
    change(sandbox.path(`d/${name}`));
  }
  const expected = [...Object.keys(forms), "linked"].map((name) => `trash d/${name}/built/node_modules`);
  expect(await trashedBy(sandbox)).toEqual(expected.sort());
});

test("a checkout around the source counts, and one that cannot be read keeps everything", async (context) => {
  needProgram(context, "git");
  const sandbox = createSandbox({
    tree: { ...site("outer/d/tracked"), ...site("cut"), ...site("mercurial"), "mercurial/.hg/dirstate": "" },
    config: { ...CLEANING, sources: ["outer/d", "cut", "mercurial"].map((path) => ({ path, transfer: "move" })) },
  });
  for (const top of ["outer", "cut"]) commitAll(sandbox.path(top));
  fs.truncateSync(sandbox.path("cut/.git/index"), 90);
  sandbox.write(site("outer/d/new"));
  const { stdout, stderr } = await sandbox.run("plan");
  expect(stdout.match(/^ {2}- \S+/gm)).toEqual(["  - outer/d/new/node_modules/"]);
  expect(stderr.match(/Cannot tell what the checkout/g)).toHaveLength(2);
});

test("a rule on a file's surroundings places nothing, and takes no file that is placed", async () => {
  const rules = [{ when: { not: { beside: "keep" }, ext: "txt" }, action: "trash" }, { layout: "{{ext}}/{{name}}" }];
  const config = { sources: [{ path: "d", transfer: "move" }], target: "out", rules };
  const sandbox = createSandbox({ tree: { "d/keep": "mark", "d/a.txt": "a" }, config });
  await sandbox.run("apply", "--yes");
  expect([sandbox.readTree("out"), await sandbox.operations()]).toEqual([{ "txt/a.txt": "a" }, []]);
  sandbox.configure({ ...config, rules: [{ when: { tracked: true }, layout: "{{name}}" }] });
  expect((await sandbox.attempt("validate")).stderr).toContain('only a rule with an "action" can use it');
});
