import { obtain } from "../../model/collections.js";
import type { PageFile } from "./data.js";
import { DATE_SOURCE_WORDS } from "./date-words.js";
import { element } from "./dom.js";
import { CONCERN_NAMES, FATE_WORDS, placeOfFile, sourceOfFile } from "./words.js";

interface Filter {
  label: string;
  /** The values under which a file is found. */
  of: (file: PageFile) => (string | undefined)[];
  words?: Record<string, string>;
}

const FILTERS: Record<string, Filter> = {
  show: {
    label: "What happens",
    // An operation is found under the total that counts it, so that each total opens a list of its own length.
    of: ({ fate, counted, choices }) => [
      counted ?? (fate === "remove" ? undefined : fate),
      counted && "changes",
      fate === "add" || fate === "move" ? "placed" : fate === "view" ? fate : undefined,
      choices && "chosen",
    ],
    words: { ...FATE_WORDS, changes: "Any change", placed: "Gets a place", chosen: "Your choices" },
  },
  kind: { label: "Kind", of: ({ kind }) => [kind] },
  rule: { label: "Rule", of: ({ rule, counted }) => [rule ?? (counted && "other")] },
  month: { label: "When", of: ({ month }) => [month?.slice(0, 4), month] },
  dates: {
    label: "Date from",
    of: ({ kind, dateSource }) => (kind === "image" || kind === "video" ? [dateSource ?? "none"] : []),
    words: DATE_SOURCE_WORDS,
  },
  concern: { label: "Attention", of: ({ concerns }) => concerns?.split(" ") ?? [], words: CONCERN_NAMES },
};

export const FILTER_KEYS = ["q", ...Object.keys(FILTERS)];

const fold = (text: string): string => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
const searchTexts = new WeakMap<PageFile, string>();

/** Its paths come first, each on a line of its own. */
function searchText(file: PageFile): string {
  let text = searchTexts.get(file);
  if (text === undefined) {
    const { origin, reason, albums, people, description, camera, place, music, taken } = file;
    const parts = [
      placeOfFile(file),
      sourceOfFile(file),
      origin,
      reason,
      albums,
      people,
      description,
      camera,
      place,
      music,
      taken,
    ];
    searchTexts.set(file, (text = fold(parts.join("\n"))));
  }
  return text;
}

/** Whether `text` fits a glob whose pieces between the stars these are. It takes no longer for many stars. */
function fitsPieces(text: string, pieces: readonly RegExp[]): boolean {
  let rest = text;
  return pieces.every((piece) => {
    const found = piece.exec(rest);
    rest = found ? rest.slice(found.index + found[0].length) : "";
    return found !== null;
  });
}

/** A word with `*` or `?` is a glob for the file's name, or with a slash for the end of its path. */
function compileWord(word: string): (text: string) => boolean {
  if (!/[*?]/.test(word)) return (text) => text.includes(word);
  const isPath = word.includes("/");
  const pieces = `${isPath ? "" : "^"}${word.replace(/[.+^${}()|[\]\\]/g, "\\$&").replaceAll("?", ".")}$`
    .split("*")
    .map((piece) => new RegExp(piece, "u"));
  return (text) =>
    text.includes(word) ||
    text.split("\n", 2).some((path) => fitsPieces(isPath ? path : path.slice(path.lastIndexOf("/") + 1), pieces));
}

/** A file passes if it fits each filter, and each word of the search, whatever the case and accents. */
export function compileFilters(chosen: URLSearchParams): (file: PageFile) => boolean {
  const words = fold(chosen.get("q") ?? "")
    .split(/\s+/)
    .filter(Boolean)
    .map(compileWord);
  const active = Object.entries(FILTERS).filter(([key]) => chosen.has(key));
  const tests = active.map(([key, { of }]) => ({ of, value: chosen.get(key) ?? "" }));
  return (file) =>
    tests.every(({ of, value }) => of(file).includes(value)) && words.every((fits) => fits(searchText(file)));
}

let occurring = { files: [] as readonly PageFile[], values: new Map<string, Set<string | undefined>>() };

/** A menu for each filter, with the values that occur. One that is set always shows, even if nothing fits it. */
export function filterMenus(files: readonly PageFile[], chosen: URLSearchParams): HTMLElement[] {
  if (occurring.files !== files) occurring = { files, values: new Map() };
  return Object.entries(FILTERS).flatMap(([name, { label, of, words = {} }]) => {
    const found = obtain(occurring.values, name, () => {
      const all = new Set<string | undefined>();
      for (const file of files) for (const value of of(file)) all.add(value);
      return all;
    });
    const set = chosen.get(name) ?? undefined;
    const values = [...new Set([...found, set])].filter((value) => value !== undefined).sort();
    const options = values.map((value) =>
      element(
        "option",
        { value, ...(value === set && { selected: "" }) },
        (Object.hasOwn(words, value) && words[value]) || value,
      ),
    );
    const tag = set === undefined ? "select" : "select.active";
    const menu = element(
      tag,
      { name, id: `filter-${name}`, "aria-label": label },
      element("option", { value: "" }, label),
      ...options,
    );
    return values.length === 0 ? [] : [menu];
  });
}
