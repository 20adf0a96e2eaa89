import { readTakeoutJson, type TakeoutJson } from "../../formats/takeout-json.js";
import type { Carried } from "../../model/catalog.js";
import { withBytes } from "../../volumes/content.js";
import { Cost, type FactFamily, type FactSource, type ReaderDefinition } from "../definition.js";

export const TAKEOUT_READER: ReaderDefinition<TakeoutJson> = {
  version: 2,
  phase: "Reading sidecars",
  bytes: (size) => size,
  effort: 0,
  usesOnlyDisk: true,
  read: (disk, { path }) => withBytes(disk, path, (bytes) => Promise.resolve(readTakeoutJson(bytes))),
  inArchive: { names: /\.json$/i, read: readTakeoutJson },
};

/** A companion has the values of its main file, with those that the main file inherited from its copies. */
function carriedOf({ item, relations }: FactSource): Carried | undefined {
  return relations.carriedBy(relations.mainOf(item));
}

/** A sidecar leaves out what is false. */
function flag(name: "favorite" | "archived" | "trashed" | "hidden"): (source: FactSource) => boolean | undefined {
  return (source) => {
    const carried = carriedOf(source);
    return carried && carried[name] === true;
  };
}

export const TAKEOUT_FACTS = {
  albums: {
    type: "list",
    cost: Cost.free,
    about: "The albums of all copies of the item: from an export, or from `refinery decide`.",
    get: ({ item, relations }) => relations.albumsOf(item),
  },
  people: {
    type: "list",
    cost: Cost.free,
    about: "The people named in Google Photos.",
    get: (source) => carriedOf(source)?.people,
  },
  favorite: {
    type: "boolean",
    cost: Cost.free,
    about: "Whether it is a favorite in Google Photos.",
    get: flag("favorite"),
  },
  archived: {
    type: "boolean",
    cost: Cost.free,
    about: "Whether it is archived in Google Photos.",
    get: flag("archived"),
  },
  trashed: {
    type: "boolean",
    cost: Cost.free,
    about: "Whether it is in the trash of Google Photos.",
    get: flag("trashed"),
  },
  hidden: {
    type: "boolean",
    cost: Cost.free,
    about: "Whether it is locked or hidden in its export. It is then listed in no album.",
    get: flag("hidden"),
  },
  description: {
    type: "text",
    cost: Cost.free,
    about: "The caption in Google Photos.",
    get: (source) => carriedOf(source)?.description,
  },
} satisfies FactFamily;
