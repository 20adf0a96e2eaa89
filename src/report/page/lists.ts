import { formatCount } from "../../model/quantities.js";
import type { PageFile } from "./data.js";
import { button, element } from "./dom.js";
import { OFFERS_CHOICES } from "./mode.js";
import { addressOfList, addressWith, currentPlace } from "./place.js";
import { selection } from "./selection.js";
import { fileRow, fileTile } from "./tiles.js";
import { Windowed } from "./windowed.js";

/** What a page shows below the filters. */
export interface Listing {
  elements: HTMLElement[];
  /** How many of all files pass the filters here. */
  found: number;
  list?: FileList;
  /** What the viewer steps through: each is the id of a file, or the ids of a group. */
  slides?: () => number[][];
}

export function pageHeading(
  title: HTMLElement[] | string,
  note: string,
  ...tools: (HTMLElement | false)[]
): HTMLElement {
  const parts = typeof title === "string" ? [title] : title;
  return element(
    "div.heading",
    {},
    element("h1", { tabindex: "-1" }, ...parts),
    element("p.muted", { role: "status" }, note),
    element("div.tools", {}, ...tools),
  );
}

export const nothingHere = (text: string): HTMLElement => element("p.nothing", {}, text);

export function openFile({ id }: PageFile): void {
  location.assign(addressWith({ open: String(id) }));
}

/** For entries of different heights. */
export function paged<Value>(
  container: string,
  values: readonly Value[],
  perPage: number,
  render: (value: Value) => HTMLElement,
): HTMLElement[] {
  const asked = Math.floor(Number(currentPlace().filters.get("from")));
  const start = asked > 0 && asked < values.length ? asked : 0;
  const end = Math.min(values.length, start + perPage);
  const list = element(container, {}, ...values.slice(start, end).map(render));
  if (values.length <= perPage) return [list];
  const turn = (from: number, text: string): HTMLElement =>
    element("a.button", { href: addressOfList({ from: String(from) }) }, text);
  const pager = element(
    "nav.pager",
    { "aria-label": "Pages of this list" },
    start > 0 && turn(Math.max(0, start - perPage), "← Previous"),
    element("span.muted", {}, `${formatCount(start + 1)}–${formatCount(end)} of ${formatCount(values.length)}`),
    end < values.length && turn(end, "Next →"),
  );
  return [list, pager];
}

/** Files as tiles or rows, which open, and can be selected by mouse and keyboard. Other cards can come before them. */
export class FileList {
  readonly files: readonly PageFile[];
  readonly window: Windowed;
  readonly #before: number;
  /** Where a range that is selected with Shift starts. */
  #anchor: number | undefined;

  constructor(files: readonly PageFile[], look: "grid" | "rows", cards: readonly (() => HTMLElement)[] = []) {
    [this.files, this.#before] = [files, cards.length];
    this.window = new Windowed(look, cards.length + files.length, (index) => {
      const file = files[index - cards.length];
      const content = file ? this.#entry(file, index, look) : [cards[index]?.()];
      return element(file && selection.has(file) ? "div.cell.selected" : "div.cell", {}, ...content);
    });
    this.window.frame.addEventListener("keydown", (event) => this.#onKey(event));
  }

  listing(heading: HTMLElement, found: number, nothing: string): Listing {
    const content = this.window.count > 0 ? this.window.frame : nothingHere(nothing);
    return { elements: [heading, content], found, list: this, slides: () => this.files.map(({ id }) => [id]) };
  }

  selectAllButton(): HTMLElement | false {
    return (
      OFFERS_CHOICES &&
      this.files.length > 1 &&
      button("button.button", {}, () => selection.set(this.files, true), "Select all")
    );
  }

  /** The place of the cell that has the keyboard. */
  get focused(): number | undefined {
    return [...this.window.cells].find(([, cell]) => cell.contains(document.activeElement))?.[0];
  }

  get focusedFile(): PageFile | undefined {
    return this.files[(this.focused ?? -1) - this.#before];
  }

  focus(index: number, preventScroll = false): void {
    const cell = this.window.reveal(Math.max(0, Math.min(index, this.window.count - 1)));
    cell?.querySelector<HTMLElement>("a, button")?.focus({ preventScroll });
  }

  focusFile(id: number): void {
    const index = this.files.findIndex((file) => file.id === id);
    if (index >= 0) this.focus(this.#before + index);
  }

  showSelection(): void {
    for (const [index, cell] of this.window.cells) {
      const file = this.files[index - this.#before];
      const isSelected = cell.classList.toggle("selected", file !== undefined && selection.has(file));
      cell.querySelector(".pick")?.setAttribute("aria-checked", String(isSelected));
    }
  }

  #entry(file: PageFile, index: number, look: "grid" | "rows"): (HTMLElement | false)[] {
    const entry = look === "grid" ? fileTile(file) : fileRow(file);
    entry.addEventListener("click", ({ shiftKey, ctrlKey, metaKey, detail }) => {
      // Enter always opens. A click adds to a selection, once there is one.
      const selects = shiftKey || ctrlKey || metaKey || (detail > 0 && selection.size > 0);
      if (selects && OFFERS_CHOICES) this.#select(index, shiftKey);
      else openFile(file);
    });
    const state = {
      role: "checkbox",
      "aria-checked": String(selection.has(file)),
      "aria-label": `Select ${file.name}`,
    };
    const pick = element("button.pick", { type: "button", tabindex: "-1", ...state });
    pick.addEventListener("click", ({ shiftKey }) => this.#select(index, shiftKey));
    return [entry, OFFERS_CHOICES && pick];
  }

  #select(index: number, isRange: boolean): void {
    const [start = 0, end = 0] = [isRange ? (this.#anchor ?? index) : index, index].sort((a, b) => a - b);
    const files = this.files.slice(Math.max(0, start - this.#before), Math.max(0, end + 1 - this.#before));
    selection.set(files, isRange || !files.every((file) => selection.has(file)));
    this.#anchor = index;
  }

  #onKey(event: KeyboardEvent): void {
    const { key, shiftKey, altKey } = event;
    const [index, { columns, count }] = [this.focused, this.window];
    const steps: Partial<Record<string, number>> = {
      ArrowLeft: -1,
      ArrowRight: 1,
      ArrowUp: -columns,
      ArrowDown: columns,
      Home: -count,
      End: count,
    };
    const step = steps[key];
    if (index === undefined || altKey) return;
    if (key === " " && OFFERS_CHOICES) this.#select(index, shiftKey);
    else if (step === undefined) return;
    else {
      this.focus(index + step);
      this.#anchor = index;
      if (shiftKey && OFFERS_CHOICES) this.#select(this.focused ?? index, true);
    }
    event.preventDefault();
  }
}
