import { validateSettings } from "../config/load.js";
import { counted } from "../model/quantities.js";
import { shortPath, style } from "../terminal/style.js";
import type { Invocation } from "./invocation.js";

export async function run({ flags, terminal }: Invocation): Promise<number> {
  const { file, sources, rules, profiles } = validateSettings({ file: flags.config, profile: flags.profile });
  if (flags.json) await terminal.printJson({ config: file, sources: sources.length, rules: rules.length, profiles });
  else
    await terminal.print([
      `${shortPath(file)} ${style.green("is valid")}: ${counted(sources.length, "source")}, ${counted(rules.length, "rule")}.`,
    ]);
  return 0;
}
