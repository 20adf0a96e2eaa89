import { mediaKindOf } from "../../formats/companion-names.js";
import { foldText, nameOf, parentOf, stemOf } from "../../model/paths.js";

// What the names in a folder show of an album.

const DISC_FOLDER = /^(cd|dis[ck]|side)[ _.-]?(\d{1,2}|[a-d])(?![\p{L}\d])[^/]*$/iu;
const ART_FOLDER = /^(art|artwork|scans?|covers?|booklet)$/i;
/** Cue sheets, playlists, logs of rippers and lists of checksums. */
const NAMES_TRACKS = /\.(cue|m3u8?|pls|xspf|log|accurip|sfv|md5|ffp)$/i;
const NOTES = /\.(pdf|txt|nfo|lrc)$/i;
const COVER =
  /^(cover|folder|front|back|album ?art|artwork|(digital )?booklet|inlay|cd|dis[ck])(?!\p{L})|^albumart|\.nfo$/iu;
const LITTER = /^(\..*|thumbs\.db|desktop\.ini)$/i;

export const isTrack = (name: string): boolean => !name.startsWith("._") && mediaKindOf(name) === "audio";
export const namesTracks = (name: string): boolean => !name.startsWith("._") && NAMES_TRACKS.test(name);
export const isPictureOrNote = (name: string): boolean => mediaKindOf(name) === "image" || NOTES.test(name);
export const isCueOf = (cue: string, track: string): boolean =>
  [stemOf(track), track].some((start) => foldText(`${start}.cue`) === foldText(cue));

/** Whether a picture or a note is an album's by its name or its folder. */
export function isCover(path: string, title: string): boolean {
  const name = nameOf(path);
  return COVER.test(name) || ART_FOLDER.test(nameOf(parentOf(path))) || foldText(stemOf(name)) === foldText(title);
}

/** The folder of an album, from that of one of its files, which may be `CD2` or `Scans` inside it. */
export function albumDirOf(dir: string): string {
  return DISC_FOLDER.test(nameOf(dir)) || ART_FOLDER.test(nameOf(dir)) ? albumDirOf(parentOf(dir)) : dir;
}

/** Whether a folder holds only music and what goes with it, and a file in it refers to the tracks by name. */
export function isAlbumFolder(name: string, names: readonly string[]): boolean {
  const hasMusic = (each: string): boolean => isTrack(each) || (DISC_FOLDER.test(each) && !/\.\w{2,4}$/.test(each));
  const belongs = (each: string): boolean =>
    hasMusic(each) || namesTracks(each) || isPictureOrNote(each) || ART_FOLDER.test(each) || LITTER.test(each);
  if (DISC_FOLDER.test(name) || !names.some(namesTracks) || !names.some(hasMusic) || !names.every(belongs))
    return false;
  // Each such file is an album or a disc of its own.
  return (
    names.filter((each) => /\.cue$/i.test(each)).length < 2 ||
    !names.filter(isTrack).every((track) => names.some((cue) => isCueOf(cue, track)))
  );
}
