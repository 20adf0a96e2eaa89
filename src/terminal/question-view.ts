import { printable } from "../model/paths.js";
import { formatCount } from "../model/quantities.js";
import type { Ask, Option, Prompt, Reply } from "../model/questions.js";
import { shortPath, styleFor } from "./style.js";
import type { Terminal } from "./terminal.js";

const paint = styleFor(process.stderr);
const UNLABELLED = ["size", "pixels", "is"];
const WORDS: Record<string, Reply["choice"]> = { b: "keep-all", a: "keep-all", n: "not-duplicates", s: "later" };

function factsLine({ facts }: Option, all: readonly Option[]): string {
  const parts = Object.entries(facts).flatMap(([label, value]) => {
    if (value === undefined) return [];
    const text = printable(UNLABELLED.includes(label) ? value : `${label} ${value}`);
    return all.every((other) => other.facts[label] === value) ? paint.dim(text) : paint.yellow(text);
  });
  return parts.join(paint.dim(" · "));
}

function questionLines({ about, candidates, place = "", number, total }: Prompt): string[] {
  const heading = {
    exact: "These files are identical.",
    similar: "These files look the same.",
    conflict: `Two different files are bound for ${shortPath(place)}.`,
  }[about];
  const key = (text: string): string => paint.bold(paint.cyan(text));
  const numbers = candidates.flatMap(({ isChoosable }, index) => (isChoosable ? [index + 1] : []));
  const choices = [
    `${key(numbers.join("/"))} keep this one`,
    `${key("b")} keep ${candidates.length === 2 ? "both" : "all"}`,
    ...(about === "conflict" ? [] : [`${key("n")} not duplicates`]),
    `${key("s")} skip for now`,
  ];
  return [
    "",
    `${paint.bold(heading)} ${paint.dim(`(${formatCount(number)} of ${formatCount(total)})`)}`,
    ...candidates.flatMap((candidate, index) => [
      `  ${candidate.isChoosable ? key(String(index + 1)) : "-"}  ${shortPath(candidate.path)}`,
      `     ${factsLine(candidate, candidates)}`,
    ]),
    "",
    `  ${choices.join("   ")}`,
    paint.dim("  Add ! to answer the same for the rest, as in 1! or b!"),
  ];
}

function parseReply(typed: string, { about, candidates }: Prompt): Reply | undefined {
  const [, word = "", mark] = /^(\d+|[bans]) ?(!)?$/.exec(typed.toLowerCase()) ?? [];
  const choice = WORDS[word] ?? (candidates[Number(word) - 1]?.isChoosable ? Number(word) - 1 : undefined);
  if (choice === undefined || (choice === "not-duplicates" && about === "conflict")) return undefined;
  return { choice, isForTheRest: mark !== undefined };
}

/** Asks until the reply is one of those offered. Enter alone decides nothing. */
async function askQuestion(terminal: Terminal, question: Prompt): Promise<Reply> {
  await terminal.settle();
  process.stderr.write(`${questionLines(question).join("\n")}\n`);
  for (;;) {
    const reply = parseReply(await terminal.ask(`${paint.bold("Your answer:")} `), question);
    if (reply) return reply;
    process.stderr.write("Type one of the numbers or letters above.\n");
  }
}

/** `undefined` where there is nobody to ask. */
export function askerAt(terminal: Terminal): Ask | undefined {
  return terminal.canAsk ? (question) => askQuestion(terminal, question) : undefined;
}
