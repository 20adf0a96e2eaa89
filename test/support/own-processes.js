// Each plan and each batch asks every process of the machine which files it has open, which in a small test takes longer
// than all else. So code in a test's own process asks only that and what it has started. A real command asks them all.
import fs from "node:fs";

const { readdirSync } = fs;
const childrenFile = (pid) => `/proc/${pid}/task/${pid}/children`;

function familyOf(pid) {
  try {
    return [pid, ...fs.readFileSync(childrenFile(pid), "utf8").split(" ").filter(Boolean).flatMap(familyOf)];
  } catch {
    return [];
  }
}

const asksForWriters = (path) => path === "/proc" && new Error().stack.includes("findWriters");

if (fs.existsSync(childrenFile(process.pid)))
  fs.readdirSync = (path, ...rest) =>
    asksForWriters(path) ? familyOf(String(process.pid)) : readdirSync(path, ...rest);
