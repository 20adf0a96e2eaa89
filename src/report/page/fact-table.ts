import { formatSize } from "../../model/quantities.js";
import type { PageFile } from "./data.js";
import { element } from "./dom.js";
import { type Fact, FACTS } from "./words.js";

const ALWAYS_COMPARED: Fact[] = [
  ["Name", (file) => file.fromName ?? file.name],
  ["Folder", (file) => file.fromFolder ?? file.folder],
  ["Size", (file) => formatSize(file.size)],
];

/** The text with the words marked in which it differs from the keeper's. */
function marked(text: string, keepers: string): (string | HTMLElement)[] {
  if (text === keepers) return [text];
  const [words = [], others = []] = [text, keepers].map((each) => each.match(/[\p{L}\p{M}\p{N}]+|./gsu) ?? []);
  const shorter = Math.min(words.length, others.length);
  let [start, end] = [0, 0];
  while (start < shorter && words[start] === others[start]) start++;
  while (start + end < shorter && words.at(-1 - end) === others.at(-1 - end)) end++;
  // Where it only lacks something, there is no part to point at.
  if (start + end === words.length) [start, end] = [0, 0];
  const piece = (from: number, to?: number): string => words.slice(from, to).join("");
  return [piece(0, start), element("mark", {}, piece(start, words.length - end)), piece(words.length - end)];
}

/** The rows of a table with a column for each file: where it lies, and the facts in which they differ. */
export function comparedFacts(files: readonly PageFile[], keeper: number | undefined): HTMLElement {
  const rows = [...ALWAYS_COMPARED, ...FACTS].flatMap(([label, textOf], row) => {
    const texts = files.map((file) => textOf(file) ?? "none");
    if (row >= ALWAYS_COMPARED.length && texts.every((text) => text === texts[0])) return [];
    const keepers =
      texts[
        Math.max(
          0,
          files.findIndex(({ id }) => id === keeper),
        )
      ] ?? "";
    const cells = texts.map((text, index) =>
      element(files[index]?.id === keeper ? "td.keeper" : "td", {}, ...marked(text, keepers)),
    );
    return [element("tr", {}, element("th", { scope: "row" }, label), ...cells)];
  });
  return element("tbody", {}, ...rows);
}
