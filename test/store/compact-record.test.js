import { expect, test } from "vitest";
import { digestOfRecord, recordCompactor } from "../../dist/model/compact-record.js";
import { unpackDigest } from "../../dist/model/digest.js";

const sha256 = "00ff80".repeat(10) + "7f0a";
const origin = { source: "in", path: "old/a.jpg", size: 5, mtime: 1e15 };
const plain = { root: "mark", path: "2020/a.jpg", size: 5, mtime: 1e15, arrived: 1e12, sha256, origins: [origin] };

test.each([
  ["nothing special", plain],
  ["a bare digest", { ...plain, bare: "0a".repeat(16) }],
  ["no digest", { ...plain, sha256: undefined }],
  ["a role in place of a digest", { ...plain, sha256: undefined, role: "twin" }],
  ["a trashed file", { ...plain, gone: true }],
  ["a sidecar's facts", { ...plain, carried: { albums: ["Trip"] } }],
  ["a time that was set", { ...plain, mtime: 2e15 }],
  ["an edit", { ...plain, size: 6 }],
  ["an origin's birth time", { ...plain, origins: [{ ...origin, created: 9e14 }] }],
  ["two origins", { ...plain, origins: [origin, { ...origin, path: "copy.jpg" }] }],
  ["no origin", { ...plain, origins: [] }],
])("a record with %s reads the same once it is made small", (_what, record) => {
  const small = recordCompactor()(JSON.parse(JSON.stringify(record)));
  for (const [key, value] of Object.entries(record)) expect(small[key], key).toEqual(value);
  expect(small.bare).toBe(record.bare);
  const digest = digestOfRecord(small);
  expect(digest && unpackDigest(digest)).toBe(record.sha256);
});

test("thousands of records from several places keep their own values", () => {
  const records = Array.from({ length: 3000 }, (_, n) => ({
    ...plain,
    root: `mark ${n >> 9}`,
    arrived: n,
    mtime: 1e15 + n,
    sha256: n % 700 === 0 ? undefined : n.toString(16).padStart(64, "f"),
    origins: [{ ...origin, source: `in ${n >> 8}`, mtime: 1e15 + n }],
  }));
  const small = JSON.parse(JSON.stringify(records)).map(recordCompactor());
  const keys = Object.keys(plain);
  expect(small.map((record) => Object.fromEntries(keys.map((key) => [key, record[key]])))).toEqual(records);
});
