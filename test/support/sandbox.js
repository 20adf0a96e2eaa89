import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { onTestFinished } from "vitest";
import { decodeName, nativePath } from "../../dist/model/paths.js";

export const CLI = join(import.meta.dirname, "../../dist/cli.js");

/** A folder that is removed when the test ends. */
export function scratchFolder(parent = tmpdir()) {
  const folder = fs.realpathSync(fs.mkdtempSync(join(parent, "refinery-test-")));
  onTestFinished(() => removeTree(folder));
  return folder;
}

export function removeTree(folder) {
  const open = (path) => {
    if (!fs.lstatSync(nativePath(path), { throwIfNoEntry: false })?.isDirectory()) return;
    fs.chmodSync(nativePath(path), 0o700);
    for (const name of fs.readdirSync(nativePath(path), "buffer")) open(`${path}/${decodeName(name)}`);
  };
  if (process.getuid() !== 0) open(folder);
  fs.rmSync(nativePath(folder), { recursive: true, force: true });
}

/**
 * Writes a tree. A value is a file's text or bytes, `null` for an empty folder, `{ link }` for a symlink,
 * `{ sameAs }` for a hard link, or `{ content, mtime, mode }`.
 */
export function writeTree(root, tree) {
  for (const [name, value] of Object.entries(tree)) {
    const path = nativePath(`${root}/${name}`);
    fs.mkdirSync(value === null ? path : nativePath(dirname(`${root}/${name}`)), { recursive: true });
    if (value === null) continue;
    const entry = typeof value === "string" || Buffer.isBuffer(value) ? { content: value } : value;
    if (entry.link !== undefined) fs.symlinkSync(entry.link, path);
    else if (entry.sameAs !== undefined) fs.linkSync(nativePath(`${root}/${entry.sameAs}`), path);
    else fs.writeFileSync(path, entry.content);
    if (entry.mode !== undefined) fs.chmodSync(path, entry.mode);
    if (entry.mtime !== undefined) fs.lutimesSync(path, new Date(entry.mtime), new Date(entry.mtime));
  }
}

const isOwn = (name) => /^\.refinery(-id|-records|-trash|ignore)?$|^refinery\.config\.|\.plan$/.test(name);

/** Calls `visit(path below root, whole path, stats, names inside)` for all but Refinery's lasting files. */
export function eachEntry(root, visit, skips = isOwn, dir = "") {
  const names = fs
    .readdirSync(nativePath(`${root}/${dir}`), "buffer")
    .map(decodeName)
    .filter((name) => !skips(name))
    .sort();
  for (const name of names) {
    const path = nativePath(`${root}/${dir}${name}`);
    const stats = fs.lstatSync(path, { bigint: true });
    visit(dir + name, path, stats, stats.isDirectory() ? eachEntry(root, visit, skips, `${dir}${name}/`) : []);
  }
  return names;
}

/** The tree in the form that `writeTree` takes. Temporary files show up in it; the config, plans, state and trash do not. */
export function readTree(root, skips) {
  const tree = {};
  const visit = (name, path, stats, inside) => {
    if (stats.isSymbolicLink()) tree[name] = { link: fs.readlinkSync(path, "utf8") };
    else if (stats.isFile()) tree[name] = fs.readFileSync(path, "utf8");
    else if (inside.length === 0) tree[name] = stats.isDirectory() ? null : "special";
  };
  eachEntry(root, visit, skips);
  return tree;
}

export const digestOf = (path) => createHash("sha256").update(fs.readFileSync(path)).digest("hex");

/** Every path with its bytes' digest, its time in microseconds and its mode, folders included. */
export function snapshot(root, { folderTimes = true } = {}) {
  const entries = {};
  eachEntry(root, (name, path, stats) => {
    const what = stats.isFile() ? digestOf(path) : stats.isSymbolicLink() ? `-> ${fs.readlinkSync(path)}` : "folder";
    const time = stats.isDirectory() && !folderTimes ? "" : stats.mtimeNs / 1000n;
    entries[name] = `${what} ${time} ${(stats.mode & 0o7777n).toString(8)}`;
  });
  return entries;
}

/** The digests of all content below `root`, under whatever name, the trash included. */
export function contents(root) {
  const digests = new Set();
  const skips = (name) => /^\.refinery(-id|-records|-manifest\.jsonl)?$|^refinery\.config\.|\.plan$/.test(name);
  eachEntry(root, (_name, path, stats) => stats.isFile() && digests.add(digestOf(path)), skips);
  return digests;
}

/** Starts the real command. `result` gives its exit code and output. */
export function startCommand(args, { env, ...options } = {}) {
  const child = spawn(process.execPath, [CLI, ...args], {
    stdio: ["ignore", "pipe", "pipe"],
    env: { ...process.env, TZ: "UTC", NO_COLOR: "1", FORCE_COLOR: undefined, ...env },
    ...options,
  });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) child[name].setEncoding("utf8").on("data", (text) => (output[name] += text));
  const result = new Promise((resolve) => child.on("close", (code, signal) => resolve({ code, signal, ...output })));
  return { child, result };
}

function dedent(text) {
  const indent = /^\n( *)/.exec(text)?.[1] ?? "";
  return text.replaceAll(`\n${indent}`, "\n").trimStart();
}

/** A real folder with a tree and a config, which is YAML text or an object, and the real command to run in it. */
export function createSandbox({ tree = {}, config, root = scratchFolder(), env } = {}) {
  const sandbox = {
    root,
    configFile: join(root, "refinery.config.yaml"),
    planFile: join(root, "saved.plan"),
    path: (name) => join(root, name),
    write: (entries) => writeTree(root, entries),
    remove: (name) => removeTree(join(root, name)),
    configure(text) {
      fs.writeFileSync(
        sandbox.configFile,
        typeof text === "string" ? dedent(text) : JSON.stringify({ version: 1, ...text }),
      );
    },
    readTree: (name = "") => readTree(join(root, name)),
    snapshot: (options) => snapshot(root, options),
    start: (...args) =>
      startCommand(args, { cwd: root, env: { XDG_CACHE_HOME: join(root, ".refinery/user-cache"), ...env } }),
    /** Gives `{ code, stdout, stderr }`, whatever the exit code. */
    attempt: (...args) => sandbox.start(...args).result,
    /** Throws unless the exit code is 0. */
    async run(...args) {
      const result = await sandbox.attempt(...args);
      if (result.code !== 0)
        throw new Error(`refinery ${args.join(" ")} exited with ${result.code}:\n${result.stderr}${result.stdout}`);
      return result;
    },
    json: async (...args) => JSON.parse((await sandbox.run(...args, "--json")).stdout),
    /** The operations of a new plan, with paths from the sandbox's root. */
    async operations(...args) {
      const { stdout } = await sandbox.run("plan", "--json", ...args);
      return stdout
        .trim()
        .split("\n")
        .slice(1)
        .map((line) => JSON.parse(line.replaceAll(`"${root}/`, '"')));
    },
  };
  sandbox.write(tree);
  if (config !== undefined) sandbox.configure(config);
  return sandbox;
}
