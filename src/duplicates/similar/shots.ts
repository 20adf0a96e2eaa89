import type { FactBook } from "../../facts/book.js";
import { decoderFor, unknownFormat } from "../../facts/families/broken.js";
import type { Extras } from "../../formats/fingerprints/extras.js";
import {
  isFingerprint,
  type PictureFingerprint,
  type VideoFingerprint,
} from "../../formats/fingerprints/fingerprint.js";
import type { Item } from "../../model/item-table.js";
import { counted } from "../../model/quantities.js";
import type { Relations } from "../../model/relations.js";

/** The files that have one content, the one that stands for them first. */
export type Copies = readonly [Item, ...Item[]];

/** All that a file can have beside the picture or footage that is compared. */
export interface Belongings extends Extras {
  place?: number;
  /** The latitude and longitude of that place. */
  at?: [number, number];
  rating?: string[];
  keywords?: string[];
  edits?: number;
}

/** One content that is a picture or a video, with its fingerprint. */
export type Shot = {
  copies: Copies;
  isProtected: boolean;
  isChosen: boolean;
  /** What its headers and the catalog say that it has. It is filled in for files that have a look-alike. */
  stated?: Belongings;
} & ({ medium: "picture"; fingerprint: PictureFingerprint } | { medium: "video"; fingerprint: VideoFingerprint });

/** What the search for similar files must know of earlier stages. */
export interface Known {
  relations: Relations;
  isProtected: (item: Item) => boolean;
}

/** Fingerprints all that is a picture or a video, and says what cannot be. */
export async function shotsAmong(contents: readonly Copies[], book: FactBook, known: Known): Promise<Shot[]> {
  const { reader } = book;
  const media = { picture: [] as Copies[], video: [] as Copies[] };
  let archived = 0;
  await book.resolve(
    contents,
    ([item]) => {
      const { facts } = book.subject(item, known.relations);
      return [String(facts("kind")), String(facts("mime")), String(facts("ext"))] as const;
    },
    (copies, [kind, mime, extension]) => {
      const decoder = decoderFor(kind, mime, extension);
      const isShut = copies[0].folder.archive !== undefined && !(decoder === "picture" && reader.canUnpack(copies[0]));
      if (decoder && isShut) archived++;
      else if (decoder) media[decoder].push(copies);
      else if (kind === "image") reader.reportUndecoded(copies[0], unknownFormat(mime));
    },
  );
  if (archived > 0) {
    reader.warnOnce(
      `Similar files are not looked for among ${counted(archived, "picture or video", "pictures and videos")} in archives. Only the pictures in a zip are compared where they lie.`,
      "The next plan compares them once they are in the target. To compare them now, unpack the archives.",
    );
  }

  const isChosen = (item: Item): boolean => known.relations.chosen.get(item)?.keep === true;
  const shots: Shot[] = [];
  // Videos come first, so that a missing ffmpeg stops the work before it has taken long.
  for (const medium of ["video", "picture"] as const) {
    await reader.read(
      media[medium].map(([item]) => item),
      medium,
    );
    for (const copies of media[medium]) {
      const fingerprint = reader.known(copies[0], medium);
      if (isFingerprint(fingerprint))
        shots.push({
          copies,
          isProtected: copies.some(known.isProtected),
          isChosen: copies.some(isChosen),
          medium,
          fingerprint,
        } as Shot);
      else if (fingerprint && "failure" in fingerprint) reader.reportUndecoded(copies[0], fingerprint);
    }
  }
  return shots;
}
