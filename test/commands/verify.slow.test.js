import fs from "node:fs";
import { expect, test } from "vitest";
import { verifySource } from "../../dist/engine/verify-source.js";
import { Progress } from "../../dist/model/progress.js";
import { needProgram } from "../support/needs.js";
import { createSandbox, scratchFolder } from "../support/sandbox.js";
import { mountVolume, needMounts } from "../support/small-volumes.js";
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

test("a file that was emptied or cut off at a block is damaged, unless its time tells of an edit", async () => {
  const sizes = { emptied: 0, cut: 4096, retagged: 4999, saved: 0 };
  const files = Object.keys(sizes).map((name) => [`in/${name}`, { content: name.padEnd(5000), mtime: 1e12 }]);
  const sandbox = createStagedSandbox({ tree: Object.fromEntries(files), config: sorting("move") });
  await sandbox.apply();
  for (const [name, size] of Object.entries(sizes)) {
    fs.truncateSync(sandbox.path(`out/${name}`), size);
    if (name !== "saved") fs.utimesSync(sandbox.path(`out/${name}`), 1e9, 1e9);
  }
  const findings = [
    { state: "damaged", path: "out/cut" },
    { state: "damaged", path: "out/emptied" },
    { state: "edited", path: "out/retagged" },
    { state: "edited", path: "out/saved" },
  ];
  expect(await verify(sandbox)).toEqual({ code: 1, intact: 0, findings });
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

const lastLine = ({ stdout }) => stdout.trim().split("\n").at(-1);

/** Runs both forms of a verify that must fail, and gives its last line and its JSON. */
async function failing(sandbox, ...flags) {
  const [text, { code, ...json }] = [await sandbox.attempt("verify", ...flags), await verify(sandbox, ...flags)];
  expect([text.code, code]).toEqual([1, 1]);
  expect(lastLine(text)).not.toMatch(/^Safe|No damage/);
  return json;
}

test("a library with no records is not called undamaged, and no plan says that it matches", async () => {
  const sandbox = createStagedSandbox({ tree: { "in/a": "a" }, config: sorting("move") });
  await sandbox.apply();
  expect(lastLine(await sandbox.run("plan"))).toBe("No changes. The files match the config.");
  expect(lastLine(await sandbox.run("verify"))).toBe("1 file intact. No damage.");
  sandbox.remove(".refinery");
  expect(await failing(sandbox)).toEqual({ intact: 0, findings: [{ state: "unknown", path: "out" }] });
  const plan = await sandbox.run("plan");
  expect(plan.stderr).toContain("this config has no records of it");
  expect(lastLine(plan)).toMatch(/^No changes, but not all could be checked/);
  sandbox.remove("out/.refinery-id");
  expect(await failing(sandbox)).toEqual({ intact: 0, findings: [{ state: "unknown", path: "out" }] });
});

test("the verdict leaves out files that have no record, and says so", async () => {
  const sandbox = createStagedSandbox({ tree: { "in/a": "a", "out/mine": "mine" }, config: sorting("move") });
  await sandbox.apply();
  expect(await verify(sandbox)).toEqual({ code: 0, intact: 1, findings: [], unrecorded: 1 });
  expect(lastLine(await sandbox.run("verify"))).toBe(
    "1 file intact, 1 without a record. No damage in what could be checked.",
  );
});

test("a file that was placed without a checksum counts against the verdict", async () => {
  const config = sorting("move", "{{name}}", { checksums: false });
  const sandbox = createStagedSandbox({ tree: { "in/a": "a" }, config });
  await sandbox.apply();
  expect(await failing(sandbox)).toEqual({ intact: 0, findings: [{ state: "unchecked", path: "out/a" }] });
});

test("a link whose file is damaged or away is not taken for the user's doing", async () => {
  const sandbox = createStagedSandbox({ tree: { "in/a": "a", "in/b": "b" }, config: sorting("symlink") });
  await sandbox.apply();
  sandbox.rewriteUnseen("in/a", "A");
  sandbox.remove("in/b");
  expect((await failing(sandbox)).findings).toMatchObject([
    { state: "damaged", path: "out/a" },
    { state: "unreadable", path: "out/b" },
  ]);
});

test("files that were placed in a source that is away count as unread", async () => {
  const config = { sources: [{ path: "in", transfer: "move", optional: true }], rules: [{ action: "quarantine" }] };
  const sandbox = createStagedSandbox({ tree: { "in/a": "a" }, config });
  await sandbox.apply();
  fs.renameSync(sandbox.path("in"), sandbox.path("away"));
  expect((await failing(sandbox)).findings).toEqual([{ state: "unreadable", path: "in", detail: "its disk is away" }]);
  expect(lastLine(await sandbox.run("plan"))).not.toContain("match the config");
});

test("verify --source passes over Refinery's own files only, not all that lies near them", async () => {
  const config = sorting("copy", "{{path}}", { state: "in/admin" });
  const sandbox = createStagedSandbox({ tree: { "in/a": "a", "in/admin": null }, config });
  await sandbox.apply();
  expect(await verify(sandbox, "--source", "in")).toMatchObject({ code: 0, safe: true, covered: 1 });
  const inState = `in/admin/${fs.readdirSync(sandbox.path("in/admin")).find((name) => name.startsWith("refinery"))}`;
  const own = ["in/.refinery-id/a", "in/admin/money/bank.db", `${inState}/notes`, "in/x/.refinery-manifest.jsonl"];
  sandbox.write(Object.fromEntries(own.map((path) => [path, `only ${path}`])));
  const { safe, uncovered } = await failing(sandbox, "--source", "in");
  expect([safe, uncovered.map(({ path }) => path)]).toEqual([false, own]);
});

test("verify --source counts a file that changes while it is checked", async () => {
  const sandbox = createStagedSandbox({ tree: { "in/a": "a" }, config: sorting("copy") });
  await sandbox.apply();
  const onEvent = ({ type, phase }) =>
    type === "phase" && phase === "Looking for changes" && sandbox.write({ "in/a": "more", "in/new": "new" });
  const coverage = await verifySource(await sandbox.settings(), { progress: new Progress({ onEvent }) }, "in");
  expect(coverage).toMatchObject({ safe: false, covered: 0, uncovered: [{ size: 4 }, { size: 3 }] });
});

test("a remote that shows the source's own folder holds no copy, and one that Refinery filled does", async (context) => {
  needProgram(context, "rclone");
  const root = scratchFolder();
  const sandbox = createSandbox({
    root,
    env: { RCLONE_CONFIG: `${root}/rclone.conf` },
    tree: { "share/lib/in/a": "a", "other/in/b": "b", "rclone.conf": `[own]\ntype = alias\nremote = ${root}/share\n` },
    config: {
      sources: [
        { path: "share/lib/in", name: "inside" },
        { path: "other/in", name: "apart" },
      ],
      target: { rclone: "own:lib" },
      rules: [{ layout: "new/in/{{name}}" }],
    },
  });
  await sandbox.run("apply", "--yes");
  expect(await verify(sandbox, "--source", "apart")).toMatchObject({ code: 0, safe: true });
  expect((await failing(sandbox, "--source", "inside")).uncovered).toMatchObject([
    { path: "share/lib/in/a", why: expect.stringContaining("may be this very file") },
  ]);
});

test("a folder whose disk is no longer mounted is not judged by what lies beneath", async (context) => {
  needMounts(context);
  const sandbox = createSandbox({ tree: { "in/beneath": "a" }, config: sorting("copy") });
  const unmount = mountVolume(sandbox.path("in"), "1m");
  sandbox.write({ "in/a": "a" });
  await sandbox.run("apply", "--yes");
  unmount();
  expect(await sandbox.attempt("verify", "--source", "in")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("may not be mounted"),
  });
});
