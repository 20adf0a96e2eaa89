import type { PageFile } from "./data.js";
import { element } from "./dom.js";
import { HOME } from "./mode.js";
import { addressOnDisk, servedAs } from "./original.js";
import { loadInTurn, pictureOf, placeholder, thumbnailAddress } from "./pictures.js";
import { get, inWords } from "./server.js";

const SHOWN_AS_IS = /^image\/(jpeg|png|gif|webp|avif)$/;

/** A file as large as it can be shown. */
export interface Media {
  element: HTMLElement;
  /** In a report, swaps the thumbnail for the original. It is not touched until somebody zooms. */
  sharpen?: () => void;
}

/** A browser does not tell why something failed to load, so the server is asked again. */
function explain(address: string, note: HTMLElement, otherwise: string): void {
  note.textContent = otherwise;
  if (HOME !== undefined)
    get(address).catch((error: unknown) => error instanceof SyntaxError || (note.textContent = inWords(error)));
}

function picture(file: PageFile, onLoad: () => void): Media {
  // Nobody must take a thumbnail's blur for the picture's.
  const note = element("span.note", {}, HOME === undefined ? "Thumbnail" : "Loading the full picture…");
  const view = element("div.canvas", {}, pictureOf(file));
  const load = (src: string): void => {
    const image = element("img.full", { alt: file.name, draggable: "false" }) as HTMLImageElement;
    const fail = (): void => explain(src, note, "Thumbnail. The original cannot be shown.");
    const show = (): void => {
      const [stated, shown] = [
        (file.pixels ?? "0").split(" × ").map(Number),
        [image.naturalWidth, image.naturalHeight],
      ];
      // A RAW is shown by the preview that its camera put into it.
      note.textContent = Math.max(...shown) < 0.9 * Math.max(...stated) ? `A preview of ${shown.join(" × ")}` : "";
      view.replaceChildren(image);
      onLoad();
    };
    image.addEventListener("load", () => void image.decode().then(show, fail));
    image.addEventListener("error", fail);
    loadInTurn({ image, address: src, holder: view }, "first");
  };
  const pane = element("div.media.zoomable", {}, view, note);
  if (HOME !== undefined) load(servedAs(file, "picture"));
  let original = SHOWN_AS_IS.test(file.mime ?? "") ? addressOnDisk(file) : undefined;
  if (original !== undefined) note.textContent = "Thumbnail. Zoom in for the original.";
  const sharpen = (): void => {
    if (original !== undefined) load(original);
    original = undefined;
  };
  return { element: pane, sharpen };
}

/** Where the browser cannot play the file itself, the server converts its start. */
function video(file: PageFile): Media {
  const src = HOME === undefined ? addressOnDisk(file) : servedAs(file, "original");
  if (src === undefined) return { element: element("div.media", {}, element("div.canvas", {}, pictureOf(file))) };
  const poster = thumbnailAddress(file);
  const preload = HOME === undefined ? "none" : "metadata";
  const player = element("video", {
    src,
    controls: "",
    playsinline: "",
    preload,
    ...(poster && { poster }),
  }) as HTMLVideoElement;
  const note = element("span.note");
  let isClip = false;
  const fallBack = (): void => {
    if (isClip || HOME === undefined) return explain(servedAs(file, "clip"), note, "This browser cannot play it.");
    [isClip, note.textContent] = [true, "Converting its start…"];
    player.src = servedAs(file, "clip");
  };
  player.addEventListener("error", fallBack);
  player.addEventListener("loadedmetadata", () => {
    // A browser that knows only the codec of the sound plays that, and reports no error.
    if (player.videoWidth === 0) fallBack();
    else if (isClip) note.textContent = "Its start, converted for the browser";
  });
  return { element: element("div.media", {}, player, note) };
}

export function mediaOf(file: PageFile, onLoad: () => void): Media {
  const isThere = file.access !== undefined && file.size > 0;
  if (file.kind === "image" && (isThere || file.thumbnail)) return picture(file, onLoad);
  if (file.kind === "video" && isThere) return video(file);
  const isHeard = file.kind === "audio" && isThere && HOME !== undefined;
  const sound = isHeard && element("audio", { src: servedAs(file, "original"), controls: "", preload: "none" });
  return { element: element("div.media", {}, element("div.canvas", {}, placeholder(file)), sound) };
}

/** Has the server get a picture ready, so that the next step takes no time. That is dropped once `holder` is gone. */
export function prepare(file: PageFile, holder: Element): void {
  if (HOME !== undefined && file.kind === "image" && file.access && !file.damage)
    loadInTurn({ image: new Image(), address: servedAs(file, "picture"), holder }, "last");
}
