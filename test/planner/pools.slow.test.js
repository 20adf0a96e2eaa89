import { randomBytes } from "node:crypto";
import fs from "node:fs";
import { expect, test } from "vitest";
import { needProgram } from "../support/needs.js";
import { commitAll, git } from "../support/git.js";
import { createSandbox, eachEntry, snapshot } from "../support/sandbox.js";
import { mountVolume, needMounts } from "../support/small-volumes.js";

const KIB = 1024;
const bytes = (kibibytes) => randomBytes(kibibytes * KIB);

/** A source, and a pool of the volumes `a` and `b`. */
function pool(context, sizes, tree, config = {}) {
  needMounts(context);
  const sandbox = createSandbox({
    config: { sources: ["old"], target: ["a", "b"], minFree: 0, rules: [{ layout: "{{path}}" }], ...config },
  });
  for (const [name, size] of Object.entries(sizes)) mountVolume(sandbox.path(name), size);
  sandbox.write(tree);
  return { ...sandbox, namesOn: (disk) => Object.keys(sandbox.readTree(disk)) };
}

test("a folder stays on one disk where it fits, and the plan shows each disk before and after", async (context) => {
  const tree = {};
  for (const folder of ["x", "y"]) for (const name of [1, 2, 3]) tree[`old/photos/${folder}/${name}`] = bytes(200);
  const sandbox = pool(context, { a: "1m", b: "900k" }, tree);
  await sandbox.run("plan", "--out", sandbox.planFile);
  const { stdout } = await sandbox.run("show", sandbox.planFile);
  expect(stdout).toMatch(/Free space, before and after\n {2}a .* → .*\n {2}b .* → /);
  const { disks } = JSON.parse(fs.readFileSync(sandbox.planFile, "utf8").split("\n")[0]);
  expect(disks.map(({ before, after }) => [before / KIB, after / KIB])).toEqual([
    [1024, 424],
    [900, 300],
  ]);
  await sandbox.run("apply", sandbox.planFile);
  expect(sandbox.namesOn("a")).toEqual(["photos/x/1", "photos/x/2", "photos/x/3"]);
  expect(sandbox.namesOn("b")).toEqual(["photos/y/1", "photos/y/2", "photos/y/3"]);

  sandbox.write({ "old/photos/y/4": bytes(100) });
  expect(await sandbox.operations()).toMatchObject([{ to: "b/photos/y/4" }]);
});

test("a folder too large for any disk is split, but never a set of companions", async (context) => {
  const tree = {};
  for (const name of ["1.cr2", "1.jpg", "2.cr2", "2.jpg"]) tree[`old/card/${name}`] = bytes(300);
  const sandbox = pool(context, { a: "1m", b: "700k" }, tree);
  await sandbox.run("apply", "--yes");
  expect([sandbox.namesOn("a"), sandbox.namesOn("b")].sort()).toEqual([
    ["card/1.cr2", "card/1.jpg"],
    ["card/2.cr2", "card/2.jpg"],
  ]);
});

test("content and names count across the pool", async (context) => {
  const film = bytes(100);
  const tree = { "b/mine/film": film, "b/note": "theirs", "old/film": film, "old/note": "ours" };
  const sandbox = pool(context, { a: "2m", b: "1m" }, tree);
  expect(await sandbox.operations()).toMatchObject([{ from: "old/note", to: "a/note_2" }]);
});

test("a plan that does not fit beside minFree says how much is missing", async (context) => {
  const tree = Object.fromEntries([1, 2, 3, 4].map((name) => [`old/${name}`, bytes(400)]));
  const sandbox = pool(context, { a: "1m", b: "1m" }, tree, { minFree: "512 KiB" });
  const { code, stderr } = await sandbox.attempt("apply", "--yes");
  expect([code, stderr]).toEqual([1, expect.stringContaining("590 kB is missing")]);
  expect([sandbox.namesOn("a"), sandbox.namesOn("b")]).toEqual([[], []]);
});

test("a unit is not split to make it fit", async (context) => {
  const tree = { "old/app/.git/pack": bytes(600), "old/app/data": bytes(600) };
  const { code, stderr } = await pool(context, { a: "1m", b: "1m" }, tree).attempt("plan");
  expect([code, stderr]).toEqual([1, expect.stringMatching(/no one disk has room for .*old\/app .* is missing/)]);
});

test("hard links that move stay one file, and take room once", async (context) => {
  const tree = { "old/monday/film": bytes(600), "old/stays": { sameAs: "old/monday/film" } };
  for (const day of ["tuesday", "friday", "sunday"]) tree[`old/${day}/film`] = { sameAs: "old/monday/film" };
  const rules = [{ when: { name: "film" }, layout: "{{path}}" }];
  const sandbox = pool(context, { a: "1m", b: "700k" }, tree, { sources: [{ path: "old", transfer: "move" }], rules });
  await sandbox.run("apply", "--yes");
  expect(fs.statSync(sandbox.path("a/sunday/film")).nlink).toBe(4);
  expect(await sandbox.operations()).toEqual([]);
  await sandbox.run("undo", "--yes");
  expect(fs.statSync(sandbox.path("old/stays")).nlink).toBe(5);
});

function fillOldDisk({ write, path }) {
  const under = (folder, tree) => Object.entries(tree).map(([name, value]) => [`old/${folder}/${name}`, value]);
  const papers = { "tax.pdf": bytes(500), "trip/beach.jpg": bytes(500) };
  write({
    "old/code/shop/package.json": "{}",
    "old/code/shop/.gitignore": "node_modules\n*.img\n",
    "old/code/shop/logo.bin": bytes(300),
    "old/code/shop/public/logo.bin": { sameAs: "old/code/shop/logo.bin" },
    "old/code/shop/run": { content: "#!/bin/sh\n", mode: 0o755 },
    "old/code/shop/start": { link: "run" },
    "old/code/tool/Cargo.toml": "[package]",
    "old/code/tool/target/committed": "tracked on purpose",
    "old/thesis/thesis.tex": bytes(300),
  });
  for (const checkout of ["code/shop", "code/tool", "thesis"]) commitAll(path(`old/${checkout}`));
  fs.cpSync(path("old/thesis"), path("old/Backup 2019/thesis"), { recursive: true });
  write({
    "old/code/shop/package.json": '{ "name": "edited" }',
    "old/code/shop/staged.js": "staged",
    "old/code/shop/untracked.js": "untracked",
    "old/code/shop/uploads": null,
    "old/code/shop/node_modules/dep/index.js": bytes(200),
    "old/scripts/tidy.py": "print()",
    "old/scripts/__pycache__/tidy.pyc": "bytecode",
    ...Object.fromEntries([...under("papers", papers), ...under("Backup 2019/papers", papers)]),
    "old/Backup 2019/papers/deleted since.txt": "only in the backup",
    "old/letters/may.txt": "Dear Ann",
    "old/letters/latest.txt": { link: "may.txt" },
    "old/papers/second name.pdf": { sameAs: "old/papers/tax.pdf" },
    "old/shop.db": bytes(300),
    "old/shop.db-wal": "last order",
    "old/llm/small.gguf": bytes(500),
    "old/.profile": "hidden",
    "old/empty/inside": null,
    "old/scratch.tmp": "excluded",
    "old/vm/disk.qcow2": "head",
    "old/code/shop/data.img": "head",
  });
  git(path("old/code/shop"), "add", "staged.js");
  fs.truncateSync(path("old/vm/disk.qcow2"), 40_000 * KIB);
  fs.truncateSync(path("old/code/shop/data.img"), 30_000 * KIB);
}

test("an old disk is emptied into two that are each too small, and undo restores it", async (context) => {
  needMounts(context);
  needProgram(context, "git");
  const sandbox = createSandbox();
  for (const [name, size] of Object.entries({ old: "16m", a: "2800k", b: "2800k" }))
    mountVolume(sandbox.path(name), size);
  fillOldDisk(sandbox);
  await sandbox.run("init", "--preset", "disks", "--source", "old", "--target", "a", "--target", "b");
  const config = fs.readFileSync(sandbox.configFile, "utf8");
  sandbox.configure(`${config.replace("    transfer:", '    exclude: ["*.tmp"]\n$&')}minFree: 64 KiB\n`);

  const gitSays = (folder) => [git(folder, "fsck", "--full"), git(folder, "status", "--porcelain=v2", "--branch")];
  const layout = () => {
    const [names, found] = [new Map(), {}];
    eachEntry(sandbox.path("old"), (name, _path, { ino, size, blocks }) => {
      if (!names.has(ino)) names.set(ino, name);
      found[name] = { firstName: names.get(ino), isSparse: size > 1_000_000n && blocks < 1000n };
    });
    return found;
  };
  const before = { tree: snapshot(sandbox.path("old")), layout: layout() };
  const said = ["code/shop", "code/tool", "thesis"].map((checkout) => gitSays(sandbox.path(`old/${checkout}`)));
  expect(said[0][1]).toMatch(/\.M .*package\.json\n.*A\. .*staged\.js\n\? untracked\.js/);

  expect((await sandbox.run("apply", "--yes")).stdout).toContain("0 files that no rule took");
  const placed = (name) => {
    const found = ["a", "b"].map((disk) => sandbox.path(`${disk}/${name}`)).filter((path) => fs.existsSync(path));
    expect(found, name).toHaveLength(1);
    return found[0];
  };
  const used = ["a", "b"].map((disk) => fs.statfsSync(sandbox.path(disk))).map((s) => (s.blocks - s.bfree) * s.bsize);
  expect(used[0] + used[1]).toBeGreaterThan(2800 * KIB);
  expect(["Projects/node/shop", "Projects/rust/tool", "Repositories/thesis"].map(placed).map(gitSays)).toEqual(said);
  const shop = placed("Projects/node/shop");
  expect(fs.statSync(`${shop}/logo.bin`).ino).toBe(fs.statSync(`${shop}/public/logo.bin`).ino);
  expect([fs.readlinkSync(`${shop}/start`), fs.readdirSync(`${shop}/uploads`)]).toEqual(["run", []]);
  for (const sparse of [`${shop}/data.img`, placed("Machines/old/vm/disk.qcow2")])
    expect(fs.statSync(sparse).blocks * 512).toBeLessThan(300 * KIB);
  expect(placed("Databases/old/shop.db-wal")).toBe(`${placed("Databases/old/shop.db")}-wal`);
  for (const name of ["Folders/old/letters/latest.txt", "Media/old/papers/trip/beach.jpg", "Models/old/llm/small.gguf"])
    placed(name);
  expect(Object.keys(sandbox.readTree(placed("Backups").slice(sandbox.root.length)))).toEqual([
    "old/Backup 2019/papers/deleted since.txt",
  ]);
  expect(await sandbox.operations()).toEqual([]);

  const { uncovered } = JSON.parse((await sandbox.attempt("verify", "--source", "old", "--json")).stdout);
  expect(
    uncovered.map(({ path, why }) => `${why} ${path.replace(/.*\/old\/(\.refinery-trash\/[^/]+\/)?/, "")}`),
  ).toEqual([
    "trashed code/shop/node_modules/dep/index.js",
    "trashed scripts/__pycache__/tidy.pyc",
    "excluded scratch.tmp",
  ]);
  const { code, stdout } = await sandbox.attempt("verify", "--source", "old");
  expect([code, stdout.trim().split("\n").at(-1)]).toEqual([1, expect.stringMatching(/^Not safe to wipe: 3 files/)]);

  await sandbox.run("undo", "--yes");
  expect({ tree: snapshot(sandbox.path("old")), layout: layout() }).toEqual(before);
  expect([sandbox.readTree("a"), sandbox.readTree("b")]).toEqual([{}, {}]);
});

test("a disk whose files all have a copy on another is safe to wipe", async (context) => {
  const sandbox = pool(context, { a: "1m", b: "1m" }, { "old/.hidden": "one", "old/code/.git/HEAD": "two" });
  const lastLine = async () => (await sandbox.attempt("verify", "--source", "old")).stdout.trim().split("\n").at(-1);
  expect(await lastLine()).toMatch(/^Not safe to wipe: 2 files/);
  await sandbox.run("apply", "--yes");
  expect(await lastLine()).toMatch(/^Safe to wipe/);
});
