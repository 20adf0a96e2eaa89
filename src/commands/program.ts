import { Argument, Command, InvalidArgumentError, Option } from "commander";
import { LEAST_THRESHOLD, MOST_THRESHOLD } from "../model/config.js";
import { KINDS } from "../model/kinds.js";
import { parseAge, parseSeconds } from "../model/quantities.js";
import { writeLastOutput } from "../terminal/output.js";
import { packageVersion } from "../volumes/package-version.js";
import type { CommandRunner, CommonFlags } from "./invocation.js";
import { PRESETS } from "./presets.js";

function parsedBy(parse: (text: string) => number | undefined, advice: string): (text: string) => number {
  return (text) => {
    const value = parse(text);
    if (value === undefined) throw new InvalidArgumentError(advice);
    return value;
  };
}

const MOST_WORKERS = 256;
const workerCount = parsedBy(
  (text) => (/^[1-9]\d*$/.test(text) && Number(text) <= MOST_WORKERS ? Number(text) : undefined),
  `Give a number from 1 to ${MOST_WORKERS}.`,
);
const threshold = parsedBy(
  (text) => (Number(text) >= LEAST_THRESHOLD && Number(text) <= MOST_THRESHOLD ? Number(text) : undefined),
  `Give a number from ${LEAST_THRESHOLD} to ${MOST_THRESHOLD}.`,
);
const USUAL_THUMBNAILS = 5000;
const thumbnailCount = parsedBy(
  (text) => (text === "all" ? Infinity : /^\d+$/.test(text) ? Number(text) : undefined),
  'Give a number, or "all".',
);
const positive = parsedBy(
  (text) => (/^[1-9]\d{0,5}$/.test(text) ? Number(text) : undefined),
  "Give a whole number from 1.",
);
const port = parsedBy(
  (text) => (/^\d{1,5}$/.test(text) && Number(text) < 2 ** 16 ? Number(text) : undefined),
  "Give a number up to 65535.",
);
const LONGEST_PAUSE = 7 * 24 * 3600;
const pause = parsedBy((text) => {
  const seconds = parseSeconds(text) ?? 0;
  return seconds >= 0.1 && seconds <= LONGEST_PAUSE ? seconds : undefined;
}, "Write it like 5s or 1h, from 0.1s to 7 days.");
const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

function collectKind(value: string, earlier: string[] = []): string[] {
  if (!(KINDS as readonly string[]).includes(value)) throw new InvalidArgumentError(`Give one of ${KINDS.join(", ")}.`);
  return collect(value, earlier);
}

const json = (): Option => new Option("--json", "print the result as JSON");
const format = (...formats: string[]): Option =>
  new Option("--format <format>", "the form of the result").choices(formats);
const yes = (): Option => new Option("-y, --yes", "do not ask");
const reimport = (): Option =>
  new Option("--reimport", "bring in again what you deleted from the target, or edited there");
const partOptions = (command: Command): Command =>
  command
    .option("--only <glob>", "only for the files with this name or path; can be given several times", collect)
    .option("--source <name>", "only for the files of this source; can be given several times", collect)
    .option("--rule <name>", "only for the files that this rule takes; can be given several times", collect);
const after = (): Option =>
  new Option("--after <command>", "run this after each run that changed something, with the run as JSON on its input");
const lockTimeout = (): Option =>
  new Option("--lock-timeout <time>", "wait this long for another run in the same folders").argParser(
    parsedBy(parseSeconds, "Write it like 30s or 10m."),
  );

/** The commands and their flags. Each command's code is loaded only when it runs. */
export function createProgram(): Command {
  const program = new Command("refinery")
    .description("Organize files from a config: review a plan, apply it, undo it.")
    .version(packageVersion(), "-V, --version", "print the version")
    .helpOption("-h, --help", "print help")
    .helpCommand(false)
    .option("-c, --config <file>", "the config (default: the nearest refinery.config.yaml)")
    .option("--profile <name>", "lay one of the config's profiles over it")
    .option("--workers <count>", "threads that read files (default: one for each core, up to 8)", workerCount)
    .option("--log <file>", "add one line of JSON for each event to a file")
    .option("-q, --quiet", "show no progress")
    .option("-v, --verbose", "show every line and operation")
    .configureOutput({ writeOut: writeLastOutput })
    .configureHelp({ showGlobalOptions: true })
    .showHelpAfterError("Add --help to see how it is used.");

  const add = (name: string, description: string, load: () => Promise<{ run: CommandRunner }>): Command => {
    const command = program.command(name).description(description);
    return command.action(async () => {
      const [{ invoke }, { run }] = await Promise.all([import("./invocation.js"), load()]);
      process.exitCode = await invoke(run, command.optsWithGlobals<CommonFlags>(), command.args);
    });
  };

  add("init", "write a config to start from", () => import("./init.js"))
    .addOption(new Option("--preset <name>", "what the config is for (default: photos)").choices(Object.keys(PRESETS)))
    .option("--source <dir>", "where files come from; can be given several times", collect)
    .option("--target <dir>", "where files go; several are filled by free space", collect);
  add("validate", "check the config, its packs and its templates", () => import("./validate.js")).addOption(json());
  add("test", "try the examples of the rules", () => import("./test.js")).addOption(json());
  add("rules", "list the rules in the order in which they are tried", () => import("./rules.js")).addOption(json());
  partOptions(add("plan", "show what would change, and why", () => import("./plan.js")))
    .option("-o, --out <file>", "save the plan, for `refinery apply FILE`")
    .option("--json", "print the lines of the plan file")
    .option("--detailed-exitcode", "exit with 2 if there are changes")
    .addOption(reimport());
  add("show", "show a saved plan", () => import("./show.js"))
    .addArgument(new Argument("<plan>", "a file from `refinery plan --out`"))
    .option("--op <kind>", "only operations of this kind, such as move or trash", collect)
    .option("--rule <name>", 'only those of this rule, or of a heading such as "duplicates"', collect)
    .option("--path <glob>", "only those with a path that holds this text or matches this glob", collect)
    .option("--json", "print the lines of the plan file");
  partOptions(add("apply", "make the changes of a saved plan; or plan, ask and make them", () => import("./apply.js")))
    .argument("[plan]", "a file from `refinery plan --out`")
    .addOption(yes())
    .option("--auto-approve", "the same as --yes")
    .option("--give-up", "first close an interrupted run that cannot be finished, whatever fails")
    .addOption(after())
    .addOption(reimport())
    .addOption(lockTimeout())
    .addOption(json());
  add("undo", "take back the last apply, or the one named", () => import("./undo.js"))
    .argument("[run]", "a number from `refinery history`")
    .addOption(yes())
    .addOption(lockTimeout())
    .addOption(json());
  add("adopt", "make the files that lie in a target managed", () => import("./adopt.js"))
    .argument("[paths...]", "files or folders in a target (default: all)")
    .option("--arrange", "hand them to the rules, so that the next plan moves them")
    .addOption(yes())
    .addOption(lockTimeout())
    .addOption(json());
  add("history", "list the runs, or the operations of one", () => import("./history.js"))
    .argument("[run]", "a run's number")
    .option("--path <path>", "instead, all that happened to the file that has or had this path")
    .addOption(json());
  add("trash", "list what lies in the trash", () => import("./trash.js")).addOption(json());
  add("restore", "bring files back from the trash, with their companions", () => import("./restore.js"))
    .argument("<paths...>", "their old paths, a folder above them, or a glob in quotes")
    .addOption(yes())
    .addOption(lockTimeout())
    .addOption(json());
  add("dupes", "list duplicates; changes nothing", () => import("./dupes.js"))
    .argument("[dirs...]", "folders to search (default: the config's sources and targets)")
    .option("--similar", "also find pictures and videos that were saved another way")
    .addOption(
      new Option("--threshold <number>", "how far similar files may differ (default: 1)")
        .argParser(threshold)
        .implies({ similar: true }),
    )
    .option("--folders", "also find folders that are identical, contained in another or nearly the same")
    .option("--chunks", "also find files that have at least 80% of their bytes in common")
    .option("--no-cache", "neither use nor fill the cache")
    .addOption(format("md", "csv", "json").conflicts("json"))
    .addOption(json());
  add("report", "write a plan or a run as HTML, Markdown, CSV or JSON", () => import("./report.js"))
    .argument("[plan-or-run]", "a plan file, or a number from `refinery history` (default: a new plan)")
    .addOption(format("html", "md", "csv", "json"))
    .option("-o, --out <path>", "a folder for html (default: refinery-report), else a file (default: stdout)")
    .option("--thumbnails <count>", 'make at most this many new ones, or "all"', thumbnailCount, USUAL_THUMBNAILS)
    .addOption(json());
  add("review", "go through a plan in the browser, overrule it there, and apply it", () => import("./review.js"))
    .argument("[plan]", "a file from `refinery plan --out` (default: a new plan)")
    .option("--port <number>", "listen on this port of 127.0.0.1 (default: any that is free)", port)
    .option("--no-open", "only print the address")
    .addOption(lockTimeout());
  add("explain", "say what happens to one file, and why", () => import("./explain.js"))
    .argument("<file>", "a file in a source or a target, or a path that it once had")
    .option("--text", "instead, print the text that rules see, with personal values masked")
    .addOption(json());
  add("list", "list the files that meet a condition", () => import("./list.js"))
    .option("--where <condition>", "as in a rule, such as '{ kind: video, size: { gt: 1GB } }'")
    .option("--format <template>", "a line for each file, such as '{{size}} {{file}}' (default: its path)")
    .addOption(json());
  add("decide", "overrule the config for some files; the next plan follows it", () => import("./decide.js"))
    .argument("<files...>", "files or units in a source or a target")
    .option("--keep", "it is the keeper of its group")
    .option("--keep-all", "all files of its group are kept")
    .option("--leave", "it stays where it is")
    .option("--to <path>", "it goes to this path below the target; a folder if that ends in /")
    .option("--taken <date>", "it was taken then, such as 1974, 1974-06 or 1974-06-15 14:30")
    .option("--album <name>", "it is in this album")
    .option("--forget", "take back all that was decided for it")
    .addOption(json());
  add("stats", "count files and bytes by kind, year, source and rule", () => import("./stats.js")).addOption(json());
  add("learn", "learn the fact `label` from a folder that you have sorted", () => import("./learn.js"))
    .argument("<dir>", "a folder with one folder for each label")
    .option("--depth <levels>", "how many levels of folders make a label (default: 1)", positive)
    .addOption(json());
  add("index", "bring the search index up to date", () => import("./index-files.js"))
    .option("--rebuild", "start from nothing")
    .addOption(json());
  add("search", "search names, text, captions and tags", () => import("./search.js"))
    .argument("[query...]", 'words, a "phrase", a prefix* or this OR that')
    .option("--kind <kind>", "only files of this kind, such as document or image", collectKind)
    .option("--since <date>", "only those from this year, month or day on")
    .option("--until <date>", "only those up to the end of it")
    .option("--limit <count>", "show this many (default: 20)", positive)
    .addOption(json())
    .allowUnknownOption();
  add("verify", "read the placed files again, and report damage", () => import("./verify.js"))
    .option("--source <name>", "instead, list all in this source that has no copy in a target")
    .addOption(
      new Option("--accept <path...>", "take the present bytes of these files or folders as right").conflicts("source"),
    )
    .addOption(json());
  add("cache", "show the size of the cache, prune it or clear it", () => import("./cache.js"))
    .addArgument(
      new Argument("[action]", "prune forgets files that are gone or changed").choices(["show", "prune", "clear"]),
    )
    .option("--user", "the cache of `dupes DIR`, even where there is a config")
    .addOption(json());
  add("watch", "plan whenever a source changes", () => import("./watch.js"))
    .option("-y, --yes", "also apply each plan")
    .addOption(after())
    .addOption(new Option("--settle <time>", "how long a file must stay the same").argParser(pause).default(5, "5s"))
    .addOption(new Option("--rescan <time>", "how often to scan without an event").argParser(pause).default(3600, "1h"))
    .addOption(lockTimeout());
  add("worker", "read files for plans that other machines make", () => import("./worker.js"))
    .addOption(
      new Option("--redis <url>", "the Redis server that they use").env("REFINERY_REDIS").makeOptionMandatory(),
    )
    .requiredOption("--root <dir>", "a folder to serve, or THEIR_PATH=OWN_PATH; can be given several times", collect);
  add("purge", "empty the trash, for good", () => import("./purge.js"))
    .option(
      "--older-than <age>",
      "only what has lain there this long",
      parsedBy(parseAge, "Write it like 30d or 6 months."),
    )
    .option("--force", "also duplicates whose keeper is gone or has changed, which may be the last copy")
    .addOption(yes())
    .addOption(lockTimeout())
    .addOption(json());
  add("completion", "print a script that completes commands in a shell", () => import("./completion.js")).addArgument(
    new Argument("<shell>", "the shell").choices(["bash", "zsh", "fish"]),
  );
  return program;
}
