import { warnOfChangedConfig } from "./config/changes.js";
import { loadSettings } from "./config/load.js";
import type { Settings } from "./config/settings.js";
import { applyFile, applyMade } from "./engine/apply.js";
import { type DuplicateReport, findDuplicatesIn, findDuplicatesOf, plainReport } from "./engine/dupes.js";
import { describeRun, type RunInfo } from "./engine/history.js";
import { createPlan, type MadePlan } from "./engine/plan.js";
import type { Session } from "./engine/session.js";
import { undo as undoRun } from "./engine/undo.js";
import type { Run } from "./model/journal.js";
import { type Notice, type Observer, Progress } from "./model/progress.js";
import type { Totals } from "./model/summary.js";
import { dataForSystem, resolvePath } from "./model/system-paths.js";
import { destinationOf, sourceOf } from "./operations/effects.js";
import { checkPlanDestination, readPlanFile, writePlanFile } from "./store/plan-file.js";
import { SpareVolumes } from "./volumes/spare-volumes.js";
import { Volumes } from "./volumes/volumes.js";

export type { DuplicateGroup, DuplicateReport } from "./engine/dupes.js";
export type { RunInfo } from "./engine/history.js";
export { UserError } from "./model/errors.js";
export type { Notice, ProgressEvent } from "./model/progress.js";
export type { Totals } from "./model/summary.js";

/** A checked config, from `loadConfig`. */
export interface Config {
  readonly file: string;
  readonly profile: string | undefined;
}

export interface Options extends Observer {
  /** Threads that read files. */
  workers?: number | undefined;
}

export interface WriteOptions extends Options {
  /** Seconds to wait for another run in the same folders. */
  lockTimeout?: number | undefined;
}

export interface PlannedOperation {
  /** `copy`, `move`, `trash` and so on. Later versions can add kinds. */
  op: string;
  from: string | undefined;
  to: string | undefined;
  reason: string;
}

/** What would change, from `plan`. */
export interface Plan {
  readonly totals: Totals;
  readonly operations: Iterable<PlannedOperation>;
  /** Files that could not be planned for. */
  readonly problems: Notice[];
}

export interface Result {
  /** `undefined` if there was nothing to do. */
  run: RunInfo | undefined;
  /** Work that was left undone. */
  problems: Notice[];
}

// What lies behind a config or a plan is no part of the interface.
const settingsByConfig = new WeakMap<Config, Settings>();
const madeByPlan = new WeakMap<Plan, MadePlan>();
const sparesByHandle = new WeakMap<object, SpareVolumes | undefined>();

function behind<Handle extends object, Value>(values: WeakMap<Handle, Value>, handle: Handle, maker: string): Value {
  const value = values.get(handle);
  if (value === undefined) throw new TypeError(`Expected what ${maker}() gave.`);
  return value;
}

/** Runs one call in a session of its own. Only calls for one `subject`, one after the other, share connections. */
async function inSession<Value>(
  subject: Config | Plan | string | string[],
  options: WriteOptions,
  work: (session: Session) => Promise<Value>,
): Promise<Value> {
  options.signal?.throwIfAborted();
  const { workers, lockTimeout, signal, onEvent } = options;
  const observer: Observer = { signal, onEvent: onEvent && ((event) => onEvent(dataForSystem(event))) };
  const spare = typeof subject === "string" ? undefined : sparesByHandle.get(subject);
  const volumes = spare?.take() ?? new Volumes();
  try {
    return await work({ progress: new Progress(observer), workers, lockTimeout, volumes });
  } finally {
    if (spare) spare.giveBack(volumes);
    else volumes.close();
  }
}

function resultOf(run: Run | undefined, { progress }: Session): Result {
  return dataForSystem({ run: run && describeRun(run), problems: progress.problems });
}

/** Reads and checks a config: `file`, or the nearest one from the working folder upward. */
export async function loadConfig(options: { file?: string; profile?: string } = {}): Promise<Config> {
  const settings = await Promise.resolve(options).then(loadSettings);
  const config = { file: dataForSystem(settings.file), profile: settings.profile };
  settingsByConfig.set(config, settings);
  sparesByHandle.set(config, new SpareVolumes());
  return config;
}

/** Works out what a config would change, and with `out` saves that as a plan file. It changes no user file. */
export async function plan(
  config: Config,
  options: Options & { out?: string; reimport?: boolean } = {},
): Promise<Plan> {
  const out = options.out === undefined ? undefined : resolvePath(options.out);
  const { made, problems } = await inSession(config, options, async (session) => {
    if (out !== undefined) checkPlanDestination(out);
    const settings = behind(settingsByConfig, config, "loadConfig");
    const outputs = out === undefined ? [] : [out];
    const made = await createPlan(settings, { ...session, outputs }, { reimport: options.reimport });
    if (out !== undefined) await writePlanFile(made, out, session.progress);
    return { made, problems: dataForSystem(session.progress.problems) };
  });
  function* operations(): Generator<PlannedOperation> {
    for (const each of made.operations)
      yield dataForSystem({ op: each.op, from: sourceOf(each), to: destinationOf(each), reason: each.reason });
  }
  const result = {
    totals: made.summary.totals,
    operations: { [Symbol.iterator]: operations },
    problems,
  };
  madeByPlan.set(result, made);
  sparesByHandle.set(result, sparesByHandle.get(config));
  return result;
}

/** Does what a plan, or the plan file at this path, says. It asks nothing. */
export async function apply(planOrFile: Plan | string, options: WriteOptions = {}): Promise<Result> {
  return inSession(planOrFile, options, async (session) => {
    if (typeof planOrFile === "string") warnOfChangedConfig(readPlanFile(resolvePath(planOrFile)), session.progress);
    const applied =
      typeof planOrFile === "string"
        ? applyFile(planOrFile, session)
        : applyMade(behind(madeByPlan, planOrFile, "plan"), session);
    return resultOf((await applied).run, session);
  });
}

/** Reverses the last apply, or the one whose number is `run`. */
export async function undo(config: Config, options: WriteOptions & { run?: number } = {}): Promise<Result> {
  return inSession(config, options, async (session) => {
    return resultOf(
      await undoRun(behind(settingsByConfig, config, "loadConfig"), session, { run: options.run }),
      session,
    );
  });
}

/**
 * Lists the duplicates in some folders, or in a config's sources and targets.
 * `similar` adds the pictures and videos that were saved another way.
 */
export async function findDuplicates(
  where: Config | string[],
  options: Options & { cache?: boolean; similar?: boolean } = {},
): Promise<DuplicateReport & Pick<Result, "problems">> {
  const how = { useCache: options.cache ?? true, similar: options.similar };
  return inSession(where, options, async (session) => {
    const report = Array.isArray(where)
      ? findDuplicatesIn(where, session, how)
      : findDuplicatesOf(behind(settingsByConfig, where, "loadConfig"), session, how);
    return dataForSystem({ ...plainReport(await report), problems: session.progress.problems });
  });
}
