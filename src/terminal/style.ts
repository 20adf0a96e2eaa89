import { createRequire } from "node:module";
import type stringWidth from "string-width";
import { homeFolder } from "../model/home.js";
import { isWithin, pathBelow, printable } from "../model/paths.js";
import { withOwnSlashes, workingFolder } from "../model/system-paths.js";

const CODES = {
  bold: [1, 22],
  dim: [2, 22],
  red: [31, 39],
  green: [32, 39],
  yellow: [33, 39],
  cyan: [36, 39],
} as const;

export type Style = Record<keyof typeof CODES, (text: string) => string>;

export function styleFor(stream: NodeJS.WriteStream): Style {
  const { NO_COLOR = "", FORCE_COLOR = "", TERM } = process.env;
  const isOn = NO_COLOR === "" && (FORCE_COLOR === "" ? stream.isTTY && TERM !== "dumb" : FORCE_COLOR !== "0");
  const painters = Object.entries(CODES).map(([name, [on, off]]) => [
    name,
    (text: string) => (isOn ? `\x1b[${on}m${text}\x1b[${off}m` : text),
  ]);
  return Object.fromEntries(painters) as Style;
}

/** The style of results. */
export const style = styleFor(process.stdout);

let home: string | undefined;

/** A path as short as it can be typed from here, and safe to print. */
export function shortPath(path: string): string {
  const here = workingFolder();
  if (here !== "/" && isWithin(path, here)) return printable(withOwnSlashes(pathBelow(here, path)) || ".");
  home ??= homeFolder() ?? "";
  return printable(home.length > 1 && isWithin(path, home) ? withOwnSlashes(`~${path.slice(home.length)}`) : path);
}

// eslint-disable-next-line no-control-regex -- these are the codes that `Style` adds
const COLOUR = /\x1b\[\d+m/g;
/** Characters that take one column each, which are all that most lines have. */
const NARROW = /^[ -~←→…✓✗]*$/;
let measure: typeof stringWidth | undefined;

/** How many columns a text takes. */
export function widthOf(text: string): number {
  const bare = text.replace(COLOUR, "");
  if (NARROW.test(bare)) return bare.length;
  // Loading it takes a good part of the time of a small plan.
  measure ??= (createRequire(import.meta.url)("string-width") as { default: typeof stringWidth }).default;
  return measure(bare);
}

/** Lines with their cells in columns. Those in `right` are aligned to the right. */
export function table(rows: readonly (readonly string[])[], right: readonly number[] = []): string[] {
  const widths: number[] = [];
  for (const row of rows)
    row.forEach((cell, column) => (widths[column] = Math.max(widths[column] ?? 0, widthOf(cell))));
  return rows.map((row) => {
    const cells = row.map((cell, column) => {
      const padding = " ".repeat((widths[column] ?? 0) - widthOf(cell));
      return right.includes(column) ? padding + cell : cell + padding;
    });
    return cells.join("  ").trimEnd();
  });
}

/** Lines under a heading, or nothing if there are none. */
export function section(heading: string, lines: readonly string[]): string[] {
  return lines.length === 0 ? [] : ["", style.bold(heading), ...lines.map((line) => `  ${line}`)];
}
