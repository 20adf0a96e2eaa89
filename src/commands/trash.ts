import { listTrashed } from "../engine/trash.js";
import { sum } from "../model/collections.js";
import { printable } from "../model/paths.js";
import { counted, formatSize } from "../model/quantities.js";
import { shortPath, style, table } from "../terminal/style.js";
import type { Invocation } from "./invocation.js";

const UNITS = [
  ["year", 365 * 86_400],
  ["day", 86_400],
  ["hour", 3600],
  ["minute", 60],
] as const;

const secondsSince = (when: string): number => Math.max(0, Math.floor((Date.now() - Date.parse(when)) / 1000));

function formatAge(seconds: number): string {
  const [unit, length] = UNITS.find(([, each]) => seconds >= each) ?? ["second", 1];
  return counted(Math.floor(seconds / length), unit);
}

export async function run({ flags, terminal, session, loadSettings }: Invocation): Promise<number> {
  const files = await listTrashed(await loadSettings(), session);
  const bytes = sum(files, ({ size }) => size);
  if (flags.json) {
    const listed = files.map((file) => ({ ...file, run: file.run ?? null, age: secondsSince(file.when) }));
    await terminal.printJson({ files: listed, summary: { files: files.length, bytes } });
  } else if (files.length === 0) await terminal.print(["The trash is empty."]);
  else {
    const rows = files.map(({ path, run: id, size, when, reason }) => [
      shortPath(path),
      String(id ?? "?"),
      formatSize(size),
      formatAge(secondsSince(when)),
      style.cyan(printable(reason)),
    ]);
    await terminal.print([
      ...table([["Old path", "Run", "Size", "Age", "Reason"].map(style.bold), ...rows], [1, 2, 3]),
      "",
      `${counted(files.length, "file")}, ${formatSize(bytes)}. ${style.dim("`refinery restore PATH` brings one back.")}`,
    ]);
  }
  return 0;
}
