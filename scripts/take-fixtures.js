// Takes the state and plan in test/fixtures/format-1 again. Once a release has written that format, they must stay.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { CONFIG, FIXTURES, JOURNAL, ROOT, TREE } from "../test/store/format-1.js";
import { CLI, writeTree } from "../test/support/sandbox.js";

const refinery = (...args) => execFileSync(process.execPath, [CLI, ...args], { cwd: ROOT, stdio: "inherit" });

fs.mkdirSync(ROOT);
try {
  writeTree(ROOT, { ...TREE, "refinery.config.yaml": JSON.stringify(CONFIG) });
  refinery("plan", "--out", "saved.plan");
  refinery("apply", "saved.plan");
  fs.mkdirSync(FIXTURES, { recursive: true });
  fs.copyFileSync(join(ROOT, "saved.plan"), join(FIXTURES, "saved.plan"));
  fs.writeFileSync(join(FIXTURES, "journal.mdb.gz"), gzipSync(fs.readFileSync(join(ROOT, JOURNAL))));
  execFileSync("tar", ["--format=posix", "-czf", join(FIXTURES, "applied.tar.gz"), "in", "card", "out"], { cwd: ROOT });
} finally {
  fs.rmSync(ROOT, { recursive: true });
}
