import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { describeUse, findInUse, NO_WRITERS } from "../../dist/model/in-use.js";
import { hold, sandboxOf } from "../support/in-use.js";
import { needProgram } from "../support/needs.js";
import { readTree } from "../support/sandbox.js";
import { folderOn } from "../support/volumes.js";

const leftBy = async (sandbox) => JSON.parse((await sandbox.run("plan", "--json")).stdout.split("\n")[0]).left;

function usesAmong(names, empty = []) {
  const entryAt = (index) => ({ type: "file", size: empty.includes(names[index]) ? 0 : 1, device: 1, inode: index });
  return findInUse({ path: "/in", names, entryAt }, NO_WRITERS);
}

test.for([
  ["letter.odt", ".~lock.letter.odt#"],
  ["report.docx", "~$report.docx"],
  ["minutes.docx", "~$inutes.docx"],
  ["Annual report.DOC", "~$nual report.doc"],
  ["Annual report.xlsx", "~$Annual report.xlsx"],
  ["notes.txt", ".notes.txt.swp"],
  [".profile", ".profile.swo"],
  ["notes.org", ".#notes.org"],
  ["main.c", ".main.c.kate-swp"],
  ["keys.kdbx", "keys.kdbx.lock"],
  ["Photos.lrcat", "Photos.lrcat.lock"],
  ["stock.accdb", "stock.laccdb"],
  ["house.dwg", "house.dwl2"],
  ["board.kicad_pcb", "~board.kicad_pcb.lck"],
  ["books.gnucash", "books.gnucash.LCK"],
])("%s is in use beside %s, which alone is a file like any other", ([document, lock]) => {
  const uses = usesAmong([document, lock, "other.txt"]);
  expect([...uses.keys()]).toEqual([document, lock]);
  expect(describeUse(uses.get(document))).toContain(`${lock} is a lock file of`);
  expect(usesAmong([lock, "other.txt"]).size).toBe(0);
});

test("names that only look like locks hold nothing", () => {
  expect(usesAmong(["Cargo", "Cargo.lock", "000005.ldb", "000005.log", "report.docx", "~$port.docx"]).size).toBe(0);
});

test.for([
  ["big.zip", "big.zip.part"],
  ["big.zip", "big.Xy12-bCd.zip.part"],
  ["linux-6.1.tar.xz", "linux-6.Xy12AbCd.1.tar.xz.part"],
  ["big.zip", "big.zip.crdownload"],
  ["big.zip", "big.zip.download"],
  ["film.mkv", "film.mkv.!qB"],
])("%s waits beside %s only while it is empty", ([final, part]) => {
  expect([...usesAmong([final, part], [final]).keys()]).toEqual([part, final]);
  expect([...usesAmong([final, part]).keys()]).toEqual([part]);
});

test("aria2's download has its final name, and subtitles wait for their film", () => {
  expect([...usesAmong(["a.iso", "a.iso.aria2", "b.iso"]).keys()]).toEqual(["a.iso.aria2", "a.iso"]);
  expect([...usesAmong(["f.en.srt", "f.mkv.part", "g.srt"]).keys()]).toEqual(["f.mkv.part", "f.en.srt"]);
});

test.for(["move", "copy"])("with %s, a file that is open for writing waits with its companions", async (transfer) => {
  const tree = { "in/a.jpg": "a", "in/a.xmp": "ax", "in/b.jpg": "b", "in/b.xmp": "bx", "in/read.txt": "read" };
  const sandbox = sandboxOf({ ...tree, "other-name": { sameAs: "in/a.jpg" } }, { transfer });
  const closers = [hold(sandbox.path("other-name")), hold(sandbox.path("in/b.xmp"), "r+")];
  hold(sandbox.path("in/read.txt"), "r");
  await sandbox.apply();
  expect(sandbox.readTree("out")).toEqual({ "read.txt": "read" });
  for (const close of closers) close();
  await sandbox.apply();
  expect(Object.keys(sandbox.readTree("out"))).toEqual(["a.jpg", "a.xmp", "b.jpg", "b.xmp", "read.txt"]);
});

test.for(["tmpfs", "exfat", "xfs"])("an open file is known on %s", async (volume, context) => {
  const path = folderOn(context, volume);
  for (const name of ["open", "closed"]) fs.writeFileSync(`${path}/${name}`, name);
  hold(`${path}/open`);
  await sandboxOf({}, { source: { path } }).apply();
  expect(readTree(path)).toEqual({ open: "open" });
});

test("a shared writable mapping holds a file whose descriptor is closed, and a private one does not", async (context) => {
  needProgram(context, "python3");
  const sandbox = sandboxOf({ "in/shared": "shared", "in/private": "private" });
  const script = `
import ctypes, os, sys
for name, flags in ("in/shared", 1), ("in/private", 2):
    descriptor = os.open(name, os.O_RDWR)
    ctypes.CDLL(None).mmap(None, ctypes.c_size_t(1), 3, flags, descriptor, ctypes.c_long(0))
    os.close(descriptor)
print(flush=True)
sys.stdin.read()`;
  const child = spawn("python3", ["-c", script], { cwd: sandbox.root });
  onTestFinished(() => child.kill());
  await once(child.stdout, "data");
  expect(await sandbox.plan()).toEqual(["move in/private out/private"]);
});

test("a unit waits for what is open, locked or unfinished in it, but not for a saved page's scripts", async () => {
  const tree = {
    "in/open/deep/log": "log",
    "in/locked/a.odt": "a",
    "in/locked/.~lock.a.odt#": "me",
    "in/album/cd/2.flac.part": "2",
    "in/safari/b.zip.download/b.zip": "b",
    "in/page_files/app.js.download": "js",
  };
  const sandbox = sandboxOf(tree, { units: [{ depth: 1 }] });
  hold(sandbox.path("in/open/deep/log"));
  expect(await sandbox.plan()).toEqual(["move in/page_files out/page_files"]);
});

test("a locked document is copied without its lock file, and a unit with one is copied and undone", async () => {
  const tree = {
    "in/a.doc": "a",
    "in/~$a.doc": "me",
    "in/old/b.doc": "b",
    "in/old/~$b.doc": { content: "me", mtime: 1e12 },
  };
  const sandbox = sandboxOf(tree, { transfer: "copy", units: [{ depth: 1 }] });
  await sandbox.apply();
  expect(Object.keys(sandbox.readTree("out"))).toEqual(["a.doc", "old/b.doc", "old/~$b.doc"]);
  await sandbox.undo();
  expect(fs.existsSync(sandbox.path("out"))).toBe(false);
});

test("the plan, the report and explain tell what is in use, also where the lock file is excluded", async () => {
  const tree = { "in/a.odt": "a", "in/.~lock.a.odt#": "me", "in/b.zip": "", "in/b.zip.part": "b", "in/log": "log" };
  const sandbox = sandboxOf(tree, { source: { exclude: ["**/.*"] } });
  hold(sandbox.path("in/log"));
  const { inUse } = await leftBy(sandbox);
  expect(inUse.examples.sort()).toEqual(
    ["a.odt", "b.zip", "b.zip.part", "log"].map((name) => sandbox.path(`in/${name}`)),
  );
  const { stdout } = await sandbox.run("plan");
  expect(stdout).toContain("4 files in use");
  expect(stdout).not.toContain("match the config");
  expect((await sandbox.run("report", "--format", "md")).stdout).toContain("In use: 4");
  expect((await sandbox.run("explain", "in/log")).stdout).toContain(
    `(process ${process.pid}) has log open for writing`,
  );
  expect(await sandbox.json("explain", "in/b.zip")).toMatchObject({
    left: "inUse",
    inUse: "b.zip.part is an unfinished download",
  });
});

test("a placed file that is in use keeps its place, and still counts as content", async () => {
  const sandbox = sandboxOf({ "in/a.txt": "a", "in/b.txt": "b" });
  await sandbox.apply();
  hold(sandbox.path("out/a.txt"));
  expect(await leftBy(sandbox)).toEqual({});
  sandbox.write({ "in/again.txt": "a" });
  sandbox.configure({
    sources: [{ path: "in", transfer: "move" }],
    target: "out",
    rules: [{ layout: "new/{{name}}" }],
  });
  expect(await sandbox.plan()).toEqual(["note out/a.txt", "move out/b.txt out/new/b.txt"]);
  expect(await leftBy(sandbox)).toMatchObject({ inUse: { files: 1 }, duplicate: { files: 1 } });
});

test("a file in use is not overwritten", async () => {
  const sandbox = sandboxOf({ "in/a.txt": "new", "out/a.txt": "old" }, { conflicts: "overwrite" });
  hold(sandbox.path("out/a.txt"));
  await sandbox.apply();
  expect(sandbox.readTree("out")["a.txt"]).toBe("old");
});

test("a folder that holds an unfinished download waits with all in it, but the source itself does not", async () => {
  const waiting = { "in/show/1.mkv": "1", "in/show/2.mkv.!qB": "2", "in/show/extras/3.mkv": "3", "in/x.part": "x" };
  const sandbox = sandboxOf({ ...waiting, "in/show 2/4.mkv": "4", "in/5.mkv": "5" });
  await sandbox.run("apply", "--yes");
  expect(
    Object.keys(sandbox.readTree("in"))
      .map((path) => `in/${path}`)
      .sort(),
  ).toEqual(Object.keys(waiting));
  expect((await sandbox.json("explain", "in/show/1.mkv")).inUse).toBe("2.mkv.!qB is an unfinished download");
});
