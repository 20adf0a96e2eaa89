import { expandHome } from "../config/spot.js";
import { printable } from "../model/paths.js";
import { IS_WINDOWS } from "../model/system-paths.js";
import { styleFor, table } from "../terminal/style.js";
import type { Terminal } from "../terminal/terminal.js";
import { existsSync } from "../volumes/local/fs.js";
import { type Preset, PRESETS } from "./presets.js";

export interface InitFlags {
  preset?: string;
  source?: string[];
  target?: string[];
}

const paint = styleFor(process.stderr);
const say = (text: string): void => void process.stderr.write(`${text}\n`);
const prompt = (question: string, fallback: string): string =>
  `${paint.bold(question)} ${paint.dim(`[${printable(fallback)}]`)} `;

/** A folder that is dragged into a terminal arrives in quotes, or with backslashes. */
function unquoted(typed: string): string {
  if (existsSync(expandHome(typed))) return typed;
  return /^(['"])(.*)\1$/.exec(typed)?.[2] ?? (IS_WINDOWS ? typed : typed.replace(/\\(\W)/g, "$1"));
}

async function askPreset(terminal: Terminal): Promise<string> {
  const names = Object.keys(PRESETS);
  const rows = Object.entries(PRESETS).map(([name, { about }], index) => [
    `  ${paint.cyan(String(index + 1))}`,
    name,
    paint.dim(about),
  ]);
  say(table(rows).join("\n"));
  for (;;) {
    const typed = (await terminal.ask(prompt("What is the config for?", "photos"))).toLowerCase() || "photos";
    const name = names[Number(typed) - 1] ?? names.find((each) => each === typed);
    if (name !== undefined) return name;
    say("Type one of the numbers or names above.");
  }
}

async function askSources(terminal: Terminal, preset: Preset): Promise<string[]> {
  const sources = [unquoted(await terminal.ask(prompt("Where are the files?", preset.source))) || preset.source];
  for (let typed; (typed = await terminal.ask(prompt("Another source?", "no"))) !== "" && !/^no?$/i.test(typed);) {
    if (/^y(es)?$/i.test(typed)) say("Type its path.");
    else sources.push(unquoted(typed));
  }
  return sources;
}

/** Asks for what the flags left open. With both folders given it asks nothing, so that one line always does. */
export async function askForMissing(given: InitFlags, terminal: Terminal): Promise<InitFlags> {
  const isComplete = given.source !== undefined && given.target !== undefined;
  const name = given.preset ?? (isComplete ? "photos" : await askPreset(terminal));
  const preset = PRESETS[name] as Preset;
  const source = given.source ?? (await askSources(terminal, preset));
  const usual = preset.target?.(source[0] ?? ".");
  if (given.target !== undefined || usual === undefined) return { preset: name, source, target: given.target };
  return {
    preset: name,
    source,
    target: [unquoted(await terminal.ask(prompt("Where should they go?", usual))) || usual],
  };
}
