import { RAW } from "../../formats/file-types.js";
import { groupBy } from "../../model/collections.js";
import { databaseOf } from "../../model/databases.js";
import { extensionOf, foldText, stemOf } from "../../model/paths.js";
import { EDITS, LARGEST_CLIP, mediaKindOf, STILLS, stillStemOf, SUBTITLES } from "../../formats/companion-names.js";

export interface Named {
  /** In NFC. */
  name: string;
  size: number;
}

export interface Pair<File> {
  main: File;
  companion: File;
  tail: string;
}

/** A subtitle's name can add a language and flags to its film's stem, as in "film.en.sdh.forced.srt". */
const MOST_SUBTITLE_TAGS = 3;

/** Lower is a better main file for those of one stem. */
function rankOf({ name }: Named): number {
  const extension = extensionOf(name);
  if (RAW.has(extension)) return -1;
  if (STILLS.includes(extension)) return STILLS.indexOf(extension);
  return STILLS.length + (mediaKindOf(name) === "image" ? 0 : 1);
}

/** Finds the files of one folder that belong to another by their names. */
export class NameMatcher<File extends Named> {
  readonly #byName: Map<string, File[]>;
  readonly #byStem: Map<string, File[]>;

  constructor(mains: readonly File[]) {
    this.#byName = groupBy(mains, ({ name }) => foldText(name));
    const media = mains.filter(({ name }) => mediaKindOf(name) !== undefined);
    this.#byStem = groupBy(media, ({ name }) => foldText(stemOf(name)));
  }

  /** For the JPEG of a RAW, or the clip of a live photo. */
  asHalf(file: File): Pair<File> | undefined {
    const isStill = STILLS.includes(extensionOf(file.name));
    const stem = isStill ? stemOf(file.name) : file.size <= LARGEST_CLIP ? stillStemOf(file.name) : undefined;
    if (stem === undefined) return undefined;
    const fits = ({ name }: File): boolean =>
      stemOf(name) === stem && (RAW.has(extensionOf(name)) || (!isStill && STILLS.includes(extensionOf(name))));
    return this.#pair(file, stem, fits);
  }

  asSidecar(file: File): Pair<File> | undefined {
    const database = databaseOf(file.name);
    if (database !== undefined) {
      const main = this.#byName.get(foldText(database))?.find(({ name }) => name === database);
      return main && { main, companion: file, tail: file.name.slice(stemOf(database).length) };
    }
    const extension = extensionOf(file.name);
    const start = stemOf(file.name);
    const isVideo = ({ name }: File): boolean => mediaKindOf(name) === "video";
    if (EDITS.has(extension)) return this.#afterWholeName(file, start) ?? this.#pair(file, start, () => true);
    if (extension === "lrc") return this.#pair(file, start, ({ name }) => mediaKindOf(name) === "audio");
    if (extension === "thm") return this.#pair(file, start, isVideo);
    if (!SUBTITLES.has(extension)) return undefined;
    for (let stem = start, tags = 0; tags <= MOST_SUBTITLE_TAGS; stem = stemOf(stem), tags++) {
      const pair = this.#pair(file, stem, isVideo);
      if (pair) return pair;
    }
    return undefined;
  }

  #afterWholeName(companion: File, name: string): Pair<File> | undefined {
    const named = extensionOf(name) === "" ? undefined : this.#byName.get(foldText(name));
    const main = named?.find((file) => file.name === name) ?? named?.[0];
    return main && main !== companion
      ? { main, companion, tail: companion.name.slice(stemOf(name).length) }
      : undefined;
  }

  #pair(companion: File, stem: string, fits: (main: File) => boolean): Pair<File> | undefined {
    const spelling = ({ name }: File): number => Number(stemOf(name) !== stem);
    const [main] = (this.#byStem.get(foldText(stem)) ?? [])
      .filter((file) => file !== companion && fits(file))
      .sort((a, b) => spelling(a) - spelling(b) || rankOf(a) - rankOf(b));
    return main && { main, companion, tail: companion.name.slice(stem.length) };
  }
}
