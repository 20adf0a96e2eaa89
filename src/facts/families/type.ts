import { type FileType, fileType } from "../../formats/file-types.js";
import { sniff } from "../../formats/sniff.js";
import { contentSize } from "../../model/item.js";
import { KINDS } from "../../model/kinds.js";
import { extensionOf } from "../../model/paths.js";
import { withBytes } from "../../volumes/content.js";
import { Cost, type FactFamily, type FactSource, type ReaderDefinition } from "../definition.js";
import { nameFact } from "./file.js";

/** The media type that the first bytes show; "text/plain" for any text, and "" if they show none. */
export const TYPE_READER: ReaderDefinition<string> = {
  version: 2,
  phase: "Reading file types",
  bytes: (size) => Math.min(size, 4096),
  effort: 64 * 1024,
  usesOnlyDisk: true,
  read: (disk, { path }) => withBytes(disk, path, sniff),
  readOpen: sniff,
};

export function typeOf(source: FactSource): FileType {
  if (source.item.type === "folder" || source.origin?.type === "folder")
    return { kind: "folder", mime: "inode/directory" };
  return fileType(
    extensionOf(nameFact(source)),
    contentSize(source.item) === 0 ? "" : (source.reading("sniffed") ?? ""),
  );
}

export const TYPE_FACTS = {
  mime: {
    type: "text",
    cost: Cost.firstBytes,
    about: "The media type, by content where the extension is missing or wrong.",
    get: (source) => typeOf(source).mime,
  },
  kind: {
    type: "text",
    cost: Cost.firstBytes,
    values: KINDS,
    about: "The broad class of `mime`; `folder` for a unit.",
    get: (source) => typeOf(source).kind,
  },
} satisfies FactFamily;
