import { type FileType, fileType } from "../formats/file-types.js";
import type { Origin } from "../model/catalog.js";
import type { Clock } from "../model/clock.js";
import type { DateSource, FactName, FactValue } from "../model/facts.js";
import { carriedBy, contentSize, type Item } from "../model/item.js";
import type { Undecoded } from "../model/looks.js";
import { extensionOf, joinPath, nameOf, parentOf, stemOf } from "../model/paths.js";
import { projectType } from "../model/projects.js";
import type { ReaderName, Readings } from "../model/readings.js";
import type { Surroundings } from "./surroundings.js";

/** What a fact is worked out from. */
export interface FactSource {
  item: Item;
  /** Where it came from, if that is not where it lies. */
  origin: Origin | undefined;
  clock: Clock;
  dates: readonly DateSource[];
  /** A made-up file has none. */
  readonly surroundings?: Surroundings;
  /** `undefined` if the item has no such reading, or none yet: the question is then asked again once it has. */
  reading<Name extends ReaderName>(name: Name, of?: Item): Readings[Name] | undefined;
  /** A reading has been asked for and is not there yet, so the answer will be thrown away. */
  readonly isWaiting?: boolean;
  reportDamage(item: Item, why: string): void;
  reportUndecoded?(undecoded: Undecoded): void;
}

export type FactGetters<Name extends FactName> = Record<Name, (source: FactSource) => FactValue | undefined>;

export const nameFact = ({ item, origin }: FactSource): string => (origin ? nameOf(origin.path) : item.name);
const dirFact = ({ item, origin }: FactSource): string => (origin ? parentOf(origin.path) : item.folder.dir);
const milliseconds = (time: number | undefined): number | undefined => (time === undefined ? time : time / 1000);

/** A managed file keeps the time that it came in with, which a coarse volume or `setModified` may have changed. */
export function modifiedFact({ item, origin }: FactSource): number {
  return (origin && !item.managed?.edited ? origin.mtime : item.mtime) / 1000;
}

export function typeOf(source: FactSource): FileType {
  if (source.item.type === "folder" || source.origin?.type === "folder")
    return { kind: "folder", mime: "inode/directory" };
  return fileType(
    extensionOf(nameFact(source)),
    contentSize(source.item) === 0 ? "" : (source.reading("sniffed") ?? ""),
  );
}

/** Its own name, unless it has taken over the stem of a similar file. */
function givenName(source: FactSource): string {
  const [own, stem] = [nameFact(source), carriedBy(source.item)?.stem];
  return stem === undefined ? own : stem + own.slice(stemOf(own).length);
}

export const FILE_FACTS = {
  name: givenName,
  stem: (source) => stemOf(givenName(source)),
  ext: (source) => extensionOf(nameFact(source)) || undefined,
  path: ({ item, origin }) => origin?.path ?? joinPath(item.folder.dir, item.name),
  dir: dirFact,
  depth: (source) => (dirFact(source) === "" ? 1 : dirFact(source).split("/").length + 1),
  source: ({ item, origin }) => origin?.source ?? item.folder.root.source?.name,
  size: ({ item }) => contentSize(item),
  modified: modifiedFact,
  created: ({ item, origin }) => milliseconds(origin?.created ?? item.details?.created),
  accessed: ({ item, origin }) => milliseconds(origin?.accessed ?? item.details?.accessed),
  sha256: (source) => source.reading("sha256"),
  mime: (source) => typeOf(source).mime,
  kind: (source) => typeOf(source).kind,
  has: ({ item }) => item.details?.unit?.names,
  "project.type": ({ item }) => item.details?.unit && projectType(item.details.unit.names),
  beside: ({ item, surroundings }) => (surroundings ? surroundings.namesBeside(item) : []),
  tracked: ({ item, surroundings }) => surroundings?.isTracked(item),
} satisfies Partial<FactGetters<FactName>>;
