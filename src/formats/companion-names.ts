import { fileType, RAW } from "./file-types.js";
import { DATABASE_PART } from "../model/databases.js";
import { extensionOf, stemOf } from "../model/paths.js";

const words = (text: string): string[] => text.split(" ");

/** What a camera saves beside a RAW, and a phone beside a clip. The first is preferred as a main file. */
export const STILLS: readonly string[] = words("heic heif hif jpg jpeg");
export const SUBTITLES: ReadonlySet<string> = new Set(words("srt ass ssa vtt sub idx sup smi"));
/** Edits and metadata of a picture or video. */
export const EDITS: ReadonlySet<string> = new Set(words("xmp aae pp3 dop"));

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

export function isSidecarExtension(extension: string): boolean {
  return EDITS.has(extension) || SUBTITLES.has(extension) || extension === "lrc" || extension === "thm";
}

/** Whether it is worth a word when no main file is there. Some extensions of subtitles have other uses, too. */
export function isSurelySidecar(name: string): boolean {
  return /\.(xmp|aae|pp3|dop|srt|ass|ssa|vtt|lrc|thm)$/i.test(name);
}

/** Each pair of files that belong together has one with such a name. */
export const HINTS_AT_COMPANIONS = new RegExp(
  `\\.(${[...RAW, ...EDITS, ...SUBTITLES, "lrc", "thm", "json", "mov", "mp4", "mp(~\\d+)?"].join("|")})$|^MVIMG_|${DATABASE_PART.source}`,
  "i",
);
