import fs from "node:fs";
import { expect, test } from "vitest";
import { createStagedSandbox, sorting } from "../support/stages.js";

const names = ["intact", "damaged", "edited", "moved", "deleted"];
const tree = Object.fromEntries(names.map((name) => [`in/${name}`, { content: name, mtime: 1e12 }]));

async function verify(sandbox, ...flags) {
  const { code, stdout } = await sandbox.attempt("verify", "--json", ...flags);
  return { code, ...JSON.parse(stdout.replaceAll(`${sandbox.root}/`, "")) };
}

test.each(["copy", "move"])("verify tells damage from what the user did, after a %s", async (transfer) => {
  const sandbox = createStagedSandbox({ tree: { ...tree, "in/r/.git/HEAD": "ref" }, config: sorting(transfer) });
  await sandbox.apply();
  sandbox.write({ "out/edited": "EDITED" });
  fs.renameSync(sandbox.path("out/moved"), sandbox.path("out/elsewhere"));
  sandbox.remove("out/deleted");
  const byHand = [
    { state: "deleted", path: "out/deleted" },
    { state: "edited", path: "out/edited" },
    { state: "moved", path: "out/moved", detail: "out/elsewhere" },
  ];
  expect(await verify(sandbox)).toEqual({ code: 0, intact: 3, findings: byHand });

  sandbox.rewriteUnseen("out/damaged", "dAmaged");
  sandbox.rewriteUnseen("out/r/.git/HEAD", "rEf");
  const findings = [{ state: "damaged", path: "out/damaged" }, ...byHand, { state: "damaged", path: "out/r" }];
  expect(await verify(sandbox)).toEqual({ code: 1, intact: 1, findings });
});

test("damage is still found after the file has moved to a new layout", async () => {
  const sandbox = createStagedSandbox({ tree: { "in/f": "X" }, config: sorting("move") });
  await sandbox.apply();
  sandbox.rewriteUnseen("out/f", "Y");
  sandbox.configure(sorting("move", "new/{{name}}"));
  await sandbox.apply();
  expect(await sandbox.attempt("verify")).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/Damaged.*\n.*new\/f/),
  });
});

test("verify --source lists all that has no identical copy in a target", async () => {
  const config = sorting("move", "", {
    sources: [{ path: "in", transfer: "move", exclude: ["*.log"] }],
    rules: [
      { when: { ext: "tmp" }, action: "trash" },
      { when: { ext: "txt" }, layout: "{{name}}" },
    ],
  });
  const files = { "in/a.txt": "a", "in/twin.bin": "a", "in/only.bin": "o", "in/x.log": "log", "in/y.tmp": "tmp" };
  const ignored = { "in/sub/.refineryignore": "old/\n", "in/sub/old/z.txt": "z" };
  const sandbox = createStagedSandbox({ tree: { ...files, ...ignored }, config });
  await sandbox.apply();
  const { code, covered, uncovered } = await verify(sandbox, "--source", "in");
  expect([code, covered]).toEqual([1, 1]);
  expect(uncovered).toMatchObject([
    { path: expect.stringMatching(/y\.tmp$/), why: "trashed" },
    { path: "in/only.bin", why: "no copy in a target" },
    { path: "in/sub/.refineryignore", why: "no copy in a target" },
    { path: "in/sub/old/z.txt", why: "excluded by a .refineryignore" },
    { path: "in/x.log", why: "excluded" },
  ]);
});

test("verify --source goes by the bytes that are in the target now, and a symlink is no copy", async () => {
  const sandbox = createStagedSandbox({ tree: { "in/a": "a", "in/b": "b" }, config: sorting("copy") });
  await sandbox.apply();
  expect(await verify(sandbox, "--source", "in")).toMatchObject({ code: 0, covered: 2 });
  sandbox.rewriteUnseen("out/a", "A");
  sandbox.remove("out/b");
  sandbox.write({ "out/b": { link: "../in/b" } });
  expect(await verify(sandbox, "--source", "in")).toMatchObject({
    code: 1,
    uncovered: [{ path: "in/a" }, { path: "in/b" }],
  });
});
