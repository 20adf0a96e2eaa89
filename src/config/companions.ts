import { COMPANION_TABLE, type CompanionRule, MAIN_KINDS, withOwnExtension } from "../formats/companion-table.js";
import { asList } from "../model/collections.js";
import { extensionOf } from "../model/paths.js";
import { entriesOf, type Found, type Layers } from "./layers.js";
import type { WrittenCompanion } from "./written.js";

const PLACEHOLDER = /\{\{\s*(stem|name)\s*\}\}/;
const EXTENSION = /\{\{\s*ext\s*\}\}/;
const EXAMPLE = '"{{stem}}M01.XML" or "Edits/{{name}}.json"';

/** Text with the wildcards `*` and `?`, as a pattern. */
function patternOf(text: string): string {
  const literal = (piece: string): string =>
    piece
      .normalize("NFC")
      .replace(/[\\^$.+()[\]{}|]/g, "\\$&")
      .replace(/\*+/g, ".*")
      .replaceAll("?", ".");
  return text.split(EXTENSION).map(literal).join("[^.]+");
}

function faultOf(
  folders: readonly string[],
  before: string,
  after: string | undefined,
  repeats: string,
): string | undefined {
  const rest = [...folders, before, ...(after ?? "").split(EXTENSION)];
  if (rest.some((piece) => piece.includes("\\"))) return "Folders are separated by /, not by \\.";
  if (after === undefined) return `The last part of a name needs {{stem}} or {{name}}, as in ${EXAMPLE}.`;
  if (rest.some((piece) => /[{}]/.test(piece)))
    return `A name holds {{stem}} or {{name}} once, and after that only text, wildcards and {{ext}}, as in ${EXAMPLE}.`;
  if (folders.some((folder, index) => folder === "" || folder === "." || (folder === ".." && index > 0)))
    return 'A name starts in its main file\'s folder, or with one "../" in the folder above.';
  if (folders.length + before.length + after.length === 0 && repeats === "name")
    return `This is the name of the main file itself. Add what tells the companion apart, as in ${EXAMPLE}.`;
  if (/[*?]/.test(before)) return "A wildcard can only follow {{stem}} or {{name}}, or stand in a folder's name.";
  return undefined;
}

function readMains({ value, spot }: Found<string | (string | undefined)[]>): CompanionRule["of"] {
  const words = asList(value).flatMap((word) => word?.toLowerCase().replace(/^\./, "") ?? []);
  const wrong = words.find((word) => !/^[^./*?\s,]+$/.test(word));
  if (words.length === 0 || wrong !== undefined) {
    const what = wrong === undefined ? "This names no main file" : `"${wrong}" is not an extension`;
    spot.mistake(`${what}. List extensions, such as [mp4, mxf], or any of ${Object.keys(MAIN_KINDS).join(", ")}.`);
  }
  const kinds = Object.entries(MAIN_KINDS).filter(([kind]) => words.includes(kind));
  return (name, tail) => words.includes(extensionOf(name)) || kinds.some(([, test]) => test(name, tail));
}

function readRule({ value, spot }: Found<WrittenCompanion>): CompanionRule[] {
  const of = readMains({ value: value.of, spot: spot.below("of") });
  const folders = value.name.replace(/^\.\//, "").split("/");
  const last = folders.pop() ?? "";
  const found = PLACEHOLDER.exec(last);
  const [before, after] = found ? [last.slice(0, found.index), last.slice(found.index + found[0].length)] : [last];
  const repeats = found?.[1] === "name" ? "name" : "stem";
  const fault = faultOf(folders, before, after, repeats);
  if (fault !== undefined) spot.below("name").mistake(fault);
  if (fault !== undefined || after === undefined) return [];
  return [
    {
      role: "sidecar",
      of: EXTENSION.test(after) ? withOwnExtension(of) : of,
      repeats,
      // A wildcard must not make IMG_10.txt a companion of IMG_1.jpg.
      tail: (after.startsWith("*") ? "(?!\\d)" : "") + patternOf(after),
      extension: ".*",
      prefix: before === "" ? undefined : patternOf(before),
      folders:
        folders.length === 0 ? undefined : folders.map((folder) => (folder === ".." ? folder : patternOf(folder))),
    },
  ];
}

/** The config's and its packs' own companions, and then those that Refinery knows. */
export function readCompanions(layers: Layers): CompanionRule[] {
  return [...layers.lists("companions").flatMap(entriesOf).flatMap(readRule), ...COMPANION_TABLE];
}
