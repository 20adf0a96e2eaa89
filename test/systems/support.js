// The tests in this folder use the command as people do, on any system. They run on Node's own test runner, as that
// also works under wine.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, sep } from "node:path";
import sharp from "sharp";

const CLI = join(import.meta.dirname, "../../dist/cli.js");
const LONG_AGO = new Date("2020-06-15T12:00:00Z");

/** On Windows a process that has ended can hold its files a moment longer. A leftover fails no test. */
const remove = (folder) => fs.promises.rm(folder, { recursive: true, maxRetries: 5 }).catch(() => undefined);

/** A folder that is removed when the test ends. */
export function scratch(test, parent = tmpdir()) {
  const folder = fs.realpathSync.native(fs.mkdtempSync(join(parent, "refinery-")));
  test.after(() => remove(folder));
  return folder;
}

/** The folder that a variable names. Without it, the test is skipped. */
export function folderNamedBy(test, variable) {
  if (process.env[variable] === undefined) test.skip(`needs ${variable} to name a folder`);
  return process.env[variable];
}

export function write(root, tree) {
  for (const [name, content] of Object.entries(tree)) {
    const path = join(root, name);
    fs.mkdirSync(dirname(path), { recursive: true });
    fs.writeFileSync(path, content);
    fs.utimesSync(path, LONG_AGO, LONG_AGO);
  }
}

export const configure = (root, config) =>
  fs.writeFileSync(join(root, "refinery.config.yaml"), JSON.stringify({ version: 1, ...config }));

/** Each file's digest, time and mode by its path. Temporary files show up, but no other of Refinery's own. */
export function filesIn(root, below = "") {
  const files = {};
  for (const name of fs.readdirSync(join(root, below)).sort()) {
    if (/^\.refinery(-id|-records|-trash)?$/.test(name)) continue;
    const [path, stats] = [below + name, fs.lstatSync(join(root, below, name))];
    if (stats.isDirectory()) Object.assign(files, filesIn(root, `${path}/`));
    else {
      const digest = createHash("sha256").update(fs.readFileSync(join(root, path)));
      files[path] = `${digest.digest("hex")} ${Math.round(stats.mtimeMs)} ${stats.mode.toString(8)}`;
    }
  }
  return files;
}

export const namesIn = (root) => Object.keys(filesIn(root));

export function photo(taken, red) {
  return sharp({ create: { width: 64, height: 48, channels: 3, background: { r: red, g: 90, b: 160 } } })
    .withExif({ IFD0: { Make: "Test" }, IFD2: { DateTimeOriginal: taken } })
    .jpeg()
    .toBuffer();
}

export function start(cwd, args, more = {}) {
  const env = { ...process.env, NO_COLOR: "1", XDG_CACHE_HOME: join(cwd, ".refinery"), ...more };
  // Files, as wine does not always tell when a pipe has ended.
  const folder = fs.mkdtempSync(join(tmpdir(), "refinery-output-"));
  const files = ["stdout", "stderr"].map((name) => join(folder, name));
  const descriptors = files.map((file) => fs.openSync(file, "w"));
  const child = spawn(process.execPath, [CLI, ...args], { cwd, env, stdio: ["ignore", ...descriptors] });
  for (const descriptor of descriptors) fs.closeSync(descriptor);
  const ended = once(child, "exit").then(async ([code]) => {
    const [stdout, stderr] = files.map((file) => fs.readFileSync(file, "utf8"));
    await remove(folder);
    return { code, stdout, stderr };
  });
  return { child, ended };
}

/** Runs the command, whatever its exit code. No path may show in the form that Refinery has inside. */
export async function attempt(cwd, ...args) {
  const result = await start(cwd, args).ended;
  if (sep === "\\") assert.doesNotMatch(result.stdout + result.stderr, /(?<!\/)\/([A-Z]:|\\\\)/);
  return result;
}

export async function run(cwd, ...args) {
  const result = await attempt(cwd, ...args);
  assert.equal(result.code, 0, `refinery ${args.join(" ")}\n${result.stderr}${result.stdout}`);
  return result;
}

export const json = async (cwd, ...args) => JSON.parse((await run(cwd, ...args, "--json")).stdout);

/** The operations of a new plan. */
export async function planned(cwd) {
  const [, ...lines] = (await run(cwd, "plan", "--json")).stdout.trim().split("\n");
  return lines.map((line) => JSON.parse(line));
}

export async function until(isDone, what) {
  for (const deadline = Date.now() + 120_000; !isDone(); await new Promise((resolve) => setTimeout(resolve, 5)))
    assert.ok(Date.now() < deadline, `Waited in vain for ${what}.`);
}
