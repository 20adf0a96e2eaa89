import { validateSettings } from "../config/load.js";
import { printable } from "../model/paths.js";
import type { Progress } from "../model/progress.js";
import { counted } from "../model/quantities.js";
import type { Rule } from "../rules/rule.js";
import { findUnreachable } from "../rules/unreachable.js";
import { shortPath, style } from "../terminal/style.js";
import type { Invocation } from "./invocation.js";

function describe({ name, pack, file, line }: Rule): string {
  return printable(`"${name}" (${pack === undefined ? `${shortPath(file)}:${line}` : `pack ${pack}`})`);
}

function warnOfUnreachable(rules: readonly Rule[], progress: Progress): void {
  for (const [earlier, shadowed] of findUnreachable(rules)) {
    const [subject, pronoun] = shadowed.length === 1 ? ["The rule", "it"] : ["The rules", "they"];
    progress.warn(
      `${subject} ${shadowed.map(describe).join(", ")} can never match: ${describe(earlier)} comes first, and takes every file that ${pronoun} would.`,
      "Narrow the `when` of the earlier rule, or change the order.",
    );
  }
}

export async function run({ flags, terminal, session }: Invocation): Promise<number> {
  const { file, sources, rules, profiles } = validateSettings({ file: flags.config, profile: flags.profile });
  warnOfUnreachable(rules, session.progress);
  const warnings = session.progress.notices.map(({ message }) => message);
  if (flags.json)
    await terminal.printJson({ config: file, sources: sources.length, rules: rules.length, profiles, warnings });
  else
    await terminal.print([
      `${shortPath(file)} ${style.green("is valid")}: ${counted(sources.length, "source")}, ${counted(rules.length, "rule")}.`,
    ]);
  return 0;
}
