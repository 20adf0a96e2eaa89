import { chooseForSelection, showBar } from "./bar.js";
import { isListing, SEARCHED_PAGES, showListing } from "./browse.js";
import { choiceByKey, choose } from "./choices.js";
import { toastFault } from "./dialogs.js";
import { byId, isShortcut } from "./dom.js";
import { showBanners, showJob } from "./jobs.js";
import { showKeys } from "./keys.js";
import { library } from "./library.js";
import type { Listing } from "./lists.js";
import { live, poll, send } from "./live.js";
import { IS_LIVE, OFFERS_CHOICES } from "./mode.js";
import { loadPicturesIn } from "./pictures.js";
import { addressOf, addressOfList, addressWith, currentPlace } from "./place.js";
import { selection } from "./selection.js";
import { offerThemes } from "./theme.js";
import { Viewer } from "./viewer.js";

const TYPING_PAUSE_MS = 120;
const searchBox = byId("search") as HTMLInputElement;
let listing: Listing | undefined;
let viewer: Viewer | undefined;
/** The address of what lies behind the viewer, and whether that still has to follow the plan. */
const behind = { address: "", isStale: false };

function takeBack(): void {
  if (!IS_LIVE || !(live.status?.canTakeBack || live.pending > 0)) return;
  viewer?.tookBack();
  send("take-back").catch(toastFault);
}

async function showPage(): Promise<void> {
  const { page, filters } = currentPlace();
  const focused = listing?.list?.focused;
  const isSamePlace = behind.address === addressWith({ open: "" });
  Object.assign(behind, { address: addressWith({ open: "" }), isStale: false });
  byId("dashboard").hidden = isListing(page);
  byId("browser").hidden = !isListing(page);
  loadPicturesIn(byId("dashboard"));
  if (document.activeElement !== searchBox) searchBox.value = filters.get("q") ?? "";
  for (const tab of byId("tabs").querySelectorAll("a"))
    tab.setAttribute("aria-current", tab.dataset.page === (isListing(page) ? page : "overview") ? "page" : "false");
  if (!isSamePlace) selection.clear();
  if (!isSamePlace) scrollTo(0, 0);
  listing = isListing(page) ? ((await showListing()) ?? listing) : undefined;
  if (isSamePlace && focused !== undefined) listing?.list?.focus(focused, true);
  // The link that was followed is gone, and the keyboard would start again from the top.
  else if (!isSamePlace && (document.activeElement === document.body || !document.activeElement?.checkVisibility()))
    document.querySelector<HTMLElement>("main > :not([hidden]) h1")?.focus({ preventScroll: true });
}

function coverPage(isCovered: boolean): void {
  document.documentElement.classList.toggle("viewing", isCovered);
  for (const part of document.querySelectorAll<HTMLElement>("header, main")) part.inert = isCovered;
}

async function showPlace(): Promise<void> {
  const open = currentPlace().filters.get("open");
  const [last, isSamePlace] = [viewer?.id, behind.address === addressWith({ open: "" })];
  viewer?.close();
  viewer = undefined;
  coverPage(false);
  if (!isSamePlace || behind.isStale) await showPage();
  if (last !== undefined && isSamePlace) listing?.list?.focusFile(last);
  // The address can have changed while the page loaded.
  if (open === null || currentPlace().filters.get("open") !== open) return;
  if (library.withIds([Number(open)]).length === 0) return;
  let isLeaving = false;
  const leave = (): void => {
    // Going back takes a moment, in which a second Escape would go back further.
    if (isLeaving) return;
    isLeaving = true;
    // A viewer that a bookmark has opened has no page of this review before it.
    if (isSamePlace) history.back();
    else location.replace(addressWith({ open: "" }));
  };
  selection.clear();
  coverPage(true);
  viewer = new Viewer(listing?.slides?.() ?? [], Number(open), leave);
}

function followPlan(): void {
  byId("dashboard").innerHTML = library.update?.dashboard ?? "";
  byId("albums-tab").hidden = !library.files.some(({ albums }) => albums);
  showBar(takeBack);
  viewer?.refresh();
  if (viewer) behind.isStale = true;
  else void showPage();
}

let lastOutcome: number | undefined;

function followStatus(): void {
  const { job, outcome: { number = 0 } = {} } = live.status ?? {};
  showJob(live.fault ? undefined : job);
  showBanners();
  showBar(takeBack);
  if (number > (lastOutcome ?? number)) {
    selection.clear();
    location.replace(addressWith({ open: "" }));
    scrollTo(0, 0);
  }
  lastOutcome = Math.max(number, lastOutcome ?? 0);
}

function searchNow(): void {
  const q = searchBox.value.trim();
  // Back leads to where the search began, and not through each letter.
  if (SEARCHED_PAGES.includes(currentPlace().page)) location.replace(addressOfList({ q }));
  else if (q !== "") location.assign(addressOf("files", { q }));
}

/** Says whether the key was taken. */
function onKey(event: KeyboardEvent): boolean {
  const { key, ctrlKey, metaKey } = event;
  const list = viewer ? undefined : listing?.list;
  const isTyped = event.target instanceof HTMLInputElement || document.querySelector(":modal") !== null;
  const withCtrl = (letter: string): boolean => key === letter && (ctrlKey || metaKey) && !isTyped;
  const [choice, focused] = [choiceByKey(key), list?.focusedFile];
  if (withCtrl("a") && list && OFFERS_CHOICES) selection.set(list.files, true);
  else if (withCtrl("z")) takeBack();
  else if (!isShortcut(event) || isTyped) return false;
  else if (key === "?") showKeys();
  else if (key.toLowerCase() === "z") takeBack();
  else if (viewer) return viewer.onKey(event);
  else if (key === "/") searchBox.focus();
  else if (key === "Escape") selection.clear();
  else if (choice && selection.size > 0) void chooseForSelection(choice);
  else if (choice && focused) void choose([focused], choice);
  else if (key === "ArrowRight" && list && list.focused === undefined) list.focus(0);
  else return false;
  return true;
}

let typingTimer: number | undefined;
searchBox.addEventListener("input", () => {
  clearTimeout(typingTimer);
  typingTimer = setTimeout(searchNow, TYPING_PAUSE_MS);
});
byId("filters").addEventListener("change", ({ target }) => {
  if (target instanceof HTMLSelectElement) location.assign(addressOfList({ [target.name]: target.value }));
});
byId("keys").addEventListener("click", showKeys);
// A thumbnail of the dashboard can turn out to be of a broken file.
byId("dashboard").addEventListener("error", ({ target }) => (target as Element).closest("a")?.remove(), true);
addEventListener("keydown", (event) => {
  // A key that is held down must not decide on one file after another.
  if (event.repeat && event.key.length === 1 && isShortcut(event)) return;
  if (!event.defaultPrevented && onKey(event)) event.preventDefault();
});
addEventListener("hashchange", () => void showPlace());
addEventListener("scroll", () => listing?.list?.window.follow(), { passive: true });
addEventListener("resize", () => {
  loadPicturesIn(byId("dashboard"));
  listing?.list?.window.follow();
  showBar(takeBack);
});
selection.addEventListener("change", () => {
  listing?.list?.showSelection();
  showBar(takeBack);
});
live.addEventListener("plan", followPlan);
live.addEventListener("status", followStatus);
offerThemes();
void showPlace();
if (IS_LIVE) void poll();
