import { join } from "node:path/posix";
import { ANSWERS_NAME } from "../model/own-names.js";
import { parentOf } from "../model/paths.js";
import { existsSync, readFileSync, writeFileSync } from "../volumes/local/fs.js";

/** With this line in `.gitattributes`, git joins the choices of two branches by itself. */
export const MERGE_LINE = `${ANSWERS_NAME} merge=union`;

export function isInCheckout(folder: string): boolean {
  const above = parentOf(folder);
  return existsSync(join(folder, ".git")) || (above !== folder && above !== "" && isInCheckout(above));
}

/** Says whether it has added the line. It does not if the file speaks of the answers already. */
export function addMergeLine(file: string): boolean {
  const text = existsSync(file) ? readFileSync(file, "utf8") : "";
  if (text.includes(ANSWERS_NAME)) return false;
  writeFileSync(file, `${text === "" || text.endsWith("\n") ? "" : "\n"}${MERGE_LINE}\n`, { flag: "a" });
  return true;
}
