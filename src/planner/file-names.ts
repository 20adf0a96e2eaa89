import { crc32 } from "node:zlib";
import { type Naming, repeatsWholeName, sharedStemOf, withEnding } from "../model/companions.js";
import { composeName, foldText, nativePath } from "../model/paths.js";
import type { Abilities } from "../model/volume.js";

const LONGEST_NAME = 255;
const LONGEST_EXTENSION = 32;
// eslint-disable-next-line no-control-regex -- these are the characters that such volumes refuse
const FORBIDDEN_ON_WINDOWS = /[<>:"\\|?*\x00-\x1f\p{Cs}]/gu;
const RESERVED_ON_WINDOWS = /^(con|prn|aux|nul|com[1-9]|lpt[1-9])(?= *(\.|$))/i;

/** Replaces what the volume would refuse, or would silently change. */
export function cleanName(wanted: string, volume: Abilities): string {
  const name = volume.composesNames ? composeName(wanted) : wanted;
  if (volume.alteredNames) return name.replace(volume.alteredNames, "_");
  if (!volume.windowsNames) return name;
  return name.replace(FORBIDDEN_ON_WINDOWS, "_").replace(/[. ]$/, "_").replace(RESERVED_ON_WINDOWS, "$1_");
}

/** Equal for all names that the volume takes for one. */
export function nameKey(name: string, { foldsCase, foldsUnicode }: Abilities): string {
  if (foldsCase && foldsUnicode) return foldText(name);
  if (foldsCase) return name.toUpperCase();
  return foldsUnicode ? name.normalize("NFC") : name;
}

function byteLength(text: string): number {
  return Buffer.byteLength(nativePath(text));
}

export function fitsName(name: string, { longestName = LONGEST_NAME }: Abilities): boolean {
  return byteLength(name) <= longestName;
}

function cut(text: string, bytes: number): string {
  let kept = "";
  let room = bytes;
  for (const character of text) {
    room -= byteLength(character);
    if (room < 0) break;
    kept += character;
  }
  return kept;
}

/** Splits a name where a suffix goes: before its extension, and before both parts of `.tar.gz`. */
export function splitName(name: string, isFolder: boolean): [stem: string, ending: string] {
  const stem = sharedStemOf(name);
  const ending = name.slice(stem.length);
  // A folder's name has an extension only if it is a bundle's, such as .app.
  const isExtension = ending.length <= LONGEST_EXTENSION && (!isFolder || /^\.[a-z]+$/i.test(ending));
  return isExtension ? [stem, ending] : [name, ""];
}

/** What follows `stem` in a companion's name, where its main file gets `ending` and had `former`. */
function companionEnding(stem: string, ending: string, former: string, { tail, head }: Naming): string {
  if (repeatsWholeName({ tail, head }, former)) return ending;
  // The clip of "X.MP.jpg" is "X.MP", which would be left without an extension by a new stem.
  if (tail === "") return /\.MP(~\d+)?$/i.test(stem) ? "" : ".MP";
  const own = withEnding(withEnding(tail, former, ending), ending, ending);
  // A layout can give a main file the very extension of its companion.
  const isElsewhere = (head?.swap ?? head?.folder) !== undefined;
  return own.toLowerCase() === ending.toLowerCase() && !isElsewhere ? `.1${own}` : own;
}

/** Where a new stem lacks the piece that is swapped, the companion's own piece is added to it. */
function swapped(stem: string, [from, to]: [string, string]): string {
  return stem.includes(from) ? stem.replace(from, () => to) : `${stem}_${to.replace(/^[._]|_$/g, "")}`;
}

/** The name of a companion, where its main file gets `stem` and `ending`, and had the ending `former`. */
export function companionName(stem: string, ending: string, former: string, naming: Naming): string {
  const { name, prefix = "", swap } = naming.head ?? {};
  return name ?? prefix + (swap ? swapped(stem, swap) : stem) + companionEnding(stem, ending, former, naming);
}

/** `stem` and `suffix`, shortened on a character boundary so that each of `endings` fits behind them. */
export function fitStem(
  stem: string,
  suffix: string,
  endings: readonly string[],
  { longestName = LONGEST_NAME }: Abilities,
): string {
  const whole = stem + suffix;
  if (endings.every((ending) => (whole.length + ending.length) * 3 <= longestName)) return whole;
  const room = longestName - Math.max(...endings.map(byteLength));
  if (byteLength(whole) <= room) return whole;
  // Names that differ only in what is cut off stay distinct.
  const mark = byteLength(stem) > room ? `~${crc32(nativePath(stem)).toString(36)}` : "";
  return cut(stem, room - byteLength(mark + suffix)) + mark + suffix;
}
