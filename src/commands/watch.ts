import { createHash } from "node:crypto";
import { applyFile, applyMade, closeInterrupted, findResumable } from "../engine/apply.js";
import { describeRun } from "../engine/history.js";
import { createPlan } from "../engine/plan.js";
import type { Session } from "../engine/session.js";
import { watchSources } from "../engine/watch/watch.js";
import type { Settings } from "../model/config.js";
import { describeError, UserError } from "../model/errors.js";
import type { Operation } from "../model/operation.js";
import { printable } from "../model/paths.js";
import { planLines, SHOWN_WHOLE } from "../terminal/plan-view.js";
import { outcomeLines } from "../terminal/run-view.js";
import { shortPath, style } from "../terminal/style.js";
import type { Invocation } from "./invocation.js";

type Flags = { yes?: boolean; settle: number; rescan: number };

function digestOf(operations: Iterable<Operation>): string {
  const hash = createHash("sha256");
  for (const operation of operations) hash.update(JSON.stringify(operation));
  return hash.digest("hex");
}

/** Says only what is new: a plan or an error that is the same as last time is not shown again. */
class Rounds {
  readonly #invocation: Invocation<Flags>;
  readonly #settings: Settings;
  #lastShown: string | undefined;

  constructor(invocation: Invocation<Flags>, settings: Settings) {
    this.#invocation = invocation;
    this.#settings = settings;
  }

  readonly play = async (session: Session): Promise<Iterable<Operation> | undefined> => {
    try {
      return await this.#planAndApply(session);
    } catch (error) {
      session.progress.signal?.throwIfAborted();
      const message = error instanceof UserError ? error.message : `${printable(describeError(error))}.`;
      const nextStep = `${error instanceof UserError ? `${error.nextStep} ` : ""}The watch goes on.`;
      if (this.#isNew(message)) session.progress.problem(message, nextStep);
      return undefined;
    }
  };

  #isNew(shown: string): boolean {
    const isNew = shown !== this.#lastShown;
    this.#lastShown = shown;
    return isNew;
  }

  async #planAndApply(session: Session): Promise<Iterable<Operation> | undefined> {
    const { flags, terminal } = this.#invocation;
    const interrupted = flags.yes ? await findResumable(this.#settings, session) : undefined;
    if (interrupted?.plan) await this.#tell(await applyFile(interrupted.plan.file, session));
    else if (interrupted) await closeInterrupted(this.#settings, session);

    const showsAll = flags.verbose === true;
    const plan = await createPlan(this.#settings, session, { keptOfEach: showsAll ? Infinity : SHOWN_WHOLE });
    const hasChanges = plan.summary.totals.operations > 0;
    const isFirst = this.#lastShown === undefined;
    if (this.#isNew(digestOf(plan.operations)) && (hasChanges || isFirst))
      await terminal.print([
        "",
        style.dim(new Date().toLocaleString("sv")),
        ...planLines(plan.summary, plan.header, showsAll, session.progress),
      ]);
    await terminal.settle();
    if (!flags.yes || !hasChanges) return [];
    const applied = await applyMade(plan, session);
    await this.#tell(applied);
    return applied.run?.left ? undefined : plan.operations;
  }

  async #tell({ run }: Awaited<ReturnType<typeof applyFile>>): Promise<void> {
    if (run) await this.#invocation.terminal.print(outcomeLines(describeRun(run)));
  }
}

export async function run(invocation: Invocation<Flags>): Promise<number> {
  const { flags, terminal, session, loadSettings } = invocation;
  const settings = await loadSettings();
  session.workers ??= settings.workers;
  const doing = flags.yes ? "Each change is applied." : "Changes are only planned: --yes applies them.";
  return watchSources(settings, session, {
    settle: flags.settle,
    rescan: flags.rescan,
    onReady: (folders) => terminal.print([`Watching ${folders.map(shortPath).join(", ")}. ${doing} Ctrl-C stops.`]),
    round: new Rounds(invocation, settings).play,
  });
}
