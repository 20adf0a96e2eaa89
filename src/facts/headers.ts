import { isShotName } from "../formats/companion-names.js";
import type { Media } from "../formats/media/findings.js";
import { type Carried, isOwnSidecar } from "../model/catalog.js";
import type { Item } from "../model/item-table.js";
import { contentSize } from "../model/item.js";
import { extensionOf } from "../model/paths.js";
import type { FactSource } from "./definition.js";
import { needsExiftool, rareMediaOf } from "./rare-formats.js";
import { withoutWritten } from "./written.js";

// What the headers of a file, and of the files that belong to it, say.

/** A file with one of these extensions is damaged if no parser knows its first bytes. */
const PARSED_EXTENSIONS =
  /^(jpe?g|png|gif|webp|hei[cf]|avif|tiff?|cr[23]|nef|arw|dng|raf|rw2|orf|mp4|m4[av]|mov|3gp|mkv|webm|avi|m2ts|wmv|flv|flac|ogg|opus|xmp)$/;

/** What is wrong with a file's headers, if anything. */
export function damageIn(media: Media | false | undefined, name: string): string | undefined {
  if (media !== false) return media?.damage;
  const extension = extensionOf(name);
  return PARSED_EXTENSIONS.test(extension) ? `it does not start as a .${extension} file does` : undefined;
}

/** What a file says by itself, without the tags that Refinery has written into it. */
export function mediaOf(source: FactSource, item = source.item): Media | undefined {
  const [media, written] = [headersAsTheyAre(source, item), item.managed?.record.written];
  return media && written ? withoutWritten(media, written) : media;
}

export function headersAsTheyAre(source: FactSource, item: Item): Media | undefined {
  if (contentSize(item) === 0) return undefined;
  const media = source.reading("media", item);
  const damage = damageIn(media, item.name);
  if (damage !== undefined) source.reportDamage(item, damage);
  if (!needsExiftool(item.name, media)) return media || undefined;
  return { ...rareMediaOf(source, item), ...(media || undefined) };
}

const isXmp = ({ name }: Item): boolean => extensionOf(name) === "xmp" && !name.startsWith("._");
/** A THM is a small JPEG, in which older cameras keep what they know of a clip or a RAW. */
const isShot = ({ name }: Item): boolean => isShotName(name) || /^(?!\._).*\.thm$/i.test(name);

/** The main file of the item's set, which all members take their date and place from. */
export function mainOf(source: FactSource): FactSource {
  const main = source.relations.following(source.item)?.main;
  if (!main) return source;
  const { clock, settings } = source;
  return {
    item: main,
    relations: source.relations,
    origin: source.relations.knownOrigins(main)?.[0],
    clock,
    settings,
    reading: (name, of = main) => source.reading(name, of),
    hasReading: source.hasReading?.bind(source),
    warnOnce: source.warnOnce?.bind(source),
    reportDamage: (item, why) => source.reportDamage(item, why),
  };
}

/** Yields lazily, so that a companion is only opened where the main file does not answer. */
export function* headersOf(source: FactSource, items: readonly Item[]): Generator<Media> {
  for (const item of items) yield mediaOf(source, item) ?? {};
}

export const shotsOf = ({ item, relations }: FactSource): Item[] => [
  item,
  ...relations.companionsOf(item).filter(isShot),
];

/** One that was written in the library is newer than one that came with the file. */
export function sidecarsOf({ item, relations }: FactSource): Item[] {
  const cameWithIt = (each: Item): boolean =>
    !relations.following(each)?.isGuest && each.managed?.record.origins.length !== 0;
  return relations
    .companionsOf(item)
    .filter((each) => isXmp(each) && !isOwnSidecar(each.managed))
    .sort((a, b) => Number(cameWithIt(a)) - Number(cameWithIt(b)));
}

export const carriedOf = ({ item, relations }: FactSource): (Carried | undefined)[] =>
  [item, ...relations.companionsOf(item)].map((each) => relations.carriedBy(each));

export function positionOf(source: FactSource): { lat?: number; lon?: number } | undefined {
  const main = mainOf(source);
  for (const media of headersOf(main, [...shotsOf(main), ...sidecarsOf(main)]))
    if (media.lat !== undefined) return media;
  return carriedOf(main).find((carried) => carried?.lat !== undefined);
}
