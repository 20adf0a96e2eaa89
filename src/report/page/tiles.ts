import { formatSize } from "../../model/quantities.js";
import type { PageFile } from "./data.js";
import { element } from "./dom.js";
import { library } from "./library.js";
import { pictureOf } from "./pictures.js";
import { endingOf, FATE_SIGNS, fateInWords, fatePill, markPills, placeOfFile, sourceOfFile } from "./words.js";

const MOST_NAMED_COMPANIONS = 2;

function companionBadge(file: PageFile): HTMLElement | false {
  const names = library.companionsOf(file).map(({ name }) => name);
  const text =
    names.length > MOST_NAMED_COMPANIONS ? names.length : names.map((name) => endingOf(name) ?? "1").join(" +");
  return names.length > 0 && element("span.badge.companions", { title: names.join("\n") }, `+${text}`);
}

export function fileTile(file: PageFile): HTMLElement {
  const sign = FATE_SIGNS[file.fate];
  const origin = file.fromName === undefined ? file.origin : sourceOfFile(file);
  const note = file.damage ?? (origin === undefined ? "" : `← ${origin}`);
  return element(
    "button.tile",
    { type: "button" },
    element(
      "span.frame",
      {},
      pictureOf(file),
      element(
        "span.flags",
        {},
        sign !== "" && element(`span.sign.${file.fate}`, { role: "img", "aria-label": fateInWords(file) }, sign),
        ...markPills(file),
      ),
      companionBadge(file),
      file.duration !== undefined && element("span.badge.length", {}, `▶ ${file.duration}`),
    ),
    element("span.name", { title: file.name }, file.name),
    element(
      "span.line",
      {},
      [file.month && (file.taken ?? file.modified)?.slice(0, 10), formatSize(file.size)].filter(Boolean).join(" · "),
    ),
    element("span.line", { title: note }, note),
  );
}

export function fileRow(file: PageFile): HTMLElement {
  const path = placeOfFile(file);
  const notes = [
    file.damage && `Broken: ${file.damage}`,
    file.fromName && `← ${sourceOfFile(file)}`,
    file.reason,
    file.now && `now ${file.now}`,
  ];
  const note = notes.filter(Boolean).join(" · ");
  return element(
    "button.row",
    { type: "button" },
    element("span.frame", {}, pictureOf(file)),
    element(
      "span.paths",
      {},
      // Where there is too little room, the folder gives way to the name.
      element(
        "span.name",
        { title: path },
        element("span.muted", {}, path.slice(0, -file.name.length)),
        element("span", {}, file.name),
      ),
      element("span.line", { title: note }, note),
    ),
    element("span.pills", {}, ...markPills(file), fatePill(file)),
    element("span.size", {}, formatSize(file.size)),
  );
}

/** The files without the companions that are shown on their main file's tile. */
export function withoutCompanions(files: readonly PageFile[]): PageFile[] {
  const mains = new Set(files.filter((file) => library.companionsOf(file).length > 0).map(({ id }) => id));
  return files.filter(({ main }) => main === undefined || !mains.has(main));
}
