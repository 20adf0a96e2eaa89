import { mediaKindOf, STILLS } from "../../formats/companion-names.js";
import type { CompanionRule } from "../../formats/companion-table.js";
import { RAW } from "../../formats/file-types.js";
import { addTo, obtain } from "../../model/collections.js";
import { type Head, plainHead, sharedStemOf } from "../../model/companions.js";
import { extensionOf, foldText, joinPath, nameOf, parentOf, pathBelow, stemOf } from "../../model/paths.js";
import type { Neighbour } from "../../sources/source-type.js";

export interface Pair {
  main: Neighbour;
  companion: Neighbour;
  role: CompanionRule["role"];
  tail: string;
  head: Head | undefined;
}

/** Lower is a better main file for those of one stem. */
function rankOf({ name }: Neighbour): number {
  const extension = extensionOf(name);
  if (RAW.has(extension)) return -1;
  if (STILLS.includes(extension)) return STILLS.indexOf(extension);
  return STILLS.length + (mediaKindOf(name) === "image" ? 0 : 1);
}

/** The files of one folder that can be main files. */
export class Mains {
  readonly #files: readonly Neighbour[];
  readonly #indexes: { name?: Map<string, Neighbour[]>; stem?: Map<string, Neighbour[]> } = {};

  constructor(files: readonly Neighbour[]) {
    this.#files = files;
  }

  with(part: "name" | "stem", text: string): readonly Neighbour[] {
    return (this.#indexes[part] ??= this.#index(part)).get(foldText(text)) ?? [];
  }

  #index(part: "name" | "stem"): Map<string, Neighbour[]> {
    const index = new Map<string, Neighbour[]>();
    for (const file of this.#files) {
      const key = part === "name" ? file.name : stemOf(file.name);
      addTo(index, foldText(key), file);
      if (part === "stem" && /\.part\d+$/i.test(key)) addTo(index, foldText(stemOf(key)), file);
    }
    return index;
  }
}

/** Gives the main files of the folder at this path. */
type MainsAt = (path: string) => Mains | undefined;

const whole = (pattern: string): RegExp => new RegExp(`^(?:${pattern})$`, "is");

/** Reads names by one rule. */
class RuleMatcher {
  readonly rule: CompanionRule;
  readonly extension: RegExp;
  readonly #start: RegExp;
  readonly #end: RegExp;
  readonly #tail: RegExp;
  readonly #folders: RegExp[];

  constructor(rule: CompanionRule) {
    this.rule = rule;
    this.extension = whole(rule.extension);
    this.#start = new RegExp(`^${rule.prefix ?? ""}`, "i");
    this.#end = new RegExp(`(?:${rule.tail})$`, "is");
    this.#tail = whole(rule.tail);
    this.#folders = (rule.folders ?? []).filter((folder) => folder !== "..").map(whole);
  }

  pair(companion: Neighbour, mainsAt: MainsAt, others: (path: string) => readonly string[]): Pair | undefined {
    const { role, largest = Infinity, isFolder = false, swap, keepsName } = this.rule;
    const prefix = this.#start.exec(companion.name)?.[0];
    if (prefix === undefined || !this.#end.test(companion.name)) return undefined;
    if (companion.size > largest || (companion.item.type === "folder") !== isFolder) return undefined;
    const own = companion.name.slice(prefix.length);
    const swapped = swap?.own.exec(own)?.[0];
    if (swap && swapped === undefined) return undefined;
    for (const { path, folder } of this.#homes(companion.item.folder.path, others)) {
      const mains = mainsAt(path);
      for (const name of mains ? (swap?.main.map((piece) => own.replace(swap.own, piece)) ?? [own]) : []) {
        const found = mains && this.#mainFor(name, companion, mains);
        if (!found) continue;
        const head: Head = { folder, prefix: prefix || undefined, name: keepsName && companion.item.name };
        if (swap && swapped !== undefined) {
          const at = own.search(swap.own);
          head.swap = [name.slice(at, at + swapped.length + name.length - own.length), swapped];
        }
        return { ...found, companion, role, head: plainHead(head) };
      }
    }
    return undefined;
  }

  /** The folders in which the main file of one that lies at `path` may lie, each with the way from there to `path`. */
  #homes(path: string, foldersIn: (path: string) => readonly string[]): { path: string; folder?: string }[] {
    const { folders } = this.rule;
    if (!folders) return [{ path }];
    let top = path;
    for (const pattern of this.#folders.toReversed()) {
      if (!pattern.test(nameOf(top).normalize("NFC"))) return [];
      top = parentOf(top);
    }
    const folder = pathBelow(top, path);
    if (folders[0] !== "..") return [{ path: top, folder }];
    return foldersIn(top).flatMap((other) => (other === path ? [] : { path: other, folder: joinPath("..", folder) }));
  }

  /** The longest start of `name` that leads to a main file counts. */
  #mainFor(name: string, companion: Neighbour, mains: Mains): Pick<Pair, "main" | "tail"> | undefined {
    const { repeats, role, of, prefix } = this.rule;
    const earliest = Math.max(1, name.search(this.#end));
    for (let cut = name.length; cut >= earliest; cut--) {
      const rest = name.slice(cut);
      if (!this.#tail.test(rest)) continue;
      const start = name.slice(0, cut);
      const spelling = (file: Neighbour): number =>
        Number(repeats === "name" ? file.name !== start : !file.name.startsWith(start));
      const fits = (file: Neighbour): boolean =>
        file.item !== companion.item &&
        (file.item.type !== "folder" || prefix !== undefined) &&
        (role === "sidecar" || spelling(file) === 0) &&
        of(file.name, rest);
      const [main] = mains
        .with(repeats, start)
        .filter(fits)
        .sort((a, b) => spelling(a) - spelling(b) || rankOf(a) - rankOf(b));
      const stem = main && (repeats === "name" ? stemOf(start) : sharedStemOf(main.name));
      if (main) return { main, tail: name.slice(Math.min(cut, stem?.length ?? cut)) };
    }
    return undefined;
  }
}

/** Finds the file that another belongs to by its name. */
export class NameMatcher {
  readonly #matchers: readonly RuleMatcher[];
  readonly #byExtension = new Map<string, RuleMatcher[]>();
  readonly #foldersIn: (path: string) => readonly string[];
  /** Each pair of files that belong together has one with such a name. */
  readonly hints: RegExp;

  constructor(rules: readonly CompanionRule[], foldersIn: (path: string) => readonly string[]) {
    this.#matchers = rules.map((rule) => new RuleMatcher(rule));
    this.#foldersIn = foldersIn;
    const hintOf = ({ hint, prefix, swap, tail }: CompanionRule): string =>
      hint ?? (prefix === undefined ? (swap?.own.source ?? `(?:${tail})$`) : `^${prefix}`);
    this.hints = new RegExp([...new Set(rules.map(hintOf)), "\\.json$"].join("|"), "is");
  }

  pairOf(file: Neighbour, mainsAt: MainsAt, roles?: readonly Pair["role"][]): Pair | undefined {
    const extension = extensionOf(file.name);
    const fitting = obtain(this.#byExtension, extension, () =>
      this.#matchers.filter((matcher) => matcher.extension.test(extension)),
    );
    for (const matcher of fitting) {
      const pair =
        roles?.includes(matcher.rule.role) === false ? undefined : matcher.pair(file, mainsAt, this.#foldersIn);
      if (pair) return pair;
    }
    return undefined;
  }
}
