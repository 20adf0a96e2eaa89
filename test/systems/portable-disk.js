// One visit of a library's disk to a computer that has never seen it: `node portable-disk.js DISK first|second|third`.
// Each visit may be on another system. Its files are those of all visits so far, and only its own may be new.
import assert from "node:assert/strict";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { configure, namesIn, planned, run, write } from "./support.js";

const VISITS = ["first", "second", "third"];
const [disk, visit] = process.argv.slice(2);
const names = VISITS.slice(0, VISITS.indexOf(visit) + 1).map((name) => `Café/${name}.txt`);
const [root, library] = [fs.mkdtempSync(join(tmpdir(), "refinery-")), join(disk, "Library")];
try {
  write(join(root, "in"), Object.fromEntries(names.map((name) => [name, name])));
  // A new layout moves only the files that are known as managed.
  const rules = [{ name: "all", layout: `${visit}/{{path}}` }];
  configure(root, { id: "travels", sources: ["in"], target: library, rules });
  const kinds = (await planned(root)).map(({ op }) => op).sort();
  assert.deepEqual(kinds, ["copy", ...names.slice(1).map(() => "move")]);
  await run(root, "apply", "--yes");
  assert.deepEqual(
    namesIn(library),
    names.map((name) => `${visit}/${name}`),
  );
  assert.match((await run(root, "verify")).stdout, new RegExp(`^${names.length} files? intact`));
  console.log(`The ${visit} visit of the disk, on ${process.platform}, found all its records.`);
} finally {
  fs.rmSync(root, { recursive: true, force: true });
}
