import { element } from "./dom.js";

/** Up to here, a list is all there. */
const SHOWN_WHOLE = 120;
/** Beyond the edges of the window, in pixels. */
const MARGIN = 500;
/** Browsers cut off what is much taller. A longer list is passed more quickly than it is scrolled. */
const TALLEST = 15_000_000;

/** A list of cells of one height, of which only those near the window exist. */
export class Windowed {
  readonly frame: HTMLElement;
  readonly count: number;
  readonly #list: HTMLElement;
  readonly #render: (index: number) => HTMLElement;
  readonly #cells = new Map<number, HTMLElement>();
  #measured: { columns: number; pitch: number; width: number } | undefined;

  constructor(look: string, count: number, render: (index: number) => HTMLElement) {
    [this.count, this.#render] = [count, render];
    this.#list = element(`div.${look}`);
    this.frame = element(count > SHOWN_WHOLE ? "div.windowed" : "div", {}, this.#list);
    this.#show(0, count > SHOWN_WHOLE ? 1 : count);
  }

  get columns(): number {
    return getComputedStyle(this.#list).gridTemplateColumns.split(" ").length;
  }

  /** Call it once the list is part of the page, and whenever that has been scrolled or resized. */
  follow(): void {
    if (this.count <= SHOWN_WHOLE || !this.frame.isConnected || this.frame.clientWidth === 0) return;
    const { columns, pitch, speed } = this.#layOut();
    const scrolled = -this.frame.getBoundingClientRect().top;
    const passed = scrolled > 0 ? scrolled * speed : scrolled;
    const lastRow = Math.ceil(this.count / columns) - 1;
    const first = Math.min(lastRow, Math.max(0, Math.floor((passed - MARGIN) / pitch)));
    const last = Math.min(lastRow, Math.max(first, Math.floor((passed + innerHeight + MARGIN) / pitch)));
    this.#show(first * columns, Math.min(this.count, (last + 1) * columns));
    this.#list.style.translate = `0 ${first * pitch - (passed - scrolled)}px`;
  }

  /** The cell at a place, which is scrolled into view if it does not exist. */
  reveal(index: number): HTMLElement | undefined {
    if (!this.#cells.has(index) && this.count > SHOWN_WHOLE) {
      const { columns, pitch, speed } = this.#layOut();
      scrollBy(
        0,
        this.frame.getBoundingClientRect().top + (Math.floor(index / columns) * pitch - innerHeight / 2) / speed,
      );
      this.follow();
    }
    return this.#cells.get(index);
  }

  get cells(): ReadonlyMap<number, HTMLElement> {
    return this.#cells;
  }

  #layOut(): { columns: number; pitch: number; speed: number } {
    const width = this.frame.clientWidth;
    if (this.#measured?.width !== width) {
      const height = this.#list.firstElementChild?.getBoundingClientRect().height ?? 0;
      const pitch = Math.max(1, height + (parseFloat(getComputedStyle(this.#list).rowGap) || 0));
      this.#measured = { columns: this.columns, pitch, width };
    }
    const { columns, pitch } = this.#measured;
    const whole = Math.ceil(this.count / columns) * pitch;
    this.frame.style.height = `${Math.min(whole, TALLEST)}px`;
    return { columns, pitch, speed: whole > TALLEST ? (whole - innerHeight) / (TALLEST - innerHeight) : 1 };
  }

  /** Cells that stay are not touched, so they keep the focus and their pictures. */
  #show(start: number, end: number): void {
    for (const [index, cell] of this.#cells) {
      if (index >= start && index < end) continue;
      cell.remove();
      this.#cells.delete(index);
    }
    const firstKept = this.#list.firstElementChild;
    let isBefore = true;
    for (let index = start; index < end; index++) {
      if (this.#cells.has(index)) isBefore = false;
      else this.#cells.set(index, this.#list.insertBefore(this.#render(index), isBefore ? firstKept : null));
    }
  }
}
