import type { Settings } from "../config/settings.js";
import { maskPii } from "../content/pii/find.js";
import { FactBook } from "../facts/book.js";
import { createClock } from "../facts/clock.js";
import type { Reader } from "../facts/reader.js";
import { UserError } from "../model/errors.js";
import type { Item } from "../model/item-table.js";
import { nameOf, parentOf, printable } from "../model/paths.js";
import { NO_RELATIONS } from "../model/relations.js";
import { resolveFolders } from "../scan/roots.js";
import { rootPath } from "../volumes/local/spelling.js";
import { sourceAt } from "./dupes.js";
import { givenPathIn } from "./find-file.js";
import { type Session, volumesOf } from "./session.js";
import { withReaders } from "./survey.js";

export interface FileText {
  path: string;
  /** With `[card]` and the like for each personal value. */
  text: string;
}

/** The file alone, wherever it lies. No scan is needed for what it says. */
function itemAt(path: string, { pool, progress, table }: Reader): Item {
  const stat = pool.disk.stat(path);
  if (stat?.type !== "file")
    throw new UserError(`${printable(path)} ${stat ? "is not a file" : "does not exist"}.`, "Check the path.");
  const [root] = resolveFolders([sourceAt(parentOf(path))], progress, pool.volumes);
  if (!root) throw new Error(`${path} lies in no folder.`);
  const folder = { root, path: root.path, dir: "", device: root.volume.device, stableInodes: false };
  return table.add(folder, nameOf(path), "file", { ...stat, inode: 0 }, "incoming");
}

/** The text that rules see of a file. */
export async function readFileText(settings: Settings, session: Session, file: string): Promise<FileText> {
  const path = rootPath(givenPathIn(settings, file));
  await volumesOf(session).open([parentOf(path)]);
  return withReaders({ ...settings, usedFacts: new Set(["text"]) }, session, false, async (reader, content) => {
    const book = new FactBook(reader, createClock(Date.now(), settings.timezone), settings, content);
    let text: unknown;
    await book.resolve(
      [itemAt(path, reader)],
      (item) => {
        const { facts } = book.subject(item, NO_RELATIONS);
        // Asking for `pii` warns of the parts that went unread.
        return [facts("text"), facts("pii")];
      },
      (_, [found]) => (text = found),
    );
    if (typeof text === "string") return { path, text: maskPii(text) };
    throw new UserError(
      `Rules see no text in ${printable(path)}.`,
      "A scan or a picture needs `content.ocr`, and a recording `content.speech`.",
    );
  });
}
