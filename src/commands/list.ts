import { listFiles } from "../engine/list.js";
import { sum } from "../model/collections.js";
import { printable } from "../model/paths.js";
import type { Invocation } from "./invocation.js";

export async function run({
  flags,
  terminal,
  session,
  loadSettings,
}: Invocation<{ where?: string; format?: string }>): Promise<number> {
  const { where, format, json = false } = flags;
  const files = await listFiles(await loadSettings(), session, { where, format, withFacts: json });
  if (json)
    await terminal.printJson({ files, summary: { files: files.length, bytes: sum(files, ({ size }) => size) } });
  else await terminal.print(files.map(({ path, line }) => line?.replace(/[^\t]+/g, printable) ?? printable(path)));
  return 0;
}
