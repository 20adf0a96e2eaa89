import { formatCount, formatSize } from "../../model/quantities.js";
import type { PageFile } from "./data.js";
import { button, element } from "./dom.js";
import { pictureOf } from "./pictures.js";
import { addressOf, currentPlace } from "./place.js";
import { openViewer } from "./viewer.js";
import { FATE_SIGNS, FATE_WORDS, placeOfFile, sourceOfFile } from "./words.js";

/** One page of a long list, and links to the pages beside it. */
export function paged<Value>(
  container: string,
  values: readonly Value[],
  perPage: number,
  render: (value: Value, index: number) => HTMLElement,
): HTMLElement[] {
  const { page, filters } = currentPlace();
  const asked = Math.floor(Number(filters.get("from")));
  const start = asked > 0 && asked < values.length ? asked : 0;
  const end = Math.min(values.length, start + perPage);
  const list = element(container, {}, ...values.slice(start, end).map((value, index) => render(value, start + index)));
  if (values.length <= perPage) return [list];
  const turn = (from: number, text: string): HTMLElement =>
    element("a.button", { href: addressOf(page, { from: String(from) }) }, text);
  const pager = element(
    "nav.pager",
    { "aria-label": "Pages of this list" },
    start > 0 && turn(Math.max(0, start - perPage), "← Previous"),
    element("span.muted", {}, `${formatCount(start + 1)}–${formatCount(end)} of ${formatCount(values.length)}`),
    end < values.length && turn(end, "Next →"),
  );
  return [list, pager];
}

const concernPills = ({ concerns }: PageFile): HTMLElement[] =>
  concerns?.split(" ").map((concern) => element("span.pill.concern", {}, concern)) ?? [];

export function fileTile(file: PageFile, open: () => void): HTMLElement {
  const sign = FATE_SIGNS[file.fate];
  const origin = file.fromName === undefined ? file.origin : sourceOfFile(file);
  return button(
    "button.tile",
    {},
    open,
    element(
      "span.frame",
      {},
      pictureOf(file),
      sign !== "" && element(`span.sign.${file.fate}`, { role: "img", "aria-label": FATE_WORDS[file.fate] }, sign),
      element("span.flags", {}, ...concernPills(file)),
      file.duration !== undefined && element("span.length", {}, `▶ ${file.duration}`),
    ),
    element("span.name", { title: file.name }, file.name),
    element(
      "span.line",
      {},
      [(file.taken ?? file.modified)?.slice(0, 10), formatSize(file.size)].filter(Boolean).join(" · "),
    ),
    origin !== undefined && element("span.line", { title: origin }, `← ${origin}`),
  );
}

export function fileRow(file: PageFile, open: () => void): HTMLElement {
  return button(
    "button.row",
    {},
    open,
    element("span.frame", {}, pictureOf(file)),
    element(
      "span.paths",
      {},
      element("span.name", {}, placeOfFile(file)),
      element("span.line", {}, file.fromName !== undefined && `← ${sourceOfFile(file)} · `, file.reason),
    ),
    element("span.pills", {}, ...concernPills(file), element(`span.pill.${file.fate}`, {}, FATE_WORDS[file.fate])),
    element("span.size", {}, formatSize(file.size)),
  );
}

export const viewing = (files: readonly PageFile[], index: number) => (): void => openViewer(files, index);

export function nothingHere(text: string): HTMLElement[] {
  return [element("p.nothing", {}, text)];
}
