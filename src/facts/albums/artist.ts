import type { MusicTags } from "../../formats/media/audio.js";
import { groupBy } from "../../model/collections.js";
import { foldText, parentOf } from "../../model/paths.js";

export const VARIOUS_ARTISTS = "Various Artists";
const GUESTS = /\s+[([]?(?:feat|ft|featuring)\b.*$/i;
/** These also stand inside the names of bands, so they part two artists only if the first has a track alone. */
const PARTNERS = /\s*[,;/&+].*$|\s+(?:and|with|vs\.?|x|und|mit|et|y|con)\s.*$/i;

const withoutGuests = (artist: string): string => artist.replace(GUESTS, "");
const isSameText = (a: string | undefined, b: string | undefined): boolean => foldText(a ?? "") === foldText(b ?? "");

/** The artist of more than half of an album's tracks, whoever joins in. A compilation has none, and gets a word for that. */
export function artistOfAlbum(tracks: readonly MusicTags[]): string | undefined {
  const stated = tracks.flatMap(({ albumArtist }) => albumArtist ?? []);
  const artists = stated.length > 0 ? stated : tracks.flatMap(({ artist }) => artist ?? []);
  if (artists.every((artist) => isSameText(artist, artists[0]))) return artists[0];
  const alone = new Set(artists.map(withoutGuests).map(foldText));
  const leads = artists.map(withoutGuests).map((artist) => {
    const first = artist.replace(PARTNERS, "");
    return alone.has(foldText(first)) ? first : artist;
  });
  return [...groupBy(leads, foldText).values()].find(({ length }) => 2 * length > leads.length)?.[0] ?? VARIOUS_ARTISTS;
}

/** Tracks of one folder and one title are one album, unless two artists have each a track of the same number. */
export function splitIntoAlbums<Track extends { path: string; tags: MusicTags }>(tracks: readonly Track[]): Track[][] {
  const leadOf = ({ tags }: Track): string => foldText(tags.albumArtist ?? withoutGuests(tags.artist ?? ""));
  const titled = tracks.filter(({ tags }) => tags.album !== undefined);
  return [...groupBy(titled, ({ tags }) => foldText(tags.album ?? "")).values()].flatMap((alike) => {
    const numbered = alike.filter(({ tags }) => tags.track !== undefined);
    const places = groupBy(
      numbered,
      (each) => `${parentOf(each.path)} ${each.tags.disc ?? 1} ${each.tags.track ?? ""}`,
    );
    const isMixed = [...places.values()].some((rivals) => new Set(rivals.map(leadOf)).size > 1);
    return isMixed ? [...groupBy(alike, leadOf).values()] : [alike];
  });
}

/** The tags in which all tracks agree, in any letter case. */
export function sharedTags([first, ...others]: readonly MusicTags[]): MusicTags {
  const agrees = ([tag, value]: [string, unknown]): boolean =>
    others.every((tags) => isSameText(String(tags[tag as keyof MusicTags] ?? ""), String(value)));
  return Object.fromEntries(Object.entries(first ?? {}).filter(agrees));
}
