import type { PageFile } from "./data.js";
import { element } from "./dom.js";
import { FATE_WORDS } from "./words.js";

interface Filter {
  label: string;
  /** The values under which a file is found. */
  of: (file: PageFile) => (string | undefined)[];
  words?: Record<string, string>;
}

const FILTERS: Record<string, Filter> = {
  show: {
    label: "What happens",
    of: ({ fate, op }) => [
      op === "none" ? undefined : "changes",
      fate === "add" || fate === "move" ? "placed" : undefined,
      fate,
    ],
    words: { ...FATE_WORDS, changes: "Any change", placed: "Gets a place" },
  },
  kind: { label: "Kind", of: ({ kind }) => [kind] },
  rule: { label: "Rule", of: ({ rule, op }) => [rule ?? (op === "none" ? undefined : "other")] },
  month: { label: "When", of: ({ month }) => [month?.slice(0, 4), month] },
  dates: {
    label: "Date from",
    of: ({ kind, takenFrom }) => (kind === "image" || kind === "video" ? [takenFrom ?? "none"] : []),
  },
  concern: { label: "Attention", of: ({ concerns }) => concerns?.split(" ") ?? [] },
};

export const FILTER_KEYS = ["q", ...Object.keys(FILTERS)];

const fold = (text: string): string => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
const searchTexts = new Map<PageFile, string>();

function searchText(file: PageFile): string {
  let text = searchTexts.get(file);
  if (text === undefined) {
    const {
      folder,
      name,
      fromFolder = "",
      fromName = "",
      origin,
      reason,
      albums,
      people,
      description,
      camera,
      music,
      taken,
    } = file;
    const parts = [
      `${folder}/${name}`,
      `${fromFolder}/${fromName}`,
      origin,
      reason,
      albums,
      people,
      description,
      camera,
      music,
      taken,
    ];
    searchTexts.set(file, (text = fold(parts.join("\n"))));
  }
  return text;
}

/** A file passes if it fits each filter, and holds each word of the search, whatever the case and accents. */
export function compileFilters(chosen: URLSearchParams): (file: PageFile) => boolean {
  const words = fold(chosen.get("q") ?? "")
    .split(/\s+/)
    .filter(Boolean);
  const active = Object.entries(FILTERS).filter(([key]) => chosen.has(key));
  const tests = active.map(([key, { of }]) => ({ of, value: chosen.get(key) ?? "" }));
  return (file) =>
    tests.every(({ of, value }) => of(file).includes(value)) && words.every((word) => searchText(file).includes(word));
}

/** A menu for each filter, with the values that occur. */
export function filterMenus(files: readonly PageFile[]): HTMLElement[] {
  return Object.entries(FILTERS).flatMap(([name, { label, of, words }]) => {
    const values = new Set<string>();
    for (const file of files) for (const value of of(file)) if (value !== undefined) values.add(value);
    const options = [...values].sort().map((value) => element("option", { value }, words?.[value] ?? value));
    const menu = element("select", { name, "aria-label": label }, element("option", { value: "" }, label), ...options);
    return values.size === 0 ? [] : [menu];
  });
}
