import { counted } from "../../model/quantities.js";
import { byId, element } from "./dom.js";
import { duplicatesPage } from "./duplicates.js";
import { compileFilters, FILTER_KEYS, filterMenus } from "./filters.js";
import { albumsPage, filesPage, foldersPage } from "./galleries.js";
import { historyPage, trashedFiles, trashPage } from "./history.js";
import { library } from "./library.js";
import { type Listing, nothingHere } from "./lists.js";
import { IS_LIVE } from "./mode.js";
import { addressOf, addressOfList, currentPlace } from "./place.js";
import { inWords } from "./server.js";

export const SEARCHED_PAGES = ["folders", "albums", "duplicates", "files", ...(IS_LIVE ? ["trash"] : [])];
export const isListing = (page: string): boolean => SEARCHED_PAGES.includes(page) || (IS_LIVE && page === "history");

/** A search finds only what this page and its filters hold. This leads to the rest. */
function lookEverywhere(q: string | null, found: number): HTMLElement | false {
  if (q === null) return false;
  const everywhere = library.files.filter(compileFilters(new URLSearchParams({ q }))).length;
  return (
    everywhere > found &&
    element(
      "a.button.everywhere",
      { href: addressOf("files", { q }) },
      `Look everywhere: ${counted(everywhere, "file")}`,
    )
  );
}

async function listingOf(page: string, filters: URLSearchParams): Promise<[Listing, tools: (HTMLElement | false)[]]> {
  if (page === "history") return [await historyPage(), []];
  const all = page === "trash" ? await trashedFiles() : library.files;
  const files = all.filter(compileFilters(filters));
  const pages: Record<string, () => Listing> = {
    duplicates: () => duplicatesPage(files),
    folders: () => foldersPage(files, filters.get("path") ?? ""),
    albums: () => albumsPage(files, filters.get("album") ?? ""),
    trash: () => trashPage(files),
  };
  const listing = pages[page]?.() ?? filesPage(files, filters);
  const cleared = addressOfList(Object.fromEntries(FILTER_KEYS.map((key) => [key, ""])));
  const clear =
    FILTER_KEYS.some((key) => filters.has(key)) && element("a.button", { id: "clear", href: cleared }, "Clear");
  return [
    listing,
    [...(page === "trash" ? [] : filterMenus(all, filters)), clear, lookEverywhere(filters.get("q"), listing.found)],
  ];
}

let lastAsked = 0;
let lastPage = "";

/** Fills the page that the address names. It gives nothing if a later call has taken over. */
export async function showListing(): Promise<Listing | undefined> {
  const [asked, area] = [++lastAsked, byId("listing")];
  const { page, filters } = currentPlace();
  const meter = element("progress", { "aria-label": "Loading the files" }) as HTMLProgressElement;
  // While the server is asked, the files of another page must not pass for those in the trash.
  if (library.files.length === 0 || page !== lastPage) area.replaceChildren(meter);
  if (page !== lastPage) byId("filters").replaceChildren();
  lastPage = page;
  const [listing, tools] = await library
    .load((share) => (meter.value = share))
    .then(() => listingOf(page, filters))
    .catch((error: unknown): Awaited<ReturnType<typeof listingOf>> => [
      { elements: [nothingHere(inWords(error))], found: 0 },
      [],
    ]);
  if (asked !== lastAsked) return undefined;
  const focused = document.activeElement?.closest("#filters select")?.id;
  byId("filters").replaceChildren(...tools.filter((tool) => tool !== false));
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
  // A long list is only measured once it is there, and the page must not shrink and scroll meanwhile.
  area.style.minHeight = `${area.offsetHeight}px`;
  area.replaceChildren(...listing.elements);
  listing.list?.window.follow();
  area.style.minHeight = "";
  return listing;
}
