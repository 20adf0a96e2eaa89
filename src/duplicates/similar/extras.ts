import type { Reader } from "../../facts/reader.js";
import { asKeyword } from "../../facts/written.js";
import type { Likeness } from "../../formats/fingerprints/fingerprint.js";
import { LONGEST_CAPTION } from "../../formats/media/findings.js";
import { asXmlText, propertiesOf } from "../../formats/tags/xmp-properties.js";
import { wasEverEdited } from "../../model/catalog.js";
import type { Item } from "../../model/item-table.js";
import type { Belongings, Shot } from "./shots.js";

type KindName = Exclude<keyof Belongings, "at">;

interface Kind {
  /** What a plan calls it, with the amount. */
  says: string | ((amount: number) => string);
  /**
   * How a file comes by it.
   * - `recorded`: no copy gains it, so it marks the original.
   * - `format`: a copy can be saved with more of it than there was.
   * - `added`: someone has put it there.
   */
  is: "recorded" | "format" | "added";
  /** The amount that goes without saying. */
  usual?: number;
  /** An amount within this share of the other file's is no more. */
  tolerance?: number;
}

const several = (one: string, many: string) => (amount: number) => (amount === 1 ? one : `${amount} ${many}`);

/** A similar file is retired only for a keeper that has as much of each. */
const KINDS: Record<KindName, Kind> = {
  hdr: { says: "HDR", is: "recorded" },
  dolbyVision: { says: "Dolby Vision", is: "recorded" },
  gainMap: { says: "an HDR gain map", is: "recorded" },
  bitDepth: { says: (bits) => `${bits}-bit colour`, is: "format", usual: 8 },
  frameRate: { says: (rate) => `${Math.round(rate)} frames a second`, is: "format", tolerance: 0.1 },
  alpha: { says: "transparency", is: "recorded" },
  stereo: { says: "a view for each eye", is: "recorded" },
  depth: { says: "a depth map", is: "recorded" },
  sphere: { says: "a 360° view", is: "recorded" },
  views: { says: several("a second picture", "further pictures"), is: "recorded" },
  layers: { says: "layers", is: "added" },
  motion: { says: "a motion clip", is: "recorded" },
  sounds: { says: several("sound", "sound tracks"), is: "recorded" },
  channels: { says: (count) => (count > 2 ? `${count} sound channels` : "stereo sound"), is: "format", usual: 1 },
  subtitles: { says: several("subtitles", "subtitle tracks"), is: "added" },
  languages: { says: "another language", is: "added" },
  chapters: { says: "chapters", is: "added" },
  attachments: { says: "a cover or attachment", is: "added" },
  sensorData: { says: "sensor data", is: "recorded" },
  place: { says: "a place", is: "added" },
  captions: { says: "a caption", is: "added" },
  keywords: { says: "keywords", is: "added" },
  rating: { says: "a rating", is: "added" },
  adjustments: { says: "an editor's settings", is: "added" },
  credits: { says: "an author or copyright", is: "added" },
  marks: { says: "a label or flag", is: "added" },
  drawing: { says: "an editor's shapes", is: "added" },
  mapPosition: { says: "a position on a map", is: "added" },
  unknownData: { says: "data of an unknown kind", is: "added" },
  edits: { says: "your edits", is: "added" },
};

export interface Surplus {
  name: KindName;
  says: string;
  is: Kind["is"];
}

/** What `one` has and `other` lacks. Each file's edits are its own. */
function surplusOf(one: Belongings, other: Belongings): Surplus[] {
  return (Object.entries(KINDS) as [KindName, Kind][]).flatMap(([name, { says, is, usual, tolerance }]) => {
    const [own, rival] = [one[name], name === "edits" ? undefined : other[name]];
    const isMore = Array.isArray(own)
      ? own.some((each) => !(Array.isArray(rival) && rival.includes(each)))
      : (own ?? 0) > Number(rival ?? usual ?? 0) * (1 + (tolerance ?? 0));
    return isMore ? [{ name, is, says: typeof says === "string" ? says : says(Number(own)) }] : [];
  });
}

/** What the headers of a shot and the catalog say that it has. Its media and its digest must have been read. */
export function statedOf({ copies }: Shot, reader: Reader): Belongings {
  const { lat, lon, rating, keywords, caption, bitDepth } = reader.known(copies[0], "media") || {};
  const digest = reader.known(copies[0], "sha256");
  // A file whose time alone has changed still has the bytes that it was placed with.
  const isEdited = ({ managed }: Item): boolean =>
    wasEverEdited(managed) && (managed?.record.original ?? managed?.record)?.sha256 !== digest;
  return {
    place: Number(lat !== undefined),
    ...(lat !== undefined && lon !== undefined && { at: [lat, lon] }),
    rating: rating ? [String(rating)] : [],
    keywords: keywords ?? [],
    captions: caption === undefined ? [] : [caption],
    edits: Number(copies.some(isEdited)),
    ...(bitDepth !== undefined && { bitDepth }),
  };
}

const belongingsOf = ({ fingerprint, stated }: Shot): Belongings => ({
  ...fingerprint.extras,
  ...stated,
  captions: [...(fingerprint.extras?.captions ?? []), ...(stated?.captions ?? [])],
});

/** The tags that Refinery has put into a file are not lost with it: its keeper inherits the facts behind them. */
function withoutWrittenTags(all: Belongings, { copies }: Shot): Belongings {
  const { tags, covered } = copies[0].managed?.record.written ?? {};
  if (!tags) return all;
  const texts = propertiesOf(tags).flatMap(({ values }) => values.map(asXmlText));
  const written = new Set(texts.flatMap((text) => [text, asKeyword(text), text.slice(0, LONGEST_CAPTION)]));
  const isOwn = (text: string): boolean => !written.has(text) || covered?.keywords?.includes(text) === true;
  return {
    ...all,
    captions: all.captions?.filter(isOwn) ?? [],
    keywords: all.keywords?.filter(isOwn) ?? [],
    ...(tags.rating !== undefined && { rating: all.rating?.filter(isOwn) ?? [] }),
    ...(tags.position && covered?.lat === undefined && { place: 0 }),
  };
}

/** Degrees, of about 100 m. Formats round a place, but by less. */
const SAME_PLACE = 0.001;

function isElsewhere({ at: one }: Belongings, { at: other }: Belongings): boolean {
  return one !== undefined && other !== undefined && Math.hypot(one[0] - other[0], one[1] - other[1]) > SAME_PLACE;
}

/** What would be lost with `shot`, though `other` shows the same. `likeness` is how it compares with that. */
export function whatOnlyItHas(shot: Shot, other: Shot, likeness?: Likeness): Surplus[] {
  const own = withoutWrittenTags(belongingsOf(shot), shot);
  // Keywords are among the texts that are read as captions.
  own.captions = own.captions?.filter((text) => !own.keywords?.includes(text)) ?? [];
  const rival = belongingsOf(other);
  // One of two places has been corrected, and nothing tells which.
  if (isElsewhere(own, rival)) rival.place = 0;
  return surplusOf(own, rival).filter(
    ({ name }) =>
      !(name === "frameRate" && likeness?.repeatsFrames) && !(name === "bitDepth" && likeness?.trails === "origin"),
  );
}

export const inWords = (things: readonly string[]): string => new Intl.ListFormat("en-GB").format(things);
