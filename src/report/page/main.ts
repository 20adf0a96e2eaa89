import { byId, element } from "./dom.js";
import { duplicatesPage } from "./duplicates.js";
import { compileFilters, FILTER_KEYS, filterMenus } from "./filters.js";
import { albumsPage, filesPage, foldersPage } from "./galleries.js";
import { nothingHere } from "./lists.js";
import { type Library, loadLibrary } from "./load.js";
import { addressOf, currentPlace } from "./place.js";
import { offerThemes } from "./theme.js";

const LISTING_PAGES = ["folders", "albums", "duplicates", "files"];
const TYPING_PAUSE_MS = 120;
const searchBox = byId("search") as HTMLInputElement;
let loading: Promise<Library> | undefined;

async function loadWithMenus(): Promise<Library> {
  const meter = element("progress", { "aria-label": "Loading the files" }) as HTMLProgressElement;
  byId("listing").replaceChildren(meter);
  const library = await loadLibrary((share) => (meter.value = share));
  byId("filters").prepend(...filterMenus(library.files));
  return library;
}

function showListing(library: Library): void {
  const { page, filters } = currentPlace();
  for (const menu of byId("filters").querySelectorAll("select")) {
    menu.value = filters.get(menu.name) ?? "";
    if (menu.selectedIndex < 0) menu.selectedIndex = 0;
    menu.classList.toggle("active", filters.has(menu.name));
  }
  byId("clear").hidden = !FILTER_KEYS.some((key) => filters.has(key));
  byId("clear").setAttribute("href", addressOf(page, Object.fromEntries(FILTER_KEYS.map((key) => [key, ""]))));
  const passes = compileFilters(filters);
  const content = (): HTMLElement[] => {
    if (page === "duplicates") return duplicatesPage(library, passes);
    const files = library.files.filter(passes);
    if (page === "folders") return foldersPage(files, filters.get("path") ?? "");
    return page === "albums" ? albumsPage(files, filters.get("album") ?? "") : filesPage(files);
  };
  byId("listing").replaceChildren(...content());
}

async function showPlace(): Promise<void> {
  const { page, filters } = currentPlace();
  const isListing = LISTING_PAGES.includes(page);
  byId("dashboard").hidden = isListing;
  byId("browser").hidden = !isListing;
  if (document.activeElement !== searchBox) searchBox.value = filters.get("q") ?? "";
  for (const tab of byId("tabs").querySelectorAll("a")) {
    const own = tab.dataset.page ?? "";
    tab.href = own === "overview" ? "#overview" : addressOf(own, { path: "", album: "" });
    tab.setAttribute("aria-current", own === (isListing ? page : "overview") ? "page" : "false");
  }
  if (!isListing) return;
  try {
    showListing(await (loading ??= loadWithMenus()));
  } catch (error) {
    byId("listing").replaceChildren(...nothingHere(error instanceof Error ? error.message : String(error)));
  }
}

async function followLink(): Promise<void> {
  (byId("viewer") as HTMLDialogElement).close();
  await showPlace();
  // The link that was followed is gone, and the keyboard would start again from the top.
  if (document.activeElement !== document.body && document.activeElement?.checkVisibility() === true) return;
  document.querySelector<HTMLElement>("main > :not([hidden]) h1")?.focus({ preventScroll: true });
  scrollTo(0, 0);
}

function searchNow(): void {
  const { page } = currentPlace();
  const address = addressOf(LISTING_PAGES.includes(page) ? page : "files", { q: searchBox.value.trim() });
  // Back leads to where the search began, and not through each letter.
  if (LISTING_PAGES.includes(page)) location.replace(address);
  else location.assign(address);
}

let typingTimer: number | undefined;
searchBox.addEventListener("input", () => {
  clearTimeout(typingTimer);
  typingTimer = setTimeout(searchNow, TYPING_PAUSE_MS);
});
byId("filters").addEventListener("change", ({ target }) => {
  if (target instanceof HTMLSelectElement)
    location.assign(addressOf(currentPlace().page, { [target.name]: target.value }));
});
addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.target === searchBox) return;
  event.preventDefault();
  searchBox.focus();
});
addEventListener("hashchange", () => void followLink());
offerThemes();
void showPlace();
