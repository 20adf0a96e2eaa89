import { counted, formatSize } from "../../model/quantities.js";
import type { PageFile, PageRun, Part } from "./data.js";
import { ask } from "./dialogs.js";
import { action, element } from "./dom.js";
import { amountOf } from "./galleries.js";
import { confirmUndo } from "./jobs.js";
import { library, unpack } from "./library.js";
import { FileList, type Listing, nothingHere, pageHeading, paged } from "./lists.js";
import { startJob } from "./live.js";
import { get } from "./server.js";
import { placeOfFile } from "./words.js";

const RUNS_ON_A_PAGE = 50;
const MOST_NAMED = 8;

function runRow({ id, title, status, started, operations, bytes, canUndo }: PageRun): HTMLElement {
  const amount = `${counted(operations, "change")}, ${formatSize(bytes)}`;
  const tone = status === "done" ? "add" : status === "undone" ? "stay" : "warning";
  return element(
    "div.run",
    {},
    element(
      "div",
      {},
      element("strong", {}, `Run ${id}: ${title} `),
      element(`span.pill.${tone}`, {}, status),
      element("p.muted", {}, `${started} · ${amount}`),
    ),
    element(
      "div.buttons",
      {},
      element("a.button", { href: `runs/${id}/` }, "See the run"),
      canUndo && action("Undo…", undefined, () => confirmUndo(id, `It made ${amount}.`)),
    ),
  );
}

export async function historyPage(): Promise<Listing> {
  const runs = await get<PageRun[]>("runs");
  const list =
    runs.length > 0 ? paged("div.rows", runs, RUNS_ON_A_PAGE, runRow) : [nothingHere("Nothing has been applied yet.")];
  return { elements: [pageHeading("History", counted(runs.length, "run")), ...list], found: 0 };
}

let trash: { version: number | undefined; files: PageFile[] } | undefined;

export async function trashedFiles(): Promise<PageFile[]> {
  const { version } = library.update ?? {};
  if (!trash || trash.version !== version) trash = { version, files: unpack(await get<Part>("trash")) };
  library.know(trash.files);
  return trash.files;
}

export function trashPage(files: readonly PageFile[]): Listing {
  const list = new FileList(files, "rows");
  const heading = pageHeading("Trash", `${amountOf(files)} · the last first`, list.selectAllButton());
  return {
    ...list.listing(
      heading,
      0,
      trash?.files.length ? "Nothing in the trash fits the search and the filters." : "The trash is empty.",
    ),
  };
}

export const isInTrash = (file: PageFile): boolean => trash?.files.includes(file) === true;

export function confirmRestore(files: readonly PageFile[]): void {
  const names = files.slice(0, MOST_NAMED).map(placeOfFile);
  if (files.length > names.length) names.push(`… and ${counted(files.length - names.length, "more file")}`);
  void ask({
    title: `Restore ${counted(files.length, "file")}?`,
    content: [
      element("ul", {}, ...names.map((name) => element("li", {}, name))),
      element(
        "p.muted",
        {},
        "Each goes back to its old place with its companions, and plans then leave it there. Nothing is overwritten.",
      ),
    ],
    confirm: "Restore",
    onConfirm: () => startJob("restore", { ids: files.map(({ id }) => id) }),
  });
}
