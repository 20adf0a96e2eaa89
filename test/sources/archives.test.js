import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { expect, onTestFinished, test, vi } from "vitest";
import { exportSandbox } from "../support/exports.js";
import { needProgram } from "../support/needs.js";
import { organize, planIn, tarOf, tgzOf, under, undoIn, zipOf } from "../support/takeout.js";

const BY_PATH = { use: [], rules: [{ layout: "{{path}}" }] };
const INNER = await zipOf({ "c.txt": "c" });
const ARCHIVES = {
  "old.zip": await zipOf({ "letters/a.txt": "a", "inner.zip": INNER, "__MACOSX/._a.txt": "fork" }),
  "deep/down/backup.tar.gz": tgzOf({ "./b.txt": "b" }),
  "loose.txt": "loose",
};

test("the archives in a folder are read in place at any depth, and stay even under `move`", async () => {
  const sandbox = exportSandbox("archive", ARCHIVES, { transfer: "move" }, BY_PATH);
  const before = sandbox.readTree("in");
  expect(await organize(sandbox)).toEqual([]);
  expect(Object.keys(sandbox.readTree("out")).sort()).toEqual(["b.txt", "inner.zip", "letters/a.txt", "loose.txt"]);
  expect(Object.keys(sandbox.readTree("in")).sort()).toEqual(["deep/down/backup.tar.gz", "old.zip"]);
  await undoIn(sandbox);
  expect(sandbox.readTree()).toEqual(under("in", before));
});

test("one archive is a source by itself, and `verify --source` counts its entries", async () => {
  const sandbox = exportSandbox("archive", { "a.tar": tarOf({ "a.txt": "a" }) }, { path: "in/a.tar" }, BY_PATH);
  await organize(sandbox);
  expect(await sandbox.json("verify", "--source", "a.tar")).toMatchObject({ safe: true, covered: 1 });
});

test("a backup's trash stays out, its links can be excluded, and `verify --source` still names both", async () => {
  const backup = tarOf({
    "./home/.local/share/Trash/a.txt": "a",
    "$RECYCLE.BIN/b.txt": "b",
    "./c.txt": "c",
    "./bin/sh": { link: "dash" },
  });
  const sandbox = exportSandbox("archive", { "a.tar": backup }, { exclude: ["bin"] }, BY_PATH);
  expect(await organize(sandbox)).toEqual([]);
  expect(sandbox.readTree("out")).toEqual({ "c.txt": "c" });
  const { safe, uncovered } = JSON.parse((await sandbox.attempt("verify", "--source", "in", "--json")).stdout);
  expect([safe, ...uncovered.map(({ path }) => path.split("/").at(-1))]).toEqual([false, "b.txt", "sh", "a.txt"]);
});

test("a checkout that came out of an archive is not taken for deleted", async () => {
  const tree = { "a.tar": tarOf({ "app/.git/HEAD": "ref", "app/main.c": "main", "b.txt": "b" }) };
  const sandbox = exportSandbox("archive", tree, {}, BY_PATH);
  await organize(sandbox);
  sandbox.remove("out/b.txt");
  expect((await sandbox.run("plan")).stdout).toContain("1 file that you removed");
});

test.for([
  ["bzip2", "a.tar.bz2"],
  ["xz", "a.txz"],
  ["zstd", "a.tar.zst"],
])(
  "a tar that %s has packed comes in, unless it is damaged or the program is missing",
  async ([program, name], context) => {
    needProgram(context, program);
    const tree = { "a.txt": randomBytes(600_000).toString("hex"), "b/c.txt": "c" };
    const packed = execFileSync(program, ["-1"], { input: tarOf(tree) });
    const sandboxWith = (bytes) => exportSandbox("archive", { [name]: bytes }, { include: ["**/*.txt"] }, BY_PATH);
    const sandbox = sandboxWith(packed);
    expect(await organize(sandbox)).toEqual([]);
    expect(sandbox.readTree("out")).toEqual(tree);

    const flipped = (at) => Buffer.from(packed).fill(packed.at(at) ^ 1, at, at + 1);
    for (const bytes of [packed.subarray(0, -4), flipped(20), flipped(packed.length - 100)])
      await expect(planIn(sandboxWith(bytes))).rejects.toThrow(`${name} is truncated or damaged`);

    const unread = sandboxWith(packed);
    onTestFinished(() => vi.unstubAllEnvs());
    vi.stubEnv("PATH", unread.root);
    await expect(planIn(unread)).rejects.toThrow(`that ${program} has packed needs that program`);
  },
);

test("an archive of another kind is named", async () => {
  const { notices } = await planIn(exportSandbox("archive", { "a.7z": "7z", "b.zip": INNER }, {}, BY_PATH));
  expect(notices).toEqual([expect.stringMatching(/count as single files: .*\/a\.7z\.$/)]);
});

test.each(["archive", "icloud", "facebook", "instagram"])("the type %s has the limits of a Takeout", async (type) => {
  const hostile = tarOf({ "../up.txt": "up", link: { link: "/etc" }, "fine.txt": "fine" });
  const { made, operations } = await planIn(exportSandbox(type, { "a.tar": hostile }, {}, BY_PATH));
  expect(made.problems.map(({ message }) => message.replace(/.* is refused: /, ""))).toEqual([
    "its path leads out of the archive.",
    "it is a link or a device, not a file.",
  ]);
  expect(operations.map(({ to }) => to.replace(/.*\/out\//, ""))).toEqual(["fine.txt"]);
  const cut = exportSandbox(type, { "a.zip": INNER.subarray(0, 60) }, {}, BY_PATH);
  await expect(planIn(cut)).rejects.toThrow(/a\.zip is truncated or damaged/);
});

test("a zip inside an iCloud part has those limits too, and a third level stays a file", async () => {
  const shared = tarOf({ "../up.txt": "up", "iCloud deeper.zip": INNER });
  const part = await zipOf({ "iCloud Shared Albums.zip": shared });
  const { made, operations } = await planIn(exportSandbox("icloud", { "a.zip": part }, {}, BY_PATH));
  expect(made.problems).toEqual([expect.objectContaining({ message: expect.stringContaining("leads out") })]);
  expect(operations.map(({ to }) => to.replace(/.*\/out\//, ""))).toEqual([
    "iCloud Shared Albums.zip/iCloud deeper.zip",
  ]);
});
