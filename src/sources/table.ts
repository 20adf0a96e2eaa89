import type { Source } from "../model/config.js";
import { ARCHIVE } from "./any-archive.js";
import { ICLOUD } from "./icloud/icloud.js";
import { FACEBOOK, INSTAGRAM } from "./meta/meta.js";
import type { SourceType } from "./source-type.js";
import { TAKEOUT } from "./takeout/takeout.js";

const FOLDER: SourceType = { title: "a folder", about: "files as they are" };

/** By the `type` that a config gives. */
export const SOURCE_TYPES = {
  folder: FOLDER,
  takeout: TAKEOUT,
  icloud: ICLOUD,
  facebook: FACEBOOK,
  instagram: INSTAGRAM,
  archive: ARCHIVE,
} satisfies Record<string, SourceType>;

export type SourceTypeName = keyof typeof SOURCE_TYPES;

/** A root that is only a target has no source, and is read as a folder. */
export function sourceTypeOf(source: Pick<Source, "type"> | undefined): SourceType {
  return source ? SOURCE_TYPES[source.type as SourceTypeName] : FOLDER;
}
