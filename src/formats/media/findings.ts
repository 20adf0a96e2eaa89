import { isUtf8 } from "node:buffer";
import { type Moment, timeOf, WALL_TIME_LENGTH } from "../../model/moment.js";
import { ANDROID_PLACEHOLDER, isMoreExact, isPlaceholder, isRealDate } from "../calendar.js";
import type { MusicTags } from "./audio.js";
import type { ExifFields } from "./exif.js";
import { Damage, NotAtHand } from "./region.js";

/** What the headers of a picture, video, sound file or XMP sidecar say. */
export interface Media extends ExifFields {
  /** When it may have been shot, the most trusted first. Which of them lie in the future is not for a cache to say. */
  dates?: Moment[];
  /** The first of `dates` is only the day on which it was scanned. */
  isScanDate?: true;
  /** A date that it states, and that devices write where they have none. */
  placeholder?: Moment;
  /** It has no date in the usual places, and notes of its maker that may hold one. */
  hasUnreadNotes?: true;
  /** Minutes east of UTC where it was shot. */
  offset?: number;
  width?: number;
  height?: number;
  /** Seconds. */
  duration?: number;
  bitrate?: number;
  codec?: string;
  fps?: number;
  /** Bits for each channel of a pixel. */
  bitDepth?: number;
  /** Stars, or -1 for rejected. */
  rating?: number;
  keywords?: string[];
  /** It lists its keywords as paths in a tree, too. */
  hasTagPaths?: true;
  caption?: string;
  screenshot?: true;
  lat?: number;
  lon?: number;
  tags?: MusicTags;
  /** Why facts are missing, in words that fit after a colon. */
  damage?: string;
}

/** The kinds of date that a file can hold, the most trusted first. */
const DATE_KINDS = [
  "appleLocal",
  "original",
  "xmpOriginal",
  "xmpContent",
  "iptc",
  "digitized",
  "container",
  "xmpFile",
  "comment",
  "gps",
] as const;
/** People set these, and may well mean the first second of 1980. */
const SET_BY_HAND: readonly DateKind[] = ["xmpOriginal", "xmpContent", "iptc"];
const SCANNERS = /scan|perfection|fastfoto|silverfast|noritsu|plustek|opticfilm|\bSP-?[1-3]\d00\b/i;
export type DateKind = (typeof DATE_KINDS)[number];

/** Text as cameras write it: ended or padded with zeros, padded with spaces, in UTF-8 or Latin-1. */
export function fieldText(bytes: Buffer): string {
  const end = bytes.indexOf(0);
  const text = end < 0 ? bytes : bytes.subarray(0, end);
  return text.toString(isUtf8(text) ? "utf8" : "latin1").trim();
}

const DECIMALS = { duration: 3, bitrate: 0, fps: 2, bitDepth: 0 };
export const LONGEST_TEXT = 256;
export const LONGEST_CAPTION = 2000;
export const MOST_CAPTION_BYTES = 64 * 1024;
const MOST_KEYWORDS = 200;
/** What cameras write where a caption belongs. */
const NO_CAPTION =
  /^([\0-/:-@[-^`{-~]*|default|dav|cof|oznor|mde|sdr|hdr|rbt|ptr|btr|bty|smart|<?\w*( \w+)? ?digital (still )?camera>?|sony dsc|samsung|(dcim|exif_jpeg).*|created with gimp)$/i;
export const isCaption = (text: string): boolean => !NO_CAPTION.test(text.trim());
const SCREEN_GRABBERS =
  /^(screenshot$|ReplayKitRecording|(gnome|mate|xfce4)-screensho|spectacle|flameshot|greenshot|sharex|snipaste|shutter$)/i;
const positive = (value: number | undefined): value is number => Number.isFinite(value) && Number(value) > 0;

/** Collects what the parsers of one file find. The first sound value of each fact stands. */
export class Findings {
  readonly #media: Media = {};
  readonly #dates = new Map<DateKind, Moment>();
  #flaw: string | undefined;
  #isScan = false;
  /** The time in its container is the camera's clock, though the format asks for UTC. */
  hasWallClock = false;
  /** It has a block in a form of its maker's own. */
  hasNotes = false;
  /** It is displayed a quarter turn from how it is stored. */
  isTurned: boolean | undefined;
  /** EXIF's number for how it is turned and mirrored. */
  orientation: number | undefined;
  /** Titles, captions, keywords and places. They are read only if a set is given for them. */
  readonly captions: Set<string> | undefined;

  constructor(captions?: Set<string>) {
    this.captions = captions;
  }

  get hasSize(): boolean {
    return this.#media.width !== undefined;
  }

  date(kind: DateKind, moment: Moment | undefined): void {
    if (moment === undefined || this.#dates.has(kind) || !isRealDate(moment)) return;
    if (!SET_BY_HAND.includes(kind) && isPlaceholder(moment)) this.#media.placeholder ??= moment;
    // Editors copy Android's date to every other field.
    else if (timeOf(moment) !== ANDROID_PLACEHOLDER) this.#dates.set(kind, moment);
  }

  offset(minutes: number | undefined): void {
    if (minutes !== undefined) this.#media.offset ??= minutes;
  }

  size(width: number | undefined, height: number | undefined): void {
    if (this.hasSize || !positive(width) || !positive(height)) return;
    this.#media.width = Math.round(width);
    this.#media.height = Math.round(height);
  }

  number(fact: keyof typeof DECIMALS, value: number | undefined): void {
    const rounded = Math.round(Number(value) * 10 ** DECIMALS[fact]) / 10 ** DECIMALS[fact];
    if (positive(rounded)) this.#media[fact] ??= rounded;
  }

  text(fact: "make" | "model" | "codec", value: string | undefined): void {
    if (value) this.#media[fact] ??= value.slice(0, LONGEST_TEXT);
  }

  field(name: keyof ExifFields, value: string | number | undefined): void {
    if (value && value !== Infinity) (this.#media as Record<string, unknown>)[name] ??= value;
  }

  caption(text: string): void {
    if (text.trim() !== "") this.captions?.add(text.trim());
  }

  /** The caption itself, as opposed to titles and other words. */
  description(text: string): void {
    if (isCaption(text)) this.#media.caption ??= text.trim().slice(0, LONGEST_CAPTION);
  }

  keyword(text: string): void {
    const keyword = text.trim().slice(0, LONGEST_TEXT);
    if (keyword === "") return;
    const keywords = (this.#media.keywords ??= []);
    if (keywords.length < MOST_KEYWORDS && !keywords.includes(keyword)) keywords.push(keyword);
  }

  tagPaths(): void {
    this.#media.hasTagPaths = true;
  }

  /** Cameras write 0 for a shot that nobody has rated. */
  rating(stars: number | undefined): void {
    if (stars && stars >= -1 && stars <= 5) this.#media.rating ??= stars;
  }

  /** Takes a comment, or the name of the program that made the file. */
  madeBy(text: string): void {
    if (SCREEN_GRABBERS.test(text)) this.#media.screenshot = true;
    this.#isScan ||= SCANNERS.test(text);
  }

  /** Devices without a fix write 0, 0. */
  place(lat: number, lon: number): void {
    if (this.#media.lat !== undefined || !(Math.abs(lat) <= 90 && Math.abs(lon) <= 180) || (!lat && !lon)) return;
    this.#media.lat = Number(lat.toFixed(7));
    this.#media.lon = Number(lon.toFixed(7));
  }

  tags(tags: NonNullable<Media["tags"]>): void {
    const known = Object.entries(tags).filter(([, value]) => Boolean(value));
    if (known.length > 0) this.#media.tags = Object.fromEntries(known);
  }

  /** Reads a block that the file can do without. Many files that open well have a broken pointer in one. */
  attempt(block: string, read: () => void): void {
    try {
      read();
    } catch (error) {
      if (error instanceof Damage) this.#flaw ??= `its ${block} is damaged`;
      else if (!(error instanceof NotAtHand)) throw error;
    }
  }

  /** Like `attempt`, for details whose loss is not worth a warning. */
  optional(read: () => void): void {
    const flaw = this.#flaw;
    this.attempt("", read);
    this.#flaw = flaw;
  }

  finish(fileSize: number): Media {
    const media = this.#media;
    if (media.duration !== undefined) this.number("bitrate", (fileSize * 8) / media.duration);
    if (this.isTurned && this.hasSize) [media.width, media.height] = [media.height, media.width];
    const dates = this.#rankDates();
    if (dates.length > 0) media.dates = dates;
    else if (this.#flaw !== undefined) media.damage = this.#flaw;
    if (dates.length === 0 && this.hasNotes && media.placeholder === undefined) media.hasUnreadNotes = true;
    return media;
  }

  #rankDates(): Moment[] {
    const byKind = this.#dates;
    if (byKind.size === 0) return [];
    const { make = "", model = "" } = this.#media;
    const [original, container] = [byKind.get("original"), byKind.get("container")];
    if (this.hasWallClock && container !== undefined)
      byKind.set("container", new Date(container).toISOString().slice(0, WALL_TIME_LENGTH));
    const isScan = this.#isScan || SCANNERS.test(`${make} ${model}`);
    // A scanner writes its own time into both fields. Where they differ, somebody has set the first.
    if (isScan && original === byKind.get("digitized")) byKind.delete("original");
    const kinds = DATE_KINDS.filter((kind) => byKind.has(kind));
    const dates = kinds.map((kind) => byKind.get(kind) as Moment).filter((date, at, all) => all.indexOf(date) === at);
    const exact = dates.filter((date) => !dates.some((other) => isMoreExact(other, date)));
    const isOnlyDigitized = exact[0] === byKind.get("digitized") && !byKind.has("original");
    if (isOnlyDigitized && (isScan || make === "")) this.#media.isScanDate = true;
    return exact;
  }
}
