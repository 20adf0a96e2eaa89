import { addTo, sum } from "../../model/collections.js";
import { counted, formatSize } from "../../model/quantities.js";
import type { PageFile } from "./data.js";
import { element } from "./dom.js";
import { fileRow, fileTile, nothingHere, paged, viewing } from "./lists.js";
import { pictureOf } from "./pictures.js";
import { addressOf } from "./place.js";

const TILES_ON_A_PAGE = 120;
const NO_FILE = "No file fits the search and the filters.";
const byName = new Intl.Collator(undefined, { numeric: true });

const amountOf = (files: readonly PageFile[]): string =>
  `${counted(files.length, "file")} · ${formatSize(sum(files, ({ size }) => size))}`;

export function pageHeading(title: HTMLElement[] | string, note: string): HTMLElement {
  const parts = typeof title === "string" ? [title] : title;
  return element(
    "div.heading",
    {},
    element("h1", { tabindex: "-1" }, ...parts),
    element("p.muted", { role: "status" }, note),
  );
}

/** A folder or an album, with up to three of its pictures on the cover. */
function stackCard(name: string, files: readonly PageFile[], href: string): HTMLElement {
  const pictures = files.filter(({ thumbnail }) => thumbnail !== undefined);
  const spread = new Set([0, 1, 2].flatMap((third) => pictures[Math.floor((third * pictures.length) / 3)] ?? []));
  const cover = pictures.length > 0 ? [...spread] : files.slice(0, 1);
  return element(
    "a.stack",
    { href },
    element("span.cover", { "data-count": String(cover.length) }, ...cover.map(pictureOf)),
    element("span.name", { title: name }, name),
    element("span.line", {}, amountOf(files)),
  );
}

/** Stacks first, then single files, as one list of pages. */
function gallery(stacks: Map<string, PageFile[]>, hrefOf: (name: string) => string, files: PageFile[]): HTMLElement[] {
  const names = [...stacks.keys()].sort(byName.compare);
  return paged("div.grid", [...names, ...files], TILES_ON_A_PAGE, (entry, index) =>
    typeof entry === "string"
      ? stackCard(entry, stacks.get(entry) ?? [], hrefOf(entry))
      : fileTile(entry, viewing(files, index - names.length)),
  );
}

function trail(page: string, first: string, steps: [name: string, changes: Record<string, string>][]): HTMLElement[] {
  const all: typeof steps = [[first, { path: "", album: "" }], ...steps];
  return all.map(([name, changes], index) =>
    index === steps.length ? element("span", {}, name) : element("a.crumb", { href: addressOf(page, changes) }, name),
  );
}

const below = (path: string, name: string): string => (path === "" ? name : `${path}/${name}`);

function contentsOf(files: readonly PageFile[], path: string): { folders: Map<string, PageFile[]>; own: PageFile[] } {
  const folders = new Map<string, PageFile[]>();
  const own: PageFile[] = [];
  const start = below(path, "");
  for (const file of files) {
    if (file.folder === path) own.push(file);
    // A whole path starts with a slash, which stays with its first name.
    else if (file.folder.startsWith(start))
      addTo(folders, /^\/?[^/]*/.exec(file.folder.slice(start.length))?.[0] ?? "", file);
  }
  return { folders, own };
}

/** The folders as they are in the end. One that holds nothing but another is passed through. */
export function foldersPage(passing: readonly PageFile[], asked: string): HTMLElement[] {
  const files = passing.filter(({ fate }) => fate !== "remove" && fate !== "left");
  let path = asked;
  let { folders, own } = contentsOf(files, path);
  while (asked === "" && folders.size === 1 && own.length === 0) {
    path = below(path, [...folders.keys()].join(""));
    ({ folders, own } = contentsOf(files, path));
  }
  const names = path.split(/(?<=.)\//).filter(Boolean);
  const steps = names.map((name, index): [string, Record<string, string>] => [
    name,
    { path: names.slice(0, index + 1).join("/") },
  ]);
  const inside = [own, ...folders.values()].flat();
  own.sort((a, b) => byName.compare(a.name, b.name));
  return [
    pageHeading(trail("folders", "Folders", steps), amountOf(inside)),
    ...(inside.length === 0
      ? nothingHere(NO_FILE)
      : gallery(folders, (name) => addressOf("folders", { path: below(path, name) }), own)),
  ];
}

export function albumsPage(passing: readonly PageFile[], asked: string): HTMLElement[] {
  const albums = new Map<string, PageFile[]>();
  for (const file of passing.filter(
    ({ fate }) => fate === "add" || fate === "move" || fate === "stay" || fate === "update",
  ))
    for (const album of file.albums?.split("\n").filter(Boolean) ?? []) addTo(albums, album, file);
  if (asked === "") {
    const cards =
      albums.size === 0 ? nothingHere(NO_FILE) : gallery(albums, (album) => addressOf("albums", { album }), []);
    return [pageHeading("Albums", counted(albums.size, "album")), ...cards];
  }
  const files = (albums.get(asked) ?? []).sort((a, b) => byName.compare(a.taken ?? "", b.taken ?? ""));
  const tiles = files.length === 0 ? nothingHere(NO_FILE) : gallery(new Map(), String, files);
  return [pageHeading(trail("albums", "Albums", [[asked, {}]]), amountOf(files)), ...tiles];
}

export function filesPage(files: readonly PageFile[]): HTMLElement[] {
  const rows = paged("div.rows", files, TILES_ON_A_PAGE, (file, index) => fileRow(file, viewing(files, index)));
  return [pageHeading("Files", amountOf(files)), ...(files.length === 0 ? nothingHere(NO_FILE) : rows)];
}
