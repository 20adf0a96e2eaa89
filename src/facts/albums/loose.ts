import type { MusicTags } from "../../formats/media/audio.js";
import { groupBy } from "../../model/collections.js";
import type { Item } from "../../model/item-table.js";
import { nameOf, parentOf } from "../../model/paths.js";
import { artistOfAlbum, splitIntoAlbums, VARIOUS_ARTISTS } from "./artist.js";
import { albumDirOf, isCover, isCueOf, isPictureOrNote, isTrack, namesTracks } from "./names.js";

/** What a file has from the album that it belongs to. */
export interface AlbumFacts {
  artist?: string | undefined;
  title?: string | undefined;
  /** Its path inside the album's folder, if it is to keep that. */
  path?: string | undefined;
}

/** A file that lies in a folder of a source, or came from there. */
export interface Member {
  item: Item;
  /** Its `originKey`, as files can have had one path in turn. */
  key: string;
  /** Where it was found, below the album's folder. */
  path: string;
  tags: MusicTags;
}

interface Album {
  artist: string | undefined;
  title: string;
  tracks: readonly Member[];
}

/** So few pictures and notes in an album's own folder are its own, whatever their names. */
const FEW_OTHERS = 3;

const placedPath = ({ item }: Member): string | undefined =>
  item.managed && (item.managed.record.wanted ?? item.managed.record.path);
const isNew = (member: Member): boolean => placedPath(member) === undefined;
const hasOwnName = (member: Member): boolean => nameOf(placedPath(member) ?? member.path) === nameOf(member.path);
/** The folder in which a placed file was to lie. All new files have the same, which is none. */
const homeOf = (member: Member): string | undefined =>
  isNew(member) ? undefined : albumDirOf(parentOf(placedPath(member) ?? ""));

function albumOf(tracks: readonly Member[]): Album {
  const tags = tracks.map((track) => track.tags);
  // A compilation stays one when some of its tracks are deleted.
  const wasVarious = tracks.some((track) => placedPath(track)?.split("/").includes(VARIOUS_ARTISTS));
  const artist = wasVarious && !tags.some(({ albumArtist }) => albumArtist) ? VARIOUS_ARTISTS : artistOfAlbum(tags);
  return { artist, title: tags[0]?.album ?? "", tracks };
}

/**
 * Works out, by their keys, the albums among the files of one folder that is no unit. Covers and playlists go with the tracks only if
 * all that lie with them are of one album. `isOwnFolder` is false for the top of a source, where all kinds of files gather.
 */
export function looseAlbums(members: readonly Member[], isOwnFolder: boolean): Map<string, AlbumFacts> {
  const tracks = members.filter(({ path }) => isTrack(nameOf(path)));
  const albums = new Map(
    splitIntoAlbums(tracks)
      .map(albumOf)
      .flatMap((album) => album.tracks.map((track) => [track, album] as const)),
  );
  const tracksAt = groupBy(tracks, homeOf);
  const soleAlbumOf = (some: readonly Member[]): Album | undefined => {
    const [first, ...others] = new Set(some.map((track) => albums.get(track)));
    return others.length === 0 ? first : undefined;
  };
  const [facts, referredTo] = [new Map<string, AlbumFacts>(), new Set<Album>()];
  const extras = members.filter(({ path }) => namesTracks(nameOf(path)) || isPictureOrNote(nameOf(path)));
  const cues = extras.filter(({ path }) => /\.cue$/i.test(path));
  for (const [home, files] of groupBy(extras, homeOf)) {
    // One that comes late joins the tracks that have left its folder.
    const album = soleAlbumOf(tracksAt.get(home) ?? (home === undefined ? tracks : []));
    if (!album) continue;
    const unnamed = files.filter(({ path }) => !namesTracks(nameOf(path)) && !isCover(path, album.title));
    const strangers = new Set(home !== undefined || (isOwnFolder && unnamed.length <= FEW_OTHERS) ? [] : unnamed);
    for (const file of files) {
      const refers = namesTracks(nameOf(file.path));
      if (strangers.has(file) || (refers && isNew(file) && !album.tracks.every(hasOwnName))) continue;
      if (refers) referredTo.add(album);
      facts.set(file.key, { artist: album.artist, title: album.title, path: file.path });
    }
  }
  for (const track of tracks) {
    const album = albums.get(track);
    const isInAlbum = album !== undefined && referredTo.has(album);
    const keepsName = hasOwnName(track) && (isInAlbum || cues.some(({ path }) => isCueOf(path, track.path)));
    const artist = track.tags.albumArtist ?? album?.artist ?? track.tags.artist;
    facts.set(track.key, { artist, title: album?.title, path: keepsName ? track.path : undefined });
  }
  return facts;
}
