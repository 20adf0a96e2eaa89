import { dirname, join } from "node:path/posix";
import { describeError, UserError } from "../model/errors.js";
import { printable } from "../model/paths.js";
import { OWN_PREFIX, REPORT_MARK } from "../model/reserved-names.js";
import fs from "../volumes/local/fs.js";
import { MARKDOWN_START } from "./markdown.js";
import { CSV_START, JSON_START } from "./tables.js";

function startOf(file: string): string {
  const start = Buffer.alloc(64);
  const descriptor = fs.openSync(file, "r");
  try {
    return start.toString("utf8", 0, fs.readSync(descriptor, start));
  } finally {
    fs.closeSync(descriptor);
  }
}

function mayReplace(path: string, isFolder: boolean): boolean {
  if (!fs.lstatSync(path, { throwIfNoEntry: false })) return true;
  const stats = fs.statSync(path);
  if (isFolder)
    return stats.isDirectory() && (fs.existsSync(join(path, REPORT_MARK)) || fs.readdirSync(path).length === 0);
  if (!stats.isFile()) return false;
  return stats.size === 0 || [MARKDOWN_START, CSV_START, JSON_START].some((start) => startOf(path).startsWith(start));
}

/** Turns what the system says against writing to `path` into a message. */
export function writingTo<Result>(path: string, write: () => Result): Result {
  try {
    return write();
  } catch (cause) {
    if (cause instanceof UserError) throw cause;
    const message = `Cannot write the report ${printable(path)}: ${describeError(cause)}.`;
    throw new UserError(message, "Make room or grant access there, or give --out another place.", { cause });
  }
}

/** Throws unless `path` is free, empty or an earlier report. A mistyped --out must not cost a user's file. */
export function checkReportDestination(path: string, isFolder: boolean): void {
  if (writingTo(path, () => mayReplace(path, isFolder))) return;
  throw new UserError(
    `${printable(path)} exists, and is not an earlier report${isFolder ? " in HTML" : ""}.`,
    "It is left as it is. Give --out another name.",
  );
}

const PIECE_LENGTH = 256 * 1024;

/** Writes the whole file or nothing, and never through a link. */
export function writeWhole(file: string, pieces: Iterable<string> | Uint8Array): void {
  const unfinished = join(dirname(file), `${OWN_PREFIX}-writing-${process.pid}`);
  writingTo(file, () => {
    fs.mkdirSync(dirname(file), { recursive: true });
    const descriptor = fs.openSync(unfinished, "w");
    try {
      let text = "";
      for (const piece of pieces instanceof Uint8Array ? [] : pieces) {
        if ((text += piece).length < PIECE_LENGTH) continue;
        fs.writeFileSync(descriptor, text);
        text = "";
      }
      fs.writeFileSync(descriptor, pieces instanceof Uint8Array ? pieces : text);
      fs.renameSync(unfinished, file);
    } finally {
      fs.closeSync(descriptor);
      fs.rmSync(unfinished, { force: true });
    }
  });
}
