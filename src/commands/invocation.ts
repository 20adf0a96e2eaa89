import type { Settings } from "../config/settings.js";
import type { Session } from "../engine/session.js";
import { describeError, UserError } from "../model/errors.js";
import { printable } from "../model/paths.js";
import { Progress } from "../model/progress.js";
import { resolvePath } from "../model/system-paths.js";
import { EventLog } from "../terminal/event-log.js";
import { Terminal } from "../terminal/terminal.js";
import { Volumes } from "../volumes/volumes.js";
import { withoutRedisLogin } from "../workers/fleet/address.js";
import { keepHeapTight } from "./heap.js";

/** The flags that all commands take, and those that many do. */
export interface CommonFlags {
  config?: string;
  profile?: string;
  workers?: number;
  log?: string;
  quiet?: boolean;
  verbose?: boolean;
  json?: boolean;
  out?: string;
  lockTimeout?: number;
}

/** All that a command is given. It returns an exit code; a problem on the way turns that into 1. */
export interface Invocation<Flags = object> {
  flags: Flags & CommonFlags;
  args: string[];
  terminal: Terminal;
  session: Session;
  loadSettings: () => Promise<Settings>;
}

export type CommandRunner = (invocation: Invocation<never>) => Promise<number>;

const INTERRUPTED = 130;
const SLOW_STOP_MS = 2000;

/** The first signal stops the work where that is safe. The second ends the process, which is as safe as a crash. */
function listenForSignals(interrupt: AbortController, terminal: Terminal): void {
  const nextStep = "A second Ctrl-C quits at once, and loses no file.";
  const tell = (): void =>
    terminal.show({ type: "notice", level: "warning", message: "Stopping takes a while.", nextStep });
  interrupt.signal.addEventListener("abort", () => setTimeout(tell, SLOW_STOP_MS).unref());
  const onSignal = (): void => (interrupt.signal.aborted ? process.exit(INTERRUPTED) : interrupt.abort());
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, onSignal);
}

async function explain(error: unknown, terminal: Terminal, isVerbose: boolean): Promise<number> {
  if (error instanceof Error && error.name === "AbortError") {
    await terminal.settle();
    process.stderr.write("Interrupted.\n");
    return INTERRUPTED;
  }
  if (error instanceof UserError) await terminal.fail(error.message, error.nextStep);
  else {
    const path = error instanceof Error && "path" in error ? ` at ${printable(String(error.path))}` : "";
    const nextStep =
      path === "" ? "This may be a bug in Refinery. Add -v for the details." : "Check that path, and try again.";
    await terminal.fail(
      `${printable(describeError(error))}${path}.`,
      isVerbose && error instanceof Error ? (error.stack ?? "") : nextStep,
    );
  }
  return 1;
}

/** Runs a command, prints its errors, and gives the exit code. */
export async function invoke(run: CommandRunner, flags: CommonFlags, args: string[]): Promise<number> {
  const interrupt = new AbortController();
  // Each write of a result sees to its own failure, and a message that cannot be shown must not stop a run halfway.
  for (const stream of [process.stdout, process.stderr]) stream.on("error", () => undefined);
  const terminal = new Terminal({ quiet: flags.quiet === true, verbose: flags.verbose === true }, interrupt);
  listenForSignals(interrupt, terminal);
  let log: EventLog | undefined;
  const progress = new Progress({
    signal: interrupt.signal,
    onEvent(event) {
      terminal.show(event);
      keepHeapTight(event);
      if (event.type !== "progress") log?.write(event);
    },
  });
  const outputs = [flags.log, flags.out].flatMap((path) => (path === undefined ? [] : resolvePath(path)));
  const session: Session = {
    progress,
    workers: flags.workers,
    lockTimeout: flags.lockTimeout,
    outputs,
    volumes: new Volumes(interrupt.signal),
  };
  const loadSettings = async (): Promise<Settings> =>
    (await import("../config/load.js")).loadSettings({ file: flags.config, profile: flags.profile });

  let exitCode: number;
  try {
    if (flags.log !== undefined) log = new EventLog(flags.log);
    log?.write({ type: "start", arguments: process.argv.slice(2).map(withoutRedisLogin) });
    exitCode = await run({ flags: flags as never, args, terminal, session, loadSettings });
    if (progress.problems.length > 0) exitCode = 1;
  } catch (error) {
    log?.write({ type: "error", message: describeError(error) });
    exitCode = await explain(error, terminal, flags.verbose === true);
    if (interrupt.signal.aborted) exitCode = INTERRUPTED;
  }
  log?.write({ type: "end", exitCode });
  const logFault = log?.close();
  if (logFault !== undefined) {
    await terminal.fail(`The log is not whole: ${logFault}.`, "Make room there, or give --log another path.");
    if (exitCode !== INTERRUPTED) exitCode = 1;
  }
  await terminal.settle();
  return exitCode;
}
