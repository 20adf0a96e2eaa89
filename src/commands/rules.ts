import { stringify } from "yaml";
import { printable } from "../model/paths.js";
import type { Rule } from "../rules/rule.js";
import { shortPath, style } from "../terminal/style.js";
import type { Invocation } from "./invocation.js";

function ruleLines({ name, priority, file, line, pack, when, layout, action, target }: Rule, index: number): string[] {
  const place = pack === undefined ? `${shortPath(file)}:${line}` : `pack ${printable(pack)}`;
  const condition = when === undefined ? "always" : stringify(when, { collectionStyle: "flow", lineWidth: 0 }).trim();
  const outcome = layout
    ? printable(layout.text) + (target === undefined ? "" : ` in ${target.map(shortPath).join(", ")}`)
    : (action ?? "");
  return [
    `${String(index + 1).padStart(3)}. ${style.bold(printable(name))} ${style.dim(`(${place}${priority === 0 ? "" : `, priority ${priority}`})`)}`,
    `     ${style.dim("when")} ${printable(condition)}`,
    `     ${style.dim(layout ? "  to" : "then")} ${style.cyan(outcome)}`,
  ];
}

export async function run({ flags, terminal, loadSettings }: Invocation): Promise<number> {
  const { rules } = await loadSettings();
  if (flags.json) {
    const listed = rules.map(({ name, priority, file, line, pack, when, layout, action, target }) => {
      return { name, priority, file, line, pack, when, layout: layout?.text, action, target };
    });
    await terminal.printJson({ rules: listed });
  } else await terminal.print(rules.length === 0 ? ["The config has no rules."] : rules.flatMap(ruleLines));
  return 0;
}
