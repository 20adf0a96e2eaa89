import type { Reader } from "../../facts/reader.js";
import { DAY_MS, isRealDate } from "../../formats/calendar.js";
import { isMediaName, STILLS, stillStemOf } from "../../formats/companion-names.js";
import { RAW } from "../../formats/file-types.js";
import type { Media } from "../../formats/media/findings.js";
import { addTo } from "../../model/collections.js";
import { itemsOf } from "../../model/inventory.js";
import type { Item } from "../../model/item-table.js";
import { isRough, timeOf } from "../../model/moment.js";
import { extensionOf, foldText, joinPath, nameOf, parentOf, stemOf } from "../../model/paths.js";
import type { Ruled } from "../decisions.js";
import type { Pair } from "./by-name.js";

const MINUTE_MS = 60_000;
/** Each time zone is a multiple of this away from any other. */
const ZONE_STEP_MS = 15 * MINUTE_MS;
/** More than any two time zones are apart, as one half may be dated in UTC. */
const MOST_APART_MS = 2 * DAY_MS;
/** The clip of a live photo lasts about three seconds. */
const LONGEST_CLIP_SECONDS = 6;

function timesOf(media: Media | undefined): number[] {
  return media?.dates?.filter((moment) => isRealDate(moment) && !isRough(moment)).map(timeOf) ?? [];
}

/** One camera can write "NIKON" into its videos, and "NIKON CORPORATION" into its pictures. */
function areOtherCameras(a: Media, b: Media): boolean {
  const differ = (one = "", other = ""): boolean =>
    !foldText(one).includes(foldText(other)) && !foldText(other).includes(foldText(one));
  const arePictures = a.duration === undefined && b.duration === undefined;
  return differ(a.make, b.make) || (arePictures && differ(a.model, b.model));
}

/** Whether two files are of one shot, as far as their metadata tells. */
function areOneShot(a: Media | undefined, b: Media | undefined): boolean | undefined {
  if (!a || !b) return undefined;
  const gaps = timesOf(a).flatMap((one) => timesOf(b).map((other) => Math.abs(one - other)));
  const near = gaps.filter((gap) => gap <= MOST_APART_MS);
  // A phone can name itself in two ways, so the same second counts for more than that.
  if (near.some((gap) => gap <= 1000)) return true;
  if (areOtherCameras(a, b) || (gaps.length > 0 && near.length === 0)) return false;
  if (gaps.length === 0) return undefined;
  if (near.some((gap) => (gap + MINUTE_MS) % ZONE_STEP_MS <= 2 * MINUTE_MS)) return true;
  // A clip is often stamped when it is converted or sent, a little after its shot.
  const lengths = [a.duration ?? [], b.duration ?? []].flat();
  return lengths.length === 2 || lengths.some((seconds) => seconds <= LONGEST_CLIP_SECONDS) ? undefined : false;
}

function compareShots(a: Item, b: Item, reader: Reader): boolean | undefined {
  return areOneShot(reader.known(a, "media") || undefined, reader.known(b, "media") || undefined);
}

/** Of files that look like halves by their names, gives those that are other shots, as after a counter has started again. */
export async function findNamesakes(pairs: readonly Pair[], reader: Reader): Promise<Item[]> {
  await reader.read([...new Set(pairs.flatMap(({ main, companion }) => [main.item, companion.item]))], "media");
  return pairs
    .filter(({ main, companion }) => compareShots(main.item, companion.item, reader) === false)
    .map(({ companion }) => companion.item);
}

/** A camera with two cards can write a RAW to one and its JPEG to the other. Only their metadata shows that. */
async function readBesideRaws({ inventory, statuses, verdicts }: Ruled, reader: Reader): Promise<void> {
  if (!inventory.folders.some(({ items }) => items.some((item) => statuses.of(item) === "incoming"))) return;
  const stems = new Set<string>();
  for (const item of itemsOf(inventory)) {
    const wanted = verdicts.wantedBy(item);
    if (wanted !== undefined && RAW_NAME.test(wanted)) stems.add(stemOf(wanted));
  }
  if (stems.size === 0) return;
  const byStem = new Map<string, Item[]>();
  for (const item of itemsOf(inventory)) {
    const stem = stemOf(verdicts.wantedBy(item) ?? "");
    if (stems.has(stem) && item.type === "file" && isMediaName(item.name)) addTo(byStem, stem, item);
  }
  const isOpen = (items: Item[]): boolean => items.length > 1 && items.some((item) => statuses.of(item) === "incoming");
  await reader.read([...byStem.values()].filter(isOpen).flat(), "media");
}

const RAW_NAME = new RegExp(`\\.(${[...RAW].join("|")})$`, "i");

/**
 * Gives the test of whether two files that are in no set together may have one stem in one folder. They may if they are
 * of one shot, or if they came that way and no program would take them for halves.
 */
export async function stemSharing(ruled: Ruled, reader: Reader): Promise<(a: Item, b: Item) => boolean> {
  await readBesideRaws(ruled, reader);
  const { relations } = ruled;
  const placesOf = (item: Item): string[] =>
    relations
      .originsOf(item)
      .map(({ source, path }) => foldText(joinPath(source, joinPath(parentOf(path), stemOf(nameOf(path))))));
  const looksLikeHalf = ({ name }: Item, { name: other }: Item): boolean =>
    RAW_NAME.test(other) || (STILLS.includes(extensionOf(other)) && stillStemOf(name) !== undefined);
  return (a, b) => {
    const isOneShot = compareShots(a, b, reader);
    if (isOneShot === true) return true;
    if (isOneShot === false && (looksLikeHalf(a, b) || looksLikeHalf(b, a))) return false;
    const places = placesOf(a);
    return placesOf(b).some((place) => places.includes(place));
  };
}
