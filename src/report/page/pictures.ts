import type { PageFile } from "./data.js";
import { element } from "./dom.js";
import { HOME } from "./mode.js";
import { servedAs } from "./original.js";
import { endingOf } from "./words.js";

/** A browser has six connections to a server, and a choice must not wait for one. */
const LOADED_AT_ONCE = HOME === undefined ? 12 : 4;

interface Load {
  image: HTMLImageElement;
  address: string;
  /** The picture is wanted while this is part of the page. */
  holder: Element;
}

const loaded = new Map<string, boolean>();
let waiting: Load[] = [];
let loading = 0;
let isDue = false;

/** Leaves out those that have been scrolled away or stepped past meanwhile. */
function loadNext(): void {
  isDue = false;
  waiting = waiting.filter(({ holder }) => holder.isConnected);
  for (const { image, address } of waiting.splice(0, LOADED_AT_ONCE - loading)) {
    loading++;
    const end = ({ type }: Event): void => {
      loading--;
      loaded.set(address, type === "load");
      loadNext();
    };
    for (const type of ["load", "error"]) image.addEventListener(type, end);
    image.src = address;
  }
}

export function loadInTurn(load: Load, turn: "first" | "last"): void {
  if (turn === "first") waiting.unshift(load);
  else waiting.push(load);
  // By then its holder is part of the page.
  if (!isDue) setTimeout(loadNext);
  isDue = true;
}

function loadThumbnail(image: HTMLImageElement, address: string): void {
  if (loaded.has(address)) image.src = address;
  else loadInTurn({ image, address, holder: image }, "last");
}

/** The overview comes with only the addresses of its pictures, as they would take all connections. */
export function loadPicturesIn(part: HTMLElement): void {
  for (const image of part.querySelectorAll<HTMLImageElement>("img[data-src]")) {
    if (!image.checkVisibility()) continue;
    loadThumbnail(image, image.dataset.src ?? "");
    delete image.dataset.src;
  }
}

export function placeholder({ name, kind }: PageFile): HTMLElement {
  const text = kind === "folder" ? "folder" : (endingOf(name) ?? "file");
  return element("span.placeholder", { "data-kind": kind }, element("span", {}, text));
}

export function thumbnailAddress(file: PageFile): string | undefined {
  if (file.thumbnail === undefined) return undefined;
  const address = HOME === undefined ? `thumbnails/${file.thumbnail}` : servedAs(file, "thumbnail");
  return loaded.get(address) === false ? undefined : address;
}

/** A file's thumbnail, or a sheet with its extension where there is none or it does not load. */
export function pictureOf(file: PageFile): HTMLElement {
  const address = thumbnailAddress(file);
  if (address === undefined) return placeholder(file);
  const image = element("img", { alt: "", draggable: "false" }) as HTMLImageElement;
  image.addEventListener("error", () => image.replaceWith(placeholder(file)));
  loadThumbnail(image, address);
  return image;
}
