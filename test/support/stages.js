import fs from "node:fs";
import { loadSettings } from "../../dist/config/load.js";
import { applyFile } from "../../dist/engine/apply.js";
import { purge } from "../../dist/engine/purge.js";
import { undo } from "../../dist/engine/undo.js";
import { findDuplicates, plan, UserError } from "../../dist/index.js";
import { Progress } from "../../dist/model/progress.js";
import { createLibrarySandbox } from "./library.js";
import { readTree, startCommand } from "./sandbox.js";

/** A config that brings all of `in` to `out`. */
export const sorting = (transfer, layout = "{{name}}", more = {}) => ({
  sources: [{ path: "in", transfer }],
  target: "out",
  rules: [{ name: "all", layout }],
  ...more,
});

/** A config that deals with the duplicates in some folders where they are. */
export const deduping = (paths, exact = "trash", more = {}) => ({
  sources: paths.map((path, index) => ({ path, name: `source${index}`, transfer: "move" })),
  keep: ["source-order"],
  duplicates: { exact },
  ...more,
});

/**
 * A library sandbox in which a test can step in between plan and apply, and in which a stage may fail.
 * Each `try…` gives all that was said, a line for each warning, problem or error. `session` can have a `disk`.
 */
export function createStagedSandbox(options) {
  const sandbox = createLibrarySandbox(options);
  const settings = () => loadSettings({ file: sandbox.configFile });
  const saidBy = async (stage, session) => {
    const lines = [];
    const onEvent = ({ type, level, message }) => type === "notice" && lines.push(`${level}: ${message}`);
    try {
      await stage({ progress: new Progress({ onEvent }), ...session }, onEvent);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      lines.push(`error: ${error.message}`);
    }
    return lines.join("\n").replaceAll(`${sandbox.root}/`, "");
  };
  return {
    ...sandbox,
    settings,
    save: () => sandbox.plan({ out: sandbox.planFile }),
    tryPlan: () => saidBy(async (_, onEvent) => plan(await sandbox.load(), { out: sandbox.planFile, onEvent })),
    tryApply: (session) => saidBy((own) => applyFile(sandbox.planFile, own), session),
    tryUndo: (session) => saidBy(async (own) => undo(await settings(), own), session),
    tryPurge: (flags, session) => saidBy(async (own) => purge(await settings(), own, flags), session),
    /** Gives each group's paths, the keeper first. */
    async groups() {
      const { groups } = await findDuplicates(await sandbox.load());
      return groups.map(({ files }) => files.map((path) => path.replace(`${sandbox.root}/`, "")));
    },
    /** What lies in a root's trash, by its former path. */
    trashOf(root) {
      const trash = sandbox.path(`${root}/.refinery-trash`);
      const tree = fs.existsSync(trash) ? readTree(trash, (name) => name.endsWith("manifest.jsonl")) : {};
      const files = Object.entries(tree).filter(([, content]) => content !== null);
      return Object.fromEntries(files.map(([path, content]) => [path.replace(/^[^/]+\//, ""), content]));
    },
    /** Writes other bytes, and gives the file the time that it had, as tag editors do. */
    rewriteUnseen(name, content) {
      const { mtimeNs } = fs.statSync(sandbox.path(name), { bigint: true });
      const seconds = (Number(mtimeNs / 1000n) + 0.5) / 1e6;
      fs.writeFileSync(sandbox.path(name), content);
      fs.utimesSync(sandbox.path(name), seconds, seconds);
    },
  };
}

/** Starts the real command, which gets a signal at a call to `node:fs`. `at` is like "SIGKILL linkSync 2". */
export function startWithSignal(sandbox, at, ...args) {
  const env = { SIGNAL_AT: at, NODE_OPTIONS: `--import=${new URL("signal-at.js", import.meta.url).href}` };
  return startCommand(args, { cwd: sandbox.root, env });
}
