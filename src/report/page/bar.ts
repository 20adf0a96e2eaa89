import { counted, formatCount } from "../../model/quantities.js";
import { choiceButtons, choose } from "./choices.js";
import type { PageChoice } from "./data.js";
import { action, button, byId, element } from "./dom.js";
import { confirmRestore } from "./history.js";
import { confirmApply, planAgain } from "./jobs.js";
import { library } from "./library.js";
import { live } from "./live.js";
import { IS_LIVE } from "./mode.js";
import { currentPlace } from "./place.js";
import { selection } from "./selection.js";

export async function chooseForSelection(choice: PageChoice): Promise<void> {
  if (await choose(selection.files, choice)) selection.clear();
}

function selectionParts(): HTMLElement[] {
  const { files } = selection;
  const buttons =
    currentPlace().page === "trash"
      ? [action("Restore…", undefined, () => confirmRestore(selection.files), ".primary")]
      : choiceButtons(files, (choice) => void chooseForSelection(choice));
  const clear = button("button.icon", { "aria-label": "Clear the selection" }, () => selection.clear(), "✕");
  return [
    element("div.sums", {}, clear, element("strong", {}, `${formatCount(files.length)} selected`)),
    element("div.buttons", {}, ...buttons),
  ];
}

function planParts(takeBack: () => void): HTMLElement[] {
  const { status, pending, fault } = live;
  const { operations = 0, toAdd = 0, toMove = 0, toRemove = 0, toUpdate = 0 } = library.update?.totals ?? {};
  const total = (tone: string, count: number, words: string): HTMLElement =>
    element(`span.${tone}`, {}, element("strong", {}, formatCount(count)), ` ${words}`);
  const totals = [
    total("add", toAdd, "to add"),
    total("move", toMove, "to move"),
    total("remove", toRemove, "to trash"),
  ];
  if (toUpdate > 0) totals.push(total("update", toUpdate, "to update"));
  if (!status || fault) return [];
  return [
    element(
      "div.sums",
      { id: "sums", "aria-busy": String(pending > 0) },
      ...(operations > 0 ? totals : ["No changes"]),
    ),
    element(
      "div.buttons",
      {},
      status.canTakeBack && action("Take back", "Z", takeBack),
      status.canApply
        ? action(`Apply ${counted(operations, "change")}…`, undefined, () => void confirmApply(), ".primary")
        : action("Plan again", undefined, planAgain),
    ),
  ];
}

let shown = "";

/** The bar at the foot has the choices for a selection, or else the totals of the plan. */
export function showBar(takeBack: () => void): void {
  const bar = byId("bar");
  const parts = selection.size > 0 ? selectionParts() : IS_LIVE ? planParts(takeBack) : [];
  // A button that is replaced between press and release would miss its click.
  const state = parts.map(({ outerHTML }) => outerHTML).join();
  if (state !== shown) bar.replaceChildren(...parts);
  shown = state;
  bar.hidden = parts.length === 0;
  document.documentElement.style.setProperty("--bar", `${bar.offsetHeight}px`);
}
