import { locateState } from "../config/locate.js";
import { type Hit, search, type SearchResult } from "../engine/search.js";
import { UserError } from "../model/errors.js";
import { printable } from "../model/paths.js";
import { counted, formatSize } from "../model/quantities.js";
import { BadOperand, readDate } from "../rules/operands.js";
import { shortPath, style } from "../terminal/style.js";
import type { Invocation } from "./invocation.js";

interface Flags {
  kind?: string[];
  since?: string;
  until?: string;
  limit?: number;
}

const USUAL_LIMIT = 20;

function dateOf(written: string | undefined, flag: string): string | undefined {
  try {
    return written === undefined ? undefined : readDate(written);
  } catch (error) {
    if (!(error instanceof BadOperand)) throw error;
    throw new UserError(
      `${flag} takes a date, not "${printable(written ?? "")}".`,
      "Write it like 2023, 2023-04 or 2023-04-30.",
    );
  }
}

function highlighted({ snippet = "", matches = [] }: Hit): string {
  let [line, at] = ["", 0];
  for (const [start, end] of matches) {
    line += printable(snippet.slice(at, start)) + style.yellow(style.bold(printable(snippet.slice(start, end))));
    at = end;
  }
  return line + printable(snippet.slice(at));
}

function* resultLines({ results, more }: SearchResult): Generator<string> {
  for (const hit of results) {
    yield `${style.cyan(shortPath(hit.path))}  ${style.dim(`${hit.kind}, ${hit.date.slice(0, 10)}, ${formatSize(hit.size)}`)}`;
    if (hit.snippet !== undefined) yield `  ${highlighted(hit)}`;
    for (const copy of hit.copies) yield style.dim(`  also at ${shortPath(copy)}`);
    yield "";
  }
  if (more) yield `The first ${counted(results.length, "file")}. --limit shows more.`;
  else yield results.length === 0 ? "Nothing found." : `${counted(results.length, "file")} found.`;
}

export async function run({ flags, args, terminal, session, loadSettings }: Invocation<Flags>): Promise<number> {
  const filter = { kinds: flags.kind, since: dateOf(flags.since, "--since"), until: dateOf(flags.until, "--until") };
  if (args.length === 0 && Object.values(filter).every((value) => value === undefined))
    throw new UserError("There is nothing to search for.", "Give words, or one of --kind, --since and --until.");
  for (const word of args.filter((each) => /^--[a-z]/.test(each)))
    session.progress.warn(`${printable(word)} is searched for as a word.`, "`refinery search --help` lists the flags.");
  const state = locateState({ file: flags.config, profile: flags.profile }) ?? (await loadSettings()).state;
  const options = { ...filter, query: args.join(" "), limit: flags.limit ?? USUAL_LIMIT };
  const result = await search({ state, loadSettings }, options, session);
  if (flags.json) await terminal.printJson(result);
  else await terminal.print(resultLines(result));
  return 0;
}
