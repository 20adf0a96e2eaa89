import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { join } from "node:path";
import { benchFolder, measure, refinery } from "./measure.js";

/** An empty folder with a config that brings all of `source`, copies too, to `out` under the paths that it has. */
export function createProject(source, { transfer = "copy", ...config } = {}) {
  const folder = join(benchFolder, "project");
  removeAndSync(folder);
  fs.mkdirSync(folder, { recursive: true });
  const whole = {
    version: 1,
    sources: [{ path: source, transfer }],
    target: "out",
    rules: [{ layout: "{{path}}" }],
    duplicates: { exact: "rename" },
    ...config,
  };
  fs.writeFileSync(join(folder, "refinery.config.yaml"), JSON.stringify(whole));
  return {
    folder,
    target: join(folder, "out"),
    run: (...args) => measure([...refinery, ...args], { cwd: folder }),
  };
}

/** The sync keeps one contestant from paying for what the one before has left unwritten. */
export function removeAndSync(folder) {
  execFileSync("rm", ["-rf", folder]);
  execFileSync("sync");
}

export function countFiles(folder) {
  const args = [folder, "-name", ".refinery*", "-prune", "-o", "-type", "f", "-printf", "."];
  return execFileSync("find", args, { maxBuffer: 2 ** 28 }).length;
}

export function requireSameTrees(original, copy) {
  execFileSync("diff", ["--recursive", "--brief", "--exclude=.refinery*", original, copy], { stdio: "inherit" });
}
