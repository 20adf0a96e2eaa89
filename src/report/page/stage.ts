import type { PageFile } from "./data.js";
import { action, button, element } from "./dom.js";
import { type Media, mediaOf } from "./media.js";
import { Zoom } from "./zoom.js";

/** Which of two copies is on top, where they are flipped in place. It lasts from one group to the next. */
let flipped: 0 | 1 | undefined;

/** One file, or two side by side or on top of each other, with their zoom. */
export class Stage {
  readonly element = element("div.stage");
  readonly tools = element("div.buttons");
  readonly zoom: Zoom;
  /** Below each picture. */
  readonly captions: HTMLElement[];
  readonly #media: Media[];
  readonly #level = button("button.button.level", { title: "Whole picture, or its own pixels (0)" }, () =>
    this.zoom.toggle(),
  );
  readonly #sideBySide = action("Side by side", "S", () => this.flip(false));

  constructor(files: readonly PageFile[]) {
    this.zoom = new Zoom(this.element, () => this.#showZoom());
    this.#media = files.map((file) => mediaOf(file, () => this.#showZoom()));
    this.captions = files.map(() => element("div.caption"));
    this.element.append(
      ...this.#media.map((media, index) => element("div.pane", {}, media.element, this.captions[index])),
    );
    if (files.length > 1)
      this.tools.append(
        this.#sideBySide,
        action("Flip", "F", () => this.flip(true)),
      );
    if (this.element.querySelector(".zoomable")) {
      this.tools.append(
        button("button.icon.fine-pointer", { "aria-label": "Zoom out" }, () => this.zoom.by(1 / 2), "−"),
        this.#level,
        button("button.icon.fine-pointer", { "aria-label": "Zoom in" }, () => this.zoom.by(2), "+"),
      );
    }
    flipped &&= 0;
    this.#arrange();
    this.#showZoom();
  }

  /** Lays the two on top of each other and swaps them, or with `false` sets them side by side again. */
  flip(isOn: boolean): void {
    flipped = isOn ? (flipped === 1 ? 0 : 1) : undefined;
    this.#arrange();
    this.zoom.by(1);
  }

  /** A player that is only taken out of the page goes on loading. */
  close(): void {
    for (const player of this.element.querySelectorAll<HTMLMediaElement>("video, audio")) {
      player.removeAttribute("src");
      player.load();
    }
  }

  #arrange(): void {
    const onTop = this.#media.length > 1 ? flipped : undefined;
    this.element.classList.toggle("flipped", onTop !== undefined);
    this.#sideBySide.hidden = onTop === undefined;
    for (const [index, pane] of [...this.element.children].entries())
      pane.classList.toggle("beneath", index !== (onTop ?? index));
  }

  #showZoom(): void {
    const { isZoomed, magnification } = this.zoom;
    this.#level.textContent = isZoomed ? `${Math.round(100 * magnification)}%` : "Zoom";
    for (const { sharpen } of isZoomed ? this.#media : []) sharpen?.();
  }
}
