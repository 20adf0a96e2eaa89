import fs from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { identifyContent } from "../../dist/duplicates/exact/identify.js";
import { Reader } from "../../dist/facts/reader.js";
import { VERY_MANY_FILES } from "../../dist/model/item-table.js";
import { Progress } from "../../dist/model/progress.js";
import { Cache } from "../../dist/store/cache.js";
import { Pool } from "../../dist/workers/pool.js";
import { digestOf, scratchFolder, writeTree } from "../support/sandbox.js";

// The digests of "01830" and "03287" have the same first three bytes.
const TREE = {
  a: "again",
  b: "01830",
  c: "other",
  d: "again",
  e: "03287",
  f: "four",
  g: "four",
  h: "again",
  i: "",
  j: "",
};

/** `rows` says how large the scan is taken to be. */
async function scan(path, state, rows) {
  const [pool, cache] = [new Pool({}), state && (await Cache.open(state, () => undefined))];
  const phases = [];
  const reader = new Reader(pool, cache, new Progress({ onEvent: ({ phase }) => phases.push(phase) }));
  const folder = { path, dir: "", device: 1, stableInodes: true };
  const items = Object.keys(TREE).map((name) => {
    const { size, ino } = fs.statSync(join(path, name));
    return reader.table.add(folder, name, "file", { size, mtime: 0, ctime: 0, inode: ino }, "incoming");
  });
  while (reader.table.length < rows) reader.table.add(folder, "unread", "file", items[0], "incoming");
  onTestFinished(() => pool.close());
  const sets = (await identifyContent(items, reader)).map((set) => set.map(({ name }) => name).join(""));
  const digest = reader.known(items[2], "sha256");
  await cache?.close();
  return { sets, digest, hasHashed: phases.includes("Hashing") };
}

test.each([0, VERY_MANY_FILES])("a scan of %i more files finds the same sets, and hashes them once", async (rows) => {
  const [path, state] = [scratchFolder(), scratchFolder()];
  writeTree(path, TREE);
  expect(digestOf(join(path, "b")).slice(0, 6)).toBe(digestOf(join(path, "e")).slice(0, 6));
  const [sets, digest] = [["adh", "fg"], digestOf(join(path, "c"))];
  expect(await scan(path, undefined, rows)).toEqual({ sets, digest: undefined, hasHashed: false });
  expect(await scan(path, state, rows)).toEqual({ sets, digest, hasHashed: true });
  expect(await scan(path, state, rows)).toEqual({ sets, digest, hasHashed: false });
});
