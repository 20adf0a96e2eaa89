import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { join } from "node:path";
import { benchFolder, measure, refinery } from "./measure.js";

function emptyProject() {
  const folder = join(benchFolder, "project");
  removeAndSync(folder);
  fs.mkdirSync(folder, { recursive: true });
  return { folder, target: join(folder, "out"), run: (...args) => measure([...refinery, ...args], { cwd: folder }) };
}

/** An empty folder with a config that brings all of `source`, copies too, to `out` under the paths that it has. */
export function createProject(source, { transfer = "copy", ...config } = {}) {
  const project = emptyProject();
  const whole = {
    version: 1,
    sources: [{ path: source, transfer }],
    target: "out",
    rules: [{ layout: "{{path}}" }],
    duplicates: { exact: "rename" },
    ...config,
  };
  fs.writeFileSync(join(project.folder, "refinery.config.yaml"), JSON.stringify(whole));
  return project;
}

/** An empty folder with the config that `init` writes. */
export function createPresetProject(preset, source) {
  const project = emptyProject();
  project.run("init", "--preset", preset, "--source", source, ...(preset === "dedupe" ? [] : ["--target", "out"]));
  return project;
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
