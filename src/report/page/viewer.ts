import { formatCount, formatSize } from "../../model/quantities.js";
import type { PageFile } from "./data.js";
import { button, byId, element } from "./dom.js";
import { pictureOf } from "./pictures.js";
import { FACT_LABELS, FATE_WORDS, placeOfFile, sourceOfFile } from "./words.js";

function factRows(file: PageFile): HTMLElement[] {
  const isRelocated = file.fromName !== undefined;
  const rows: [string, string | number | undefined][] = [
    ["From", isRelocated ? sourceOfFile(file) : undefined],
    [isRelocated ? "To" : "Path", placeOfFile(file)],
    ["Why", file.reason],
    ["Came from", file.origin],
    ["Attention", file.concerns?.replaceAll(" ", ", ")],
    ["Size", formatSize(file.size)],
    ["Type", file.mime],
    ...FACT_LABELS.map(([fact, label]): [string, string | number | undefined] => [label, file[fact]]),
  ];
  return rows.flatMap(([label, value]) =>
    value === undefined ? [] : [element("dt", {}, label), element("dd", {}, String(value))],
  );
}

/** Shows one of a list of files large, with all its facts. The arrow keys lead to its neighbours. */
export function openViewer(files: readonly PageFile[], index: number): void {
  const file = files[index];
  if (!file) return;
  const dialog = byId("viewer") as HTMLDialogElement;
  const focused = dialog.open ? document.activeElement?.getAttribute("aria-label") : undefined;
  const step = (by: number): void => openViewer(files, index + by);
  const controls = [
    button("button.icon", { "aria-label": "Previous file" }, () => step(-1), "←"),
    button("button.icon", { "aria-label": "Next file" }, () => step(1), "→"),
    button("button.icon", { "aria-label": "Close" }, () => dialog.close(), "✕"),
  ];
  const position = element("span.muted", {}, `${formatCount(index + 1)} of ${formatCount(files.length)}`);
  dialog.replaceChildren(
    element("div.stage", {}, pictureOf(file)),
    element(
      "div.about",
      {},
      element("div.controls", {}, position, ...controls),
      element("h2", { id: "viewer-title" }, file.name),
      element(`span.pill.${file.fate}`, {}, FATE_WORDS[file.fate]),
      element("dl", {}, ...factRows(file)),
    ),
  );
  dialog.onkeydown = ({ key }) => (key === "ArrowLeft" ? step(-1) : key === "ArrowRight" ? step(1) : undefined);
  dialog.onclick = ({ target }) => (target === dialog ? dialog.close() : undefined);
  if (!dialog.open) dialog.showModal();
  (controls.find((control) => control.getAttribute("aria-label") === focused) ?? controls[2])?.focus();
}
