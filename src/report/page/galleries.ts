import { addTo, sum } from "../../model/collections.js";
import { counted, formatSize } from "../../model/quantities.js";
import type { PageFile } from "./data.js";
import { element } from "./dom.js";
import { FileList, type Listing, pageHeading } from "./lists.js";
import { pictureOf } from "./pictures.js";
import { addressOfList } from "./place.js";
import { withoutCompanions } from "./tiles.js";

const NO_FILE = "No file here fits the search and the filters.";
const byName = new Intl.Collator(undefined, { numeric: true });

export const amountOf = (files: readonly PageFile[]): string =>
  `${counted(files.length, "file")} · ${formatSize(sum(files, ({ size }) => size))}`;

/** A folder or an album, with up to three of its pictures on the cover. */
function stackCard(name: string, files: readonly PageFile[], href: string): HTMLElement {
  const pictures = files.filter(
    ({ thumbnail, main, damage }) => thumbnail !== undefined && (main ?? damage) === undefined,
  );
  const spread = new Set([0, 1, 2].flatMap((third) => pictures[Math.floor((third * pictures.length) / 3)] ?? []));
  const cover = pictures.length > 0 ? [...spread] : files.slice(0, 1);
  return element(
    "a.stack",
    { href },
    element("span.cover", { "data-count": String(cover.length) }, ...cover.map(pictureOf)),
    element("span.name", { title: name }, name),
    element("span.line", {}, amountOf(files)),
    element("span.line"),
  );
}

/** Stacks first, then single files. */
function gallery(stacks: Map<string, PageFile[]>, hrefOf: (name: string) => string, files: PageFile[]): FileList {
  const cards = [...stacks]
    .sort(([a], [b]) => byName.compare(a, b))
    .map(
      ([name, inside]) =>
        () =>
          stackCard(name, inside, hrefOf(name)),
    );
  return new FileList(withoutCompanions(files), "grid", cards);
}

function trail(first: string, steps: [name: string, changes: Record<string, string>][]): HTMLElement[] {
  const all: typeof steps = [[first, { path: "", album: "" }], ...steps];
  return all.map(([name, changes], index) =>
    index === steps.length ? element("span", {}, name) : element("a.crumb", { href: addressOfList(changes) }, name),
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
export function foldersPage(passing: readonly PageFile[], asked: string): Listing {
  const files = passing.filter(({ fate, isFurther }) => fate !== "remove" && fate !== "left" && !isFurther);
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
  const inside = own.concat(...folders.values());
  own.sort((a, b) => byName.compare(a.name, b.name));
  const list = gallery(folders, (name) => addressOfList({ path: below(path, name) }), own);
  return list.listing(
    pageHeading(trail("Folders", steps), amountOf(inside), list.selectAllButton()),
    inside.length,
    NO_FILE,
  );
}

export function albumsPage(passing: readonly PageFile[], asked: string): Listing {
  const albums = new Map<string, PageFile[]>();
  const inAlbums = passing.filter(
    ({ fate, isFurther, albums: own }) => own && !isFurther && ["add", "move", "stay", "update"].includes(fate),
  );
  for (const file of inAlbums) for (const album of file.albums?.split("\n") ?? []) addTo(albums, album, file);
  if (asked === "") {
    const list = gallery(albums, (album) => addressOfList({ album }), []);
    return list.listing(pageHeading("Albums", counted(albums.size, "album")), inAlbums.length, NO_FILE);
  }
  const files = (albums.get(asked) ?? []).sort((a, b) => byName.compare(a.taken ?? "", b.taken ?? ""));
  const list = gallery(new Map(), String, files);
  return list.listing(
    pageHeading(trail("Albums", [[asked, {}]]), amountOf(files), list.selectAllButton()),
    files.length,
    NO_FILE,
  );
}

/** Undated photos are told by eye, so they come as tiles unless the address says otherwise. */
export function filesPage(files: readonly PageFile[], filters: URLSearchParams): Listing {
  const asTiles = (filters.get("as") ?? (filters.get("concern") === "undated" ? "tiles" : "rows")) === "tiles";
  const list = asTiles ? new FileList(withoutCompanions(files), "grid") : new FileList(files, "rows");
  const other = element(
    "a.button",
    { href: addressOfList({ as: asTiles ? "rows" : "tiles" }) },
    asTiles ? "As a list" : "As tiles",
  );
  return list.listing(pageHeading("Files", amountOf(files), list.selectAllButton(), other), files.length, NO_FILE);
}
