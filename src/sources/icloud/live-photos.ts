import { DAY_MS } from "../../formats/calendar.js";
import { LARGEST_CLIP, STILLS, stillStemOf } from "../../formats/companion-names.js";
import { groupBy } from "../../model/collections.js";
import type { Item } from "../../model/item-table.js";
import { timeOf } from "../../model/moment.js";
import { extensionOf, foldText, joinPath, parentOf, stemOf } from "../../model/paths.js";
import type { ExportFile } from "../lists.js";
import type { SidecarJoiner } from "../source-type.js";
import { firstName, firstStem } from "./details.js";

/** The details give a date to the minute. */
const SAME_SHOT_MS = 120_000;

/** NaN unless both have a date. */
function apart({ carried: a }: ExportFile, { carried: b }: ExportFile): number {
  return a?.taken === undefined || b?.taken === undefined ? NaN : Math.abs(timeOf(a.taken) - timeOf(b.taken));
}

function areHalvesByName(still: ExportFile, clip: ExportFile): boolean {
  return foldText(stemOf(still.name)) === foldText(stemOf(clip.name)) && !(apart(still, clip) > DAY_MS);
}

/**
 * The halves of a live photo have one stem, and are joined as in any folder. But Apple numbers stills and clips apart,
 * so the clip of `IMG_1.HEIC` can be `IMG_1-1.MOV`. This joins those, and returns the clips that only have a still's name.
 */
export function joinLivePhotos(files: readonly ExportFile[], joiner: SidecarJoiner): Item[] {
  const strangers: Item[] = [];
  for (const alike of groupBy(files, ({ path, name }) => joinPath(parentOf(path), firstStem(name))).values()) {
    const stills = alike.filter(({ name }) => STILLS.includes(extensionOf(name)));
    const clips = stills.length === 0 ? [] : alike.filter(({ name }) => stillStemOf(name) !== undefined);
    // Apple gives a number only where the name is taken. Any other is the user's own.
    const names = new Set(clips.length === 0 ? [] : alike.map(({ name }) => foldText(name)));
    const isApples = ({ name }: ExportFile): boolean => names.has(firstName(name));
    for (const clip of clips) {
      const { item, name } = clip;
      if (!item || !joiner.isNew(item) || stills.some((still) => areHalvesByName(still, clip))) continue;
      const [still, second] = (isApples(clip) ? stills : []).filter(
        (each) =>
          isApples(each) && apart(each, clip) <= SAME_SHOT_MS && !clips.some((other) => areHalvesByName(each, other)),
      );
      const main = second === undefined && item.size <= LARGEST_CLIP ? still?.item : undefined;
      const tail = name.slice(stemOf(name).length);
      if (!main || !joiner.isFromSource(main) || !joiner.join(main, item, tail)) strangers.push(item);
    }
  }
  return strangers;
}
