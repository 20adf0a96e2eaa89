import type { ICloudList } from "../../formats/exports/icloud-lists.js";
import type { FileList } from "../../formats/exports/list.js";
import { type MetaRow, readMetaJson } from "../../formats/exports/meta-json.js";
import { readTakeoutJson, type TakeoutJson } from "../../formats/exports/takeout-json.js";
import type { ByteSource } from "../../model/bytes.js";
import type { Carried } from "../../model/catalog.js";
import { withBytes } from "../../volumes/content.js";
import { Cost, type FactFamily, type FactSource, type ReaderDefinition } from "../definition.js";

/** A reader of the files in which an export describes its others. */
function describing<Reading>(
  version: number,
  names: RegExp,
  read: (bytes: ByteSource, name: string) => Reading | Promise<Reading>,
): ReaderDefinition<Reading> {
  return {
    version,
    phase: "Reading sidecars",
    bytes: (size) => size,
    effort: 0,
    usesOnlyDisk: true,
    read: (disk, { path }) => withBytes(disk, path, async (bytes) => read(bytes, path)),
    inArchive: { names, read },
  };
}

export const TAKEOUT_READER = describing<TakeoutJson>(2, /\.json$/i, readTakeoutJson);
export const META_READER = describing<FileList<MetaRow>>(1, /\.json$/i, readMetaJson);
export const ICLOUD_READER = describing<ICloudList>(2, /\.csv$|(^|\/)AlbumInfo\.json$/i, async (bytes, name) =>
  (await import("../../formats/exports/icloud-lists.js")).readICloudList(bytes, name),
);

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

export const EXPORT_FACTS = {
  albums: {
    type: "list",
    cost: Cost.free,
    about: "The albums of all copies of the item: from an export, or from `refinery decide`.",
    get: ({ item, relations }) => relations.albumsOf(item),
  },
  people: {
    type: "list",
    cost: Cost.free,
    about: "The people that its export names.",
    get: (source) => carriedOf(source)?.people,
  },
  favorite: {
    type: "boolean",
    cost: Cost.free,
    about: "Whether it is a favorite in its export.",
    get: flag("favorite"),
  },
  archived: {
    type: "boolean",
    cost: Cost.free,
    about: "Whether it is archived in its export.",
    get: flag("archived"),
  },
  trashed: {
    type: "boolean",
    cost: Cost.free,
    about: "Whether it is in the trash of its export, or recently deleted.",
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
    about: "The caption in its export.",
    get: (source) => carriedOf(source)?.description,
  },
} satisfies FactFamily;
