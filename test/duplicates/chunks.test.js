import { expect, test } from "vitest";
import { noise } from "../../bench/trees.js";
import { createSandbox } from "../support/sandbox.js";

const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));

async function versionsIn(tree) {
  const sandbox = createSandbox({ tree });
  const { versions, groups } = await sandbox.json("dupes", "--chunks", ".");
  const short = (path) => path.slice(sandbox.root.length + 1);
  return { sandbox, groups, versions: versions.map((pair) => ({ ...pair, files: pair.files.map(short) })) };
}

test("an insertion near the start leaves the rest shared, and nothing is changed or grouped", async () => {
  const dump = noise("dump", 1_000_000);
  const tree = { old: dump, new: join(dump.subarray(0, 100), "abc", dump.subarray(100)), other: noise("other", 1e6) };
  const { versions, groups, sandbox } = await versionsIn(tree);
  expect([versions.map(({ files }) => files), groups]).toEqual([[["new", "old"]], []]);
  expect(versions[0].sharedBytes).toBeGreaterThan(998_000);
  expect(versions[0].sharedBytes).toBeLessThan(1_000_000);
  expect((await sandbox.run("dupes", "--chunks", ".")).stdout).toMatch(/99% the same \(.* shared\)\n +new\n +old\n/);
});

test("files are reported from 80%, with the share that they have in common", async () => {
  const tree = {};
  for (const percent of [50, 77, 83, 90, 97]) {
    const whole = noise(percent, 200_000);
    tree[`${percent}/a`] = whole;
    tree[`${percent}/b`] = join(noise(-percent, 2000 * (100 - percent)), whole.subarray(0, 2000 * percent));
  }
  const { versions } = await versionsIn(tree);
  expect(versions.map(({ files, share }) => [files[0].slice(0, 2), share])).toEqual(
    [97, 90, 83].map((percent) => [String(percent), expect.closeTo(percent / 100, 1.7)]),
  );
});

test("a text with scattered edits is found, and its exact copy is no version of it", async () => {
  const rows = Array.from({ length: 5000 }, (_, id) => `INSERT INTO orders VALUES (${id}, ${(id * 7919) % 1000});\n`);
  const edited = rows.map((row, id) => (id % 250 === 0 ? `${row}-- checked\n` : row));
  const { versions, groups } = await versionsIn({ a: rows.join(""), "a copy": rows.join(""), b: edited.join("") });
  expect([versions.map(({ files }) => files), groups.length]).toEqual([[["b", "a"]], 1]);
});

test("images that have only their zeros in common are not alike", async () => {
  const image = (name) => join(noise(name, 20_000), Buffer.alloc(2_000_000), noise(`${name} end`, 20_000));
  expect((await versionsIn({ a: image("a"), b: image("b") })).versions).toEqual([]);
});

test("each of many versions is paired once, and a shared header pairs nothing", async () => {
  const [header, body] = [noise("licence", 4000), noise("body", 20_000)];
  const tree = {};
  for (let number = 0; number < 100; number++) {
    tree[`versions/${number}`] = join(`version ${number}`, body);
    tree[`others/${number}`] = join(header, noise(number, 4000));
  }
  const { versions } = await versionsIn(tree);
  expect(versions.flatMap(({ files }) => files).filter((path) => path.startsWith("others"))).toEqual([]);
  expect(new Set(versions.map(({ files }) => files[1])).size).toBe(99);
  expect(versions).toHaveLength(99);
});
