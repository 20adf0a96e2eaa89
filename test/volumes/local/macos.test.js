// A stand-in for macOS, from Apple's manual pages.
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { expect, test, vi } from "vitest";
import { cleanName } from "../../../dist/planner/file-names.js";
import { drivesOf } from "../../../dist/volumes/local/backing.js";
import { inspectVolume } from "../../../dist/volumes/local/abilities.js";
import { USUAL_FOLDERS } from "../../../dist/volumes/local/conventions.js";
import { localDisk } from "../../../dist/volumes/local/disk.js";
import { hasStableInodes } from "../../../dist/volumes/local/file-systems.js";
import { macDisk } from "../../../dist/volumes/local/macos/disk.js";
import { parseMounts, readMacMounts } from "../../../dist/volumes/local/macos/mounts.js";
import { birthOf, isAlive } from "../../../dist/volumes/local/processes.js";
import { networkShareAt } from "../../../dist/volumes/local/shares.js";
import { applyMetadata } from "../../../dist/volumes/metadata.js";
import { release } from "../../../dist/volumes/release.js";
import { needProgram } from "../../support/needs.js";
import { createSandbox, scratchFolder } from "../../support/sandbox.js";

vi.mock("../../../dist/volumes/local/system.js", () => ({ SYSTEM: "macos" }));
vi.mock("../../../dist/volumes/local/macos/mounts.js", async (original) => ({
  ...(await original()),
  readMacMounts: vi.fn(() => []),
}));

const mountAs = (type, folder = scratchFolder()) => {
  readMacMounts.mockReturnValue(parseMounts(`/dev/disk4s1 on ${folder} (${type}, local, nodev)\n`));
  return folder;
};

test("the list of mounts is read", () => {
  const mounts = parseMounts(`/dev/disk3s1s1 on / (apfs, sealed, local, read-only, journaled)
map auto_home on /System/Volumes/Data/home (autofs, automounted, nobrowse)
/dev/disk4s1 on /Volumes/Turn on (old) (msdos, local, nodev, nosuid, noowners)
//ann@nas._smb._tcp.local/photos on /Volumes/photos (smbfs, nodev, nosuid, mounted by ann)
`);
  expect(mounts.map(({ path, type }) => [path, type])).toEqual([
    ["/Volumes/photos", "smb"],
    ["/Volumes/Turn on (old)", "fat"],
    ["/System/Volumes/Data/home", "autofs"],
    ["/", "apfs"],
  ]);
  expect(mounts.slice(1, 2).flatMap(drivesOf)).toEqual(["/dev/disk4"]);
});

test("each volume is judged by its true type", () => {
  expect(inspectVolume(mountAs("msdos"), false)).toMatchObject({ largestFile: 2 ** 32 - 1, symlinks: false });
  expect(["apfs", "exfat", "smbfs"].map((type) => hasStableInodes(mountAs(type)))).toEqual([true, false, false]);
  expect(networkShareAt(mountAs("smbfs"))).toBe("smb");
  expect(USUAL_FOLDERS.videos).toBe("~/Movies");
});

test("on HFS+, a placed file is listed under the name that it was given", () => {
  // HFS+ leaves the Ohm sign alone, which Unicode would change.
  const respell = (name) =>
    name
      .split("\u2126")
      .map((part) => part.normalize("NFD"))
      .join("\u2126");
  const volume = inspectVolume(mountAs("hfs"), false);
  const names = ["Cafe\u0301.jpg", "Zo\u00eb \u2126.jpg", "\ud55c.jpg"].map((name) => cleanName(name, volume));
  const stored = names.map(respell);
  const calls = { list: () => stored, stat: (path) => (stored.includes(respell(path.slice(1))) ? {} : undefined) };
  expect(macDisk(calls, () => ({ type: "hfs" })).list("/")).toEqual(names);
  expect(macDisk(calls, () => ({ type: "apfs" })).list("/")).toEqual(stored);
});

test("the files of a journaling volume share one flush, and its failure", async () => {
  const mountAt = (path) => ({ path: path.slice(0, 2), type: path.startsWith("/x") ? "exfat" : "apfs" });
  const flushed = [];
  const calls = {
    stat: (path) => (path.endsWith("gone") ? undefined : { type: path.endsWith("folder") ? "folder" : "file" }),
    async flush(paths) {
      flushed.push(...paths);
      return new Map(paths.filter((path) => path.startsWith("/b")).map((path) => [path, "EIO"]));
    },
  };
  const paths = ["/a/1", "/a/2", "/a/folder", "/a/gone", "/b/1", "/b/2", "/x/1", "/x/2"];
  const failures = await macDisk(calls, mountAt).flush(paths);
  expect(flushed.sort()).toEqual(["/a/1", "/a/folder", "/a/gone", "/b/1", "/x/1", "/x/2"]);
  expect(Object.fromEntries(failures)).toEqual({ "/b/1": "EIO", "/b/2": "EIO" });
});

test("a unit leaves exFAT, though each of its files takes its ._ file along", () => {
  const unitAt = (top) =>
    Object.fromEntries(["a", "._a", "b", "._b", "c", "._c"].map((name) => [`${top}/${name}`, name]));
  const { path, readTree } = createSandbox({ tree: { ...unitAt("old"), ...unitAt("new") } });
  const unlink = (file) => {
    localDisk.unlink(file);
    fs.rmSync(file.replace(/[^/]+$/, "._$&"), { force: true });
  };
  const disk = macDisk({ ...localDisk, unlink }, () => ({ type: "exfat" }));
  expect(release(disk, { path: path("old"), aside: path("aside"), proof: { twin: path("new") } })).toBeUndefined();
  expect(readTree()).toEqual(unitAt("new"));
  expect(() => disk.unlink(path("missing"))).toThrow("ENOENT");
});

test("a copy gets the creation time, and a volume that does not take it is found out", () => {
  const { path } = createSandbox({ tree: { a: "a" } });
  let created = Infinity;
  const mac = {
    ...localDisk,
    stat: (file) => ({ ...localDisk.stat(file), created }),
    setModified(file, mtime) {
      created = Math.min(created, mtime);
      localDisk.setModified(file, mtime);
    },
  };
  const wanted = { created: 1e15, mtime: 1.2e15 };
  expect(applyMetadata(mac, path("a"), wanted)).toMatchObject({ stat: wanted, unheld: undefined });
  expect(applyMetadata(localDisk, path("a"), wanted).unheld).toEqual({ created: 1e15 });
});

test("a lock is told from that of an earlier process with its number, without /proc", async (context) => {
  needProgram(context, "/bin/ps");
  const child = spawn(process.execPath, ["--eval", "setTimeout(() => {}, 60_000)"]);
  const birth = birthOf(child.pid);
  expect(birth).toMatch(/\d\d:\d\d:\d\d/);
  expect([birth, "Mon Jan 1 00:00:00 2001"].map((each) => isAlive("", child.pid, each))).toEqual([true, false]);
  child.kill();
  await once(child, "exit");
  expect(isAlive("", child.pid, birth)).toBe(false);
});
