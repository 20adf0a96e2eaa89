import { extensionOf, joinPath, nameOf, parentOf, stemOf } from "../../model/paths.js";
import { Cost, type FactFamily, type FactSource } from "../definition.js";
import { contentSize, isFiled } from "../../model/item.js";

export const nameFact = ({ item, origin }: FactSource): string => (origin ? nameOf(origin.path) : item.name);
export const dirFact = ({ item, origin }: FactSource): string => (origin ? parentOf(origin.path) : item.folder.dir);
const sourceFact = ({ item, origin }: FactSource): string | undefined =>
  origin?.source ?? item.folder.root.source?.name;
const milliseconds = (time: number | undefined): number | undefined => (time === undefined ? time : time / 1000);

/** A managed file keeps the time that it came in with, which a coarse volume or `setModified` may have changed. */
export function modifiedFact({ item, origin }: FactSource): number {
  const { edited, record, linked = item } = item.managed ?? {};
  return (origin && !edited ? (record?.editedAt ?? origin.mtime) : linked.mtime) / 1000;
}

/** A file that was placed before any rule asked for this time came no later than it was placed. */
function arrivedFact({ item, origin }: FactSource): number | undefined {
  return milliseconds(origin?.arrived) ?? item.managed?.record.arrived ?? milliseconds(item.details?.arrived);
}

/** Its own name, unless it has taken over the stem of a similar file. */
function givenName(source: FactSource): string {
  const [own, stem] = [nameFact(source), source.relations.carriedBy(source.item)?.stem];
  return stem === undefined ? own : stem + own.slice(stemOf(own).length);
}

export const FILE_FACTS = {
  name: { type: "text", cost: Cost.free, about: "The file's name.", get: givenName },
  stem: {
    type: "text",
    cost: Cost.free,
    about: "The name without its last extension.",
    get: (source) => stemOf(givenName(source)),
  },
  ext: {
    type: "text",
    cost: Cost.free,
    about: "The last extension, in lower case, without the dot.",
    get: (source) => extensionOf(nameFact(source)) || undefined,
  },
  path: {
    type: "text",
    cost: Cost.free,
    about: "The path below the source.",
    get: ({ item, origin }) => origin?.path ?? joinPath(item.folder.dir, item.name),
  },
  dir: { type: "text", cost: Cost.free, about: "The folder below the source; empty directly in it.", get: dirFact },
  parent: {
    type: "text",
    cost: Cost.free,
    about: "Its folder's name. Directly in a source, that is the source's name.",
    get: (source) => nameOf(dirFact(source)) || sourceFact(source),
  },
  depth: {
    type: "number",
    cost: Cost.free,
    about: "1 directly in the source, 2 one folder down, and so on.",
    get: (source) => (dirFact(source) === "" ? 1 : dirFact(source).split("/").length + 1),
  },
  source: {
    type: "text",
    cost: Cost.free,
    about: "The source's name.",
    get: sourceFact,
  },
  size: {
    type: "size",
    cost: Cost.free,
    about: "Bytes. For a unit, those of all files in it.",
    get: ({ item }) => contentSize(item),
  },
  modified: {
    type: "date",
    cost: Cost.free,
    about: "When it was last written. For a unit, its newest file.",
    get: modifiedFact,
  },
  created: {
    type: "date",
    cost: Cost.free,
    about: "When it was created, where the volume records that.",
    get: ({ item, origin }) => milliseconds(origin?.created ?? item.details?.created),
  },
  accessed: {
    type: "date",
    cost: Cost.free,
    about: "When it was last read, as the volume records it.",
    get: ({ item, origin }) => milliseconds(origin?.accessed ?? item.details?.accessed),
  },
  arrived: {
    type: "date",
    cost: Cost.free,
    about:
      "When it came into its source, as far as the volume tells, whatever `modified` says. In doubt, the later time.",
    get: arrivedFact,
  },
  filed: {
    type: "boolean",
    cost: Cost.free,
    about: "Whether Refinery has placed it.",
    get: ({ item }) => isFiled(item),
  },
} satisfies FactFamily;
