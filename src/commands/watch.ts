import { createHash } from "node:crypto";
import { changeSince } from "../config/changes.js";
import { applyFile, applyMade, closeInterrupted, findResumable } from "../engine/apply.js";
import { describeRun } from "../engine/history.js";
import { createPlan } from "../engine/plan.js";
import type { Session } from "../engine/session.js";
import { type Round, watchSources } from "../engine/watch/watch.js";
import { describeError, UserError } from "../model/errors.js";
import { printable } from "../model/paths.js";
import { counted } from "../model/quantities.js";
import type { Operation } from "../operations/operation.js";
import { readPlanFile } from "../store/plan-file.js";
import { planLines, SHOWN_WHOLE } from "../terminal/plan-view.js";
import { outcomeLines } from "../terminal/run-view.js";
import { shortPath, style } from "../terminal/style.js";
import { runAfter } from "./after.js";
import type { Invocation } from "./invocation.js";
import { WatchedConfig } from "./watched-config.js";

type Flags = { yes?: boolean; after?: string; settle: number; rescan: number };

const formatDelay = (seconds: number): string =>
  seconds % 60 === 0 ? counted(seconds / 60, "minute") : `${seconds} s`;

function digestOf(operations: Iterable<Operation>): string {
  const hash = createHash("sha256");
  for (const operation of operations) hash.update(JSON.stringify(operation));
  return hash.digest("hex");
}

/** Says only what is new: a plan or an error that is the same as last time is not shown again. */
class Rounds {
  readonly #invocation: Invocation<Flags>;
  readonly #config: WatchedConfig;
  #lastShown: string | undefined;

  constructor(invocation: Invocation<Flags>, config: WatchedConfig) {
    this.#invocation = invocation;
    this.#config = config;
  }

  readonly play = async (session: Session): Promise<Round> => {
    try {
      return await this.#planAndApply(session);
    } catch (error) {
      session.progress.signal?.throwIfAborted();
      const message = error instanceof UserError ? error.message : `${printable(describeError(error))}.`;
      const nextStep = `${error instanceof UserError ? `${error.nextStep} ` : ""}The watch goes on.`;
      if (this.#isNew(message)) session.progress.problem(message, nextStep);
      return {};
    }
  };

  #isNew(shown: string): boolean {
    const isNew = shown !== this.#lastShown;
    this.#lastShown = shown;
    return isNew;
  }

  async #planAndApply(session: Session): Promise<Round> {
    const { flags, terminal } = this.#invocation;
    const { settings, isOutdated } = this.#config;
    const interrupted = flags.yes ? await findResumable(settings, session) : undefined;
    const file = interrupted?.plan?.file;
    // The rest of a plan that an earlier config made is not wanted any more.
    if (file !== undefined && !changeSince(readPlanFile(file)))
      await this.#tell(await applyFile(file, session), session);
    else if (interrupted) await closeInterrupted(settings, session);

    const showsAll = flags.verbose === true;
    const plan = await createPlan(settings, session, { keptOfEach: showsAll ? Infinity : SHOWN_WHOLE });
    // Planning can take minutes.
    if (isOutdated()) return {};
    const { uses } = plan;
    const hasChanges = plan.summary.totals.operations > 0;
    const isFirst = this.#lastShown === undefined;
    if (this.#isNew(digestOf(plan.operations)) && (hasChanges || isFirst))
      await terminal.print([
        "",
        style.dim(new Date().toLocaleString("sv")),
        ...planLines(plan.summary, plan.shown, showsAll, session.progress),
      ]);
    await terminal.settle();
    if (flags.yes && !hasChanges) await applyMade(plan, session);
    if (!flags.yes || !hasChanges) return { applied: [], isPending: hasChanges, uses };
    const applied = await applyMade(plan, session);
    await this.#tell(applied, session);
    return { applied: applied.run?.left ? undefined : plan.operations, uses };
  }

  async #tell(applied: Awaited<ReturnType<typeof applyFile>>, session: Session): Promise<void> {
    if (applied.run) await this.#invocation.terminal.print(outcomeLines(describeRun(applied.run)));
    await runAfter(this.#invocation.flags, applied, session);
  }
}

export async function run(invocation: Invocation<Flags>): Promise<number> {
  const { flags, terminal, session, loadSettings } = invocation;
  if (flags.after !== undefined && !flags.yes)
    throw new UserError("--after follows a run, and without --yes a watch only plans.", "Add --yes.");
  const config = new WatchedConfig(await loadSettings());
  const doing = flags.yes ? "Each change is applied." : "Changes are only planned: --yes applies them.";
  for (;;) {
    const { settings, isOutdated } = config;
    session.workers = flags.workers ?? settings.workers;
    const waiting = settings.watchDelay > 0 ? ` A new file is left alone for ${formatDelay(settings.watchDelay)}.` : "";
    await watchSources(settings, session, {
      settle: flags.settle,
      rescan: flags.rescan,
      isOutdated,
      onReady: (folders) =>
        terminal.print([`Watching ${folders.map(shortPath).join(", ")}. ${doing}${waiting} Ctrl-C stops.`]),
      round: new Rounds(invocation, config).play,
    });
    await terminal.print(["", "The config has changed, and is read again."]);
    await config.reload(session.progress, flags.settle * 1000);
  }
}
