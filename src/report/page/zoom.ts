const MOST_SCALE = 64;
const PIXELS_TO_DOUBLE = 300;

interface Point {
  x: number;
  y: number;
}

/** One magnification and one place for all panes of a stage, so that copies of any size move in step. */
export class Zoom {
  readonly #stage: HTMLElement;
  readonly #onChange: () => void;
  /** 1 fits the pane. */
  #scale = 1;
  /** From the middle of the pane, in pixels. */
  #shift: Point = { x: 0, y: 0 };
  readonly #pointers = new Map<number, Point>();

  constructor(stage: HTMLElement, onChange: () => void) {
    [this.#stage, this.#onChange] = [stage, onChange];
    const on = <Type extends keyof HTMLElementEventMap>(
      type: Type,
      act: (event: HTMLElementEventMap[Type], point: Point) => void,
    ): void =>
      stage.addEventListener(type, (event) => {
        const pane = (event.target as Element).closest(".zoomable")?.getBoundingClientRect();
        if (!pane || !(event instanceof MouseEvent)) return;
        act(event, { x: event.clientX - pane.left - pane.width / 2, y: event.clientY - pane.top - pane.height / 2 });
      });
    on("wheel", (event, point) => {
      event.preventDefault();
      this.by(2 ** (-event.deltaY / PIXELS_TO_DOUBLE), point);
    });
    on("dblclick", (_, point) => this.toggle(point));
    on("pointerdown", ({ target, pointerId }, point) => {
      (target as Element).closest(".zoomable")?.setPointerCapture(pointerId);
      this.#pointers.set(pointerId, point);
    });
    on("pointermove", ({ pointerId }, point) => this.#drag(pointerId, point));
    for (const type of ["pointerup", "pointercancel"] as const)
      on(type, ({ pointerId }) => this.#pointers.delete(pointerId));
  }

  get isZoomed(): boolean {
    return this.#scale > 1;
  }

  /** How many pixels of the screen each of the largest picture takes. */
  get magnification(): number {
    return this.#scale * this.#fitted().ratio;
  }

  /** What lies at `point` stays there. */
  by(factor: number, { x, y }: Point = { x: 0, y: 0 }): void {
    const scale = Math.min(MOST_SCALE, Math.max(1, this.#scale * factor));
    const grown = scale / this.#scale;
    this.#scale = scale;
    this.#moveTo(x + (this.#shift.x - x) * grown, y + (this.#shift.y - y) * grown);
  }

  /** Between the whole picture and its own pixels. */
  toggle(point?: Point): void {
    this.by(this.isZoomed ? 0 : Math.max(2, 1 / this.magnification), point);
  }

  /** By a share of the pane. */
  pan(across: number, down: number): void {
    const { pane } = this.#fitted();
    this.#moveTo(this.#shift.x - across * pane.x, this.#shift.y - down * pane.y);
  }

  #drag(pointer: number, point: Point): void {
    const before = this.#pointers.get(pointer);
    if (!before) return;
    this.#pointers.set(pointer, point);
    const other = [...this.#pointers].find(([each]) => each !== pointer)?.[1];
    const apart = ({ x, y }: Point): number => Math.hypot(x - (other?.x ?? 0), y - (other?.y ?? 0)) || 1;
    if (other) this.by(apart(point) / apart(before), other);
    else this.#moveTo(this.#shift.x + point.x - before.x, this.#shift.y + point.y - before.y);
  }

  #fitted(): { pane: Point; picture: Point; ratio: number } {
    const { clientWidth: x = 1, clientHeight: y = 1 } = this.#stage.querySelector(".zoomable") ?? {};
    const images = [...this.#stage.querySelectorAll<HTMLImageElement>(".zoomable img")].filter(
      ({ naturalWidth }) => naturalWidth,
    );
    const { naturalWidth: width = x, naturalHeight: height = y } =
      images.sort((a, b) => b.naturalWidth - a.naturalWidth)[0] ?? {};
    const ratio = Math.min(x / width, y / height);
    return { pane: { x, y }, picture: { x: width * ratio, y: height * ratio }, ratio };
  }

  #moveTo(x: number, y: number): void {
    const { pane, picture } = this.#fitted();
    const within = (shift: number, side: keyof Point): number => {
      const most = Math.max(0, (picture[side] * this.#scale - pane[side]) / 2);
      return Math.min(most, Math.max(-most, shift));
    };
    this.#shift = { x: within(x, "x"), y: within(y, "y") };
    this.#stage.style.setProperty("--view", `translate(${this.#shift.x}px, ${this.#shift.y}px) scale(${this.#scale})`);
    this.#stage.classList.toggle("zoomed", this.isZoomed);
    this.#onChange();
  }
}
