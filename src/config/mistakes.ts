import { UserError } from "../model/errors.js";
import { compareText, printable } from "../model/paths.js";
import { counted } from "../model/quantities.js";

export interface Mistake {
  file: string;
  line: number;
  column: number;
  message: string;
  /** The line as it stands in the file. */
  text?: string;
}

const MOST_SHOWN = 50;
const WIDEST_EXCERPT = 160;
const LONGEST_MESSAGE = 400;
/** A login with a password, or a remote with options. Mistakes also go to the log. */
const MAY_HOLD_SECRET = /\w:[^\s:]+@|rclone.*=/;

function describe({ file, line, column, message, text = "" }: Mistake): string {
  const place = `${printable(file)}:${line}:${column}: ${printable(message.slice(0, LONGEST_MESSAGE))}`;
  if (text.trim() === "" || text.length > WIDEST_EXCERPT || MAY_HOLD_SECRET.test(text)) return place;
  const margin = " ".repeat(String(line).length);
  const indent = " ".repeat(printable(text.slice(0, column - 1)).length);
  return `${place}\n  ${line} | ${printable(text)}\n  ${margin} | ${indent}^`;
}

/** All that is wrong with a config and the packs and templates that it uses. */
export class ConfigError extends UserError {
  override readonly name = "ConfigError";

  constructor(mistakes: readonly Mistake[]) {
    const sorted = mistakes.toSorted((a, b) => compareText(a.file, b.file) || a.line - b.line || a.column - b.column);
    const described = [...new Set(sorted.map(describe))];
    const rest = described.length > MOST_SHOWN ? [`… and ${described.length - MOST_SHOWN} more`] : [];
    super(
      [`The config has ${counted(described.length, "mistake")}.`, ...described.slice(0, MOST_SHOWN), ...rest].join(
        "\n\n",
      ),
      "Nothing was changed. Correct the config, then check it with `refinery validate`.",
    );
  }
}
