import { obtain } from "../model/collections.js";
import { extensionOf, stemOf } from "../model/paths.js";
import { fileType } from "./file-types.js";

const words = (text: string): string[] => text.split(" ");

/** What a camera saves beside a RAW, and a phone beside a clip. The first is preferred as a main file. */
export const STILLS: readonly string[] = words("heic heif hif jpg jpeg");

export const PAGE = /\.(x?html?|php|aspx?)$/i;
/** What browsers, in each language, add to a saved page's stem for the folder of its pictures and styles. */
export const PAGE_FOLDER =
  "[._]files|-Dateien|-filer|_(?:file|fichiers|bestanden|archivos|arquivos|ficheiros|tiedostot|pliki|soubory|elemei|" +
  "dosyalar|datoteke|fitxers|failid|fails|bylos|fajlovi|fitxategiak)";

/** The clip of a live photo lasts seconds. A picture beside a longer film is its poster. */
export const LARGEST_CLIP = 64 * 1024 * 1024;

/** Goes by the name alone, so that finding companions opens no file. */
export function mediaKindOf(name: string): "image" | "video" | "audio" | undefined {
  const { kind } = fileType(extensionOf(name), "");
  return kind === "image" || kind === "video" || kind === "audio" ? kind : undefined;
}

/** If `name` could be the clip of a live or motion photo: the stem that its still would have. */
export function stillStemOf(name: string): string | undefined {
  if (/\.MP(~\d+)?$/i.test(name) || /^MVIMG_[^.]*$/.test(name)) return name;
  return /\.(mov|mp4)$/i.test(name) ? stemOf(name) : undefined;
}

export function isMediaName(name: string): boolean {
  return (mediaKindOf(name) ?? stillStemOf(name)) !== undefined;
}

/** Whether it is named as a picture or video is. */
export function isShotName(name: string): boolean {
  return !name.startsWith("._") && isMediaName(name) && mediaKindOf(name) !== "audio";
}

/** Whether it is worth a word when no main file is there. Some extensions of subtitles have other uses, too. */
export function isSurelySidecar(name: string): boolean {
  return /\.(xmp|aae|pp3|dop|on1|nksc|srt|ass|ssa|vtt|lrc|thm)$/i.test(name);
}

const shotExtensions = new Map<string, boolean>();

/** What follows the stem in the name of a picture, a video or one's sidecar. Programs pair such files by their stems. */
export function shotEndingOf(name: string): string | undefined {
  const stem = stemOf(name);
  const ending = name.slice(stem.length);
  if (obtain(shotExtensions, ending, () => isShotName(`_${ending}`))) return ending;
  if (!isSurelySidecar(ending)) return undefined;
  return isShotName(stem) ? name.slice(stemOf(stem).length) : ending;
}
