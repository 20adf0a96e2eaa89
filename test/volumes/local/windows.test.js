// What wine cannot show, on a stand-in for the calls of Windows.
import fs from "node:fs";
import { expect, test } from "vitest";
import { isSameInode } from "../../../dist/volumes/disk.js";
import { localDisk } from "../../../dist/volumes/local/disk.js";
import { windowsDisk } from "../../../dist/volumes/local/windows/disk.js";
import { createRetry } from "../../../dist/volumes/local/windows/retry.js";
import { covers } from "../../../dist/volumes/tree.js";
import { systemError } from "../../faults/disks.js";
import { onWindows } from "../../faults/windows-disk.js";
import { createSandbox } from "../../support/sandbox.js";

const over = (calls) => windowsDisk({ ...localDisk, ...calls }, createRetry(), () => false);

test("a file that is held for a moment is moved all the same", () => {
  const { path, readTree } = createSandbox({ tree: { a: "a" } });
  let tries = 0;
  onWindows(localDisk, { isHeld: () => ++tries < 4 }).rename(path("a"), path("b"));
  expect(readTree()).toEqual({ b: "a" });
});

test("a held file is waited for once, and the next ones hardly at all", () => {
  let waited = 0;
  const retry = createRetry((milliseconds) => (waited += milliseconds));
  const waitFor = (code) => {
    waited = 0;
    const call = () => {
      throw systemError(code);
    };
    expect(() => retry(["EBUSY"], call)).toThrow(code);
    return waited;
  };
  expect([waitFor("EIO"), waitFor("EBUSY"), waitFor("EBUSY")]).toEqual([0, 1575, 25]);
});

test("no link or junction is opened, written through or created through", () => {
  const tree = { a: "a", link: { link: "a" }, dead: { link: "nowhere" } };
  const { path, readTree } = createSandbox({ tree });
  // As on Windows, these follow a link.
  const follow = (file) => fs.writeFileSync(file, "followed");
  const disk = over({ open: follow, append: follow, create: follow });
  expect(() => disk.open(path("link"))).toThrow("it is a link");
  expect(() => disk.append(path("link"), "x")).toThrow("it is a link");
  expect(() => disk.create(path("dead"), 0o666)).toThrow("the name is taken");
  expect(readTree()).toEqual(tree);
});

test.each([
  ["..\\2020\\a.jpg", "../2020/a.jpg"],
  ["D:\\Photos\\", "/D:/Photos"],
])("the link %s is read as %s", (text, read) => {
  expect(over({ readLink: () => text }).readLink("/C:/link")).toBe(read);
});

test("two ids that are one number as doubles stay apart", () => {
  const ids = { "/C:/a": (0x7fffn << 48n) + 40n, "/C:/b": (0x7fffn << 48n) + 41n };
  const disk = over({ scan: (path) => ({ inode: Number(ids[path]) }), stat: (path) => ({ inode: ids[path] }) });
  expect(Number(ids["/C:/a"])).toBe(Number(ids["/C:/b"]));
  expect(Object.keys(ids).map((path) => disk.scan(path).inode)).toEqual([40, 41]);
});

test.each([0n, -1n])("files of a share that all have the id %d are not one file", (inode) => {
  const disk = over({ stat: () => ({ inode, device: 1 }) });
  expect(isSameInode(disk.stat("/Z:/a"), disk.stat("/Z:/b"))).toBe(false);
  expect(isSameInode(disk.stat("/Z:/a"), disk.stat("/Z:/A"))).toBe(true);
});

test("an edited file on a cloned disk does not pass for its original, though their ids are the same", () => {
  const { path } = createSandbox({ tree: { original: "old", same: "old", edited: "new", emptied: "" } });
  fs.utimesSync(path("edited"), 1, 1);
  const disk = over({ stat: (file) => ({ ...localDisk.stat(file), inode: 40n, device: 1 }) });
  const isHeldBy = (name) => covers(disk, path(name), path("original"));
  expect(["same", "edited", "emptied"].map(isHeldBy)).toEqual([true, false, false]);
});
