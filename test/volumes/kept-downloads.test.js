import { randomBytes } from "node:crypto";
import fs from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { KEPT_BLOCK, KEPT_PART, KeptDownloads, prepareDownloads } from "../../dist/volumes/kept-downloads.js";
import { scratchFolder } from "../support/sandbox.js";

const [SOURCE, FILE] = ["/rclone:nas/in", "/rclone:nas/in/a"];
const VERSION = { size: 100 * KEPT_PART + 2 * KEPT_BLOCK + 5, mtime: 1.5e15 };
const END = 100 * KEPT_PART + KEPT_BLOCK;
const bytes = randomBytes(KEPT_BLOCK + 5);

function prepare() {
  const state = scratchFolder();
  const setup = prepareDownloads(state, [SOURCE]);
  const files = () => fs.readdirSync(setup.folder).map((name) => join(setup.folder, name));
  return { state, setup, files, kept: new KeptDownloads(setup) };
}

test("the end of a large file is kept by itself, and only for that version", () => {
  const { kept, files } = prepare();
  kept.add(FILE, VERSION, END, bytes);
  expect(kept.read(FILE, VERSION, END, bytes.length).equals(bytes)).toBe(true);
  expect(fs.statSync(files()[0]).size).toBeLessThan(3 * KEPT_BLOCK);
  expect(kept.read(FILE, VERSION, END - KEPT_BLOCK, 2 * KEPT_BLOCK)).toHaveLength(0);
  expect(kept.lacking(FILE, VERSION, END - KEPT_BLOCK, 2 * KEPT_BLOCK)).toBe(KEPT_BLOCK);
  expect(kept.read(FILE, { ...VERSION, mtime: 1.6e15 }, END, bytes.length)).toHaveLength(0);
});

test("nothing is kept of a target's file, of one that has just changed, or beyond the room", () => {
  const { kept, files, setup } = prepare();
  kept.add("/rclone:nas/library/a", VERSION, END, bytes);
  vi.setSystemTime(VERSION.mtime / 1000 + 500);
  kept.add(FILE, VERSION, END, bytes);
  vi.useRealTimers();
  setup.adds.room[0] = 1;
  kept.add(FILE, VERSION, END, bytes);
  expect(files()).toEqual([]);
});

test("what no apply came for goes after a week", () => {
  const { kept, files, state } = prepare();
  for (const name of ["a", "b"]) kept.add(`${SOURCE}/${name}`, VERSION, END, bytes);
  const [old, recent] = files();
  fs.utimesSync(old, 0, Date.now() / 1000 - 8 * 86_400);
  prepareDownloads(state, [SOURCE]);
  expect(files()).toEqual([recent]);
});
