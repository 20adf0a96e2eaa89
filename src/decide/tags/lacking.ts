import { asKeyword, holds, states } from "../../facts/written.js";
import type { Media } from "../../formats/media/findings.js";
import { asXmlText } from "../../formats/tags/xmp-properties.js";
import { compact, type Covered, SINGLE_TAGS, type Tags, wordsOf } from "../../model/tags.js";
import { dateLackingIn, type Shot, spelled } from "./date.js";

export const keywordsIn = (all: readonly Media[]): string[] => all.flatMap(({ keywords }) => keywords ?? []);

function textsOf(shot: Shot, fact: "people" | "albums" | "keywords" | "description"): string[] {
  const texts = [shot.facts(fact) ?? []].flat().map((text) => asXmlText(String(text)));
  return [...new Set(texts)].filter(Boolean);
}

/** What Refinery knows of a picture or video that its headers, and those of its sidecars, do not say. */
export function lackingIn(file: Media, sidecars: readonly Media[], shot: Shot): Tags {
  const [lat, lon] = [shot.facts("gps.lat"), shot.facts("gps.lon")];
  const present = new Set(keywordsIn([file, ...sidecars]));
  const isNew = (word: string): boolean => !present.has(asKeyword(word));
  const lists: Tags = {
    keywords: textsOf(shot, "keywords").filter(isNew),
    people: textsOf(shot, "people"),
    albums: shot.facts("hidden") === true ? [] : textsOf(shot, "albums"),
  };
  const tags: Tags = {
    taken: dateLackingIn(file, shot),
    position: typeof lat === "number" && typeof lon === "number" ? [lat, lon] : undefined,
    description: textsOf(shot, "description")[0],
    rating: shot.facts("favorite") === true && !states(file, "rating") ? 5 : undefined,
    ...(wordsOf(lists).some(isNew) && lists),
  };
  for (const tag of SINGLE_TAGS) {
    const isInFile = tag !== "taken" && holds(file, tags, tag);
    if (isInFile || sidecars.some((sidecar) => states(sidecar, tag))) tags[tag] = undefined;
  }
  return compact(tags);
}

/** What some headers say, as tags. */
export function asTags(media: Covered & Pick<Media, "caption" | "rating">, shot: Shot): Tags {
  const { dates: [date] = [], offset, lat, lon, caption, rating } = media;
  return compact<Tags>({
    taken: date === undefined ? undefined : spelled(date, offset, shot),
    position: lat === undefined || lon === undefined ? undefined : [lat, lon],
    description: caption && asXmlText(caption),
    rating,
  });
}
