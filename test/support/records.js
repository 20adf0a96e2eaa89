import fs from "node:fs";
import { join } from "node:path";

/** The paths of the files of records in a target, oldest first. */
export function recordsFiles(target) {
  const top = join(target, ".refinery-records");
  const names = fs.existsSync(top) ? fs.readdirSync(top, { recursive: true }) : [];
  return names
    .filter((name) => name.endsWith(".jsonl"))
    .sort()
    .map((name) => join(top, name));
}

/** What a target's records say, read as the manual describes them and with none of the product's code. */
export function recordsIn(target) {
  const records = new Map();
  for (const file of recordsFiles(target)) {
    const lines = fs.readFileSync(file, "utf8").trimEnd().split("\n").map(JSON.parse);
    for (const { key, record } of lines.slice(1, -1)) records.set(key, record);
  }
  // The order of the lines has no meaning, and a key starts with its record's number.
  return [...records].sort(([a], [b]) => parseInt(a) - parseInt(b)).flatMap(([, record]) => record ?? []);
}
