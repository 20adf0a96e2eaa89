import { formatCount } from "../../model/quantities.js";
import { aboutCopies, aboutFile, caption, subjectsInGroup } from "./about.js";
import { choiceByKey, choose } from "./choices.js";
import type { PageChoice, PageFile } from "./data.js";
import type { Copy } from "./differences.js";
import { button, byId, element } from "./dom.js";
import { library } from "./library.js";
import { prepare } from "./media.js";
import { pictureOf } from "./pictures.js";
import { addressWith } from "./place.js";
import { Stage } from "./stage.js";

const MOST_IN_STRIP = 60;
const PAN_STEP = 0.2;
const ARROWS: Partial<Record<string, [across: number, down: number]>> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

const present = (parts: (HTMLElement | false | undefined)[]): HTMLElement[] =>
  parts.filter((part) => part instanceof HTMLElement);

/** Steps through files, or through groups of copies. Its list stays as it was when it opened, whatever is chosen. */
export class Viewer {
  readonly #dialog = byId("viewer") as HTMLDialogElement;
  readonly #slides: readonly (readonly number[])[];
  readonly #leave: () => void;
  readonly #about = element("div.about");
  readonly #strip = element("div.strip");
  /** Where each choice was made, to go back there if it is taken back. */
  readonly #chosenAt: number[] = [];
  #index: number;
  #ids: readonly number[] = [];
  /** The places of the two that are compared. */
  #pair: [number, number] = [0, 1];
  #stage: Stage | undefined;

  constructor(slides: readonly (readonly number[])[], id: number, leave: () => void) {
    const index = slides.findIndex((ids) => ids.includes(id));
    [this.#slides, this.#index, this.#leave] = index < 0 ? [[[id]], 0, leave] : [slides, index, leave];
    this.#dialog.show();
    this.#show(this.#slides[this.#index] ?? [], id);
  }

  /** The file that is shown, or the first of the group. */
  get id(): number {
    return this.#slides[this.#index]?.[0] ?? 0;
  }

  close(): void {
    this.#stage?.close();
    this.#dialog.close();
    this.#dialog.replaceChildren();
  }

  /** Says anew what becomes of the files. The pictures stay as they are. */
  refresh(): void {
    const [members, copies] = [library.withIds(this.#ids), this.#copies];
    const [one, other] = copies;
    if (!one) return;
    const onChoice = (files: PageFile[], choice: PageChoice): void => void this.#choose(files, choice);
    const parts = other
      ? aboutCopies(members, one, other, onChoice)
      : aboutFile(one[0], onChoice, () => this.#compare());
    this.#about.replaceChildren(...present(parts));
    for (const [index, copy] of other ? copies.entries() : [])
      this.#stage?.captions[index]?.replaceChildren(...present(caption(copy, onChoice)));
    if (document.activeElement === document.body) this.#dialog.focus();
  }

  tookBack(): void {
    this.#step((this.#chosenAt.pop() ?? this.#index) - this.#index);
  }

  /** Says whether the key was one of the viewer's. */
  onKey({ key, shiftKey, target }: KeyboardEvent): boolean {
    const [stage, members] = [this.#stage, library.withIds(this.#ids)];
    const [arrow, choice, named] = [ARROWS[key], choiceByKey(key), members[Number(key) - 1]];
    const [one, other] = this.#copies;
    const actions: Partial<Record<string, () => void>> = {
      escape: this.#leave,
      c: () => this.#compare(),
      f: () => stage?.flip(true),
      s: () => stage?.flip(false),
      "+": () => stage?.zoom.by(2),
      "=": () => stage?.zoom.by(2),
      "-": () => stage?.zoom.by(1 / 2),
      "0": () => stage?.zoom.toggle(),
    };
    const act = actions[key.toLowerCase()];
    if (!one || (arrow && target instanceof HTMLMediaElement)) return false;
    if (arrow && shiftKey) stage?.zoom.pan(arrow[0] * PAN_STEP, arrow[1] * PAN_STEP);
    else if (arrow?.[0]) this.#step(arrow[0]);
    else if (arrow && members.length > 2) this.#pick(this.#nextOther(arrow[1]));
    else if (act) act();
    else if (named && other) void this.#choose([named], "keep");
    // Which of two is "this one" is said by its number.
    else if (choice && !(other && choice === "keep"))
      void this.#choose(other ? subjectsInGroup(members, [one[0], other[0]], choice) : [one[0]], choice);
    else return false;
    return true;
  }

  get #copies(): Copy[] {
    return this.#pair.flatMap((place) =>
      library.withIds(this.#ids.slice(place, place + 1)).map((file): Copy => [file, place + 1]),
    );
  }

  #step(by: number): void {
    const ids = this.#slides[this.#index + by];
    if (!ids || by === 0) return;
    this.#index += by;
    history.replaceState(history.state, "", addressWith({ open: String(this.id) }));
    this.#show(ids);
  }

  /** A choice that settles a file or a group leads on to the next. */
  async #choose(files: PageFile[], choice: PageChoice): Promise<void> {
    const index = this.#index;
    if (!(await choose(files, choice))) return;
    this.#chosenAt.push(index);
    const settles = this.#ids.length > 1 ? ["keep", "keep-all"] : ["keep", "keep-all", "leave", "to", "taken"];
    if (settles.includes(choice) && index === this.#index && this.#dialog.open) this.#step(1);
  }

  #compare(): void {
    const [file] = library.withIds(this.#ids);
    const group = file && this.#ids.length === 1 ? library.groupOf(file) : undefined;
    if (group) this.#show(group.members, file?.id);
  }

  #nextOther(by: number): number {
    const [first, second] = this.#pair;
    const after = (place: number): number => (place + by + this.#ids.length) % this.#ids.length;
    return after(second) === first ? after(first) : after(second);
  }

  #pick(place: number): void {
    if (this.#pair.includes(place)) return;
    this.#pair[1] = place;
    this.#build();
  }

  /** Of a group, it starts with the keeper and the copy that was asked for. */
  #show(ids: readonly number[], wanted = -1): void {
    const keeper = Math.max(
      0,
      library.withIds(ids).findIndex((file) => library.groupOf(file)?.keeper === file.id),
    );
    const other = [ids.indexOf(wanted), 0, 1].find((place) => place >= 0 && place !== keeper) ?? 1;
    this.#ids = ids;
    this.#pair = ids.length > 2 ? [keeper, other] : [0, 1];
    this.#build();
  }

  #build(): void {
    const [members, files] = [library.withIds(this.#ids), this.#copies.map(([file]) => file)];
    this.#stage?.close();
    this.#stage = new Stage(files);
    const next = library.withIds(this.#slides[this.#index + 1]?.slice(0, 2) ?? []);
    for (const file of next) prepare(file, this.#stage.element);
    const first = members[0] && library.groupOf(members[0]);
    const title =
      members.length > 1
        ? `${formatCount(members.length)} ${first?.kind === "exact" ? "identical" : "similar"} files`
        : files[0]?.name;
    const icon = (label: string, sign: string, act: () => void): HTMLElement =>
      button("button.icon", { "aria-label": label }, act, sign);
    const focused = this.#dialog.contains(document.activeElement)
      ? document.activeElement?.getAttribute("aria-label")
      : undefined;
    const steps = [
      icon("Previous", "←", () => this.#step(-1)),
      icon("Next", "→", () => this.#step(1)),
      icon("Close", "✕", this.#leave),
    ];
    const position = element(
      "span.muted.position",
      {},
      `${formatCount(this.#index + 1)} of ${formatCount(this.#slides.length)}`,
    );
    const inStrip = members.length > 2 ? members.slice(0, MOST_IN_STRIP) : [];
    this.#strip.replaceChildren(
      ...inStrip.map((file, place) => {
        const state = {
          "aria-label": `Compare with copy ${place + 1}`,
          "aria-pressed": String(this.#pair.includes(place)),
        };
        return button(
          "button.frame",
          state,
          () => this.#pick(place),
          pictureOf(file),
          element("span.number", {}, String(place + 1)),
        );
      }),
    );
    this.#dialog.replaceChildren(
      element(
        "div.controls",
        {},
        element("h2", { id: "viewer-title" }, title),
        this.#stage.tools,
        element("div.buttons.steps", {}, position, ...steps),
      ),
      element("div.shown", {}, this.#stage.element, this.#strip),
      this.#about,
    );
    this.refresh();
    (steps.find((step) => step.getAttribute("aria-label") === focused) ?? this.#dialog).focus();
  }
}
