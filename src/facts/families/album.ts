import type { AlbumFacts } from "../albums/loose.js";
import { isAlbumFolder } from "../albums/names.js";
import { Cost, type FactFamily, type FactSource } from "../definition.js";
import type { Facts } from "../table.js";
import { nameFact } from "./file.js";

/** A file that stands alone, as a made-up one does, has only its own tags. */
function albumOf(source: FactSource, facts: Facts): AlbumFacts {
  const artist = (): string | undefined => (facts("audio.albumArtist") ?? facts("audio.artist"))?.toString();
  const found = source.albums?.factsOf(source);
  if (found ?? (source.albums && facts("kind") !== "audio")) return found ?? {};
  return { artist: artist(), title: facts("audio.album")?.toString() };
}

/** What a track, a cover or a folder has from the album that it belongs to. */
export const ALBUM_FACTS = {
  "album.artist": {
    type: "text",
    cost: Cost.headers,
    about: "The album's artist, or else that of most of its tracks, or `Various Artists`. A cover has it, too.",
    get: (source, facts) => albumOf(source, facts).artist,
  },
  "album.title": {
    type: "text",
    cost: Cost.headers,
    about: "The title of the album that a track, a cover or a unit belongs to.",
    get: (source, facts) => albumOf(source, facts).title,
  },
  "album.path": {
    type: "text",
    cost: Cost.headers,
    about: "Its path inside the album's folder, for a cover, cue sheet or playlist, and a track that one refers to.",
    get: (source, facts) => albumOf(source, facts).path,
  },
  "album.folder": {
    type: "boolean",
    cost: Cost.free,
    about: "Whether a folder holds only music and what goes with it, with a cue sheet, playlist or log.",
    get: (source) => source.item.details?.unit && isAlbumFolder(nameFact(source), source.item.details.unit.names),
  },
} satisfies FactFamily;
