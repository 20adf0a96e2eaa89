import { updateIndex } from "../engine/index-files.js";
import { counted, formatCount } from "../model/quantities.js";
import { style } from "../terminal/style.js";
import type { Invocation } from "./invocation.js";

export async function run({
  flags,
  terminal,
  session,
  loadSettings,
}: Invocation<{ rebuild?: boolean }>): Promise<number> {
  const summary = await updateIndex(await loadSettings(), session, { rebuild: flags.rebuild });
  const { files, ...changes } = summary;
  const news = Object.entries(changes).flatMap(([what, count]) => (count > 0 ? `${formatCount(count)} ${what}` : []));
  if (flags.json) await terminal.printJson(summary);
  else
    await terminal.print([
      `The index has ${style.bold(counted(files, "file"))}: ${news.join(", ") || "nothing has changed"}.`,
    ]);
  return 0;
}
