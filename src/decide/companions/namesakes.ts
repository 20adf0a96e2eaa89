import type { Reader } from "../../facts/reader.js";
import { DAY_MS, isRealDate } from "../../formats/calendar.js";
import type { Media } from "../../formats/media/findings.js";
import type { Item } from "../../model/item-table.js";
import { pathOf } from "../../model/item.js";
import { isRough, timeOf } from "../../model/moment.js";
import { printable } from "../../model/paths.js";
import type { Neighbour } from "../../sources/source-type.js";
import type { Pair } from "./by-name.js";
import type { Joiner } from "./joiner.js";

/** More than any two time zones are apart, as one half may be dated in UTC. */
const MOST_APART_MS = 2 * DAY_MS;
/** The clip of a live photo lasts about three seconds. */
const LONGEST_CLIP_SECONDS = 6;

function shotTime(media: Media | undefined): number | undefined {
  const moment = media?.dates?.find(isRealDate);
  return moment === undefined || isRough(moment) ? undefined : timeOf(moment);
}

/**
 * Of files that look like halves by their names, gives those that are other shots, as after a counter has started again.
 * Dates alone do not settle it: a transfer can restamp a clip, and people correct a JPEG and leave its RAW alone.
 */
export async function findNamesakes(
  pairs: readonly Pair<Neighbour>[],
  reader: Reader,
  joiner: Joiner,
): Promise<Item[]> {
  await reader.read([...new Set(pairs.flatMap(({ main, companion }) => [main.item, companion.item]))], "media");
  const mediaOf = ({ item }: Neighbour): Media | undefined => reader.known(item, "media") || undefined;
  return pairs.flatMap(({ main, companion }) => {
    const [mainTime, ownTime] = [main, companion].map((file) => shotTime(mediaOf(file)));
    if (mainTime === undefined || ownTime === undefined || Math.abs(mainTime - ownTime) <= MOST_APART_MS) return [];
    if ((mediaOf(companion)?.duration ?? 0) > LONGEST_CLIP_SECONDS) return [companion.item];
    const path = pathOf(companion.item);
    const days = Math.round(Math.abs(mainTime - ownTime) / DAY_MS);
    joiner.warn(
      `${printable(path)} follows ${printable(main.name)} by its name, but their dates are ${days} days apart.`,
      "If they are different shots, rename one of them.",
      companion.item,
    );
    return [];
  });
}
