import { canRunExiftool, HOW_TO_INSTALL_PERL } from "../formats/decoders/exiftool.js";
import type { Media } from "../formats/media/findings.js";
import type { Item } from "../model/item-table.js";
import { pathOf } from "../model/item.js";
import { extensionOf, printable } from "../model/paths.js";
import { withBytes } from "../volumes/content.js";
import type { FactSource, ReaderDefinition } from "./definition.js";

/** Formats with metadata that only exiftool reads. */
const RARE_EXTENSIONS = /^(crw|x3f|mrw|jp2|j2k|jp[fx]|jxr|wdp|dpx|exr|mxf|dv|r3d|rm|rmvb)$/;

export const RARE_READER: ReaderDefinition<Media> = {
  version: 1,
  phase: "Reading rare formats",
  bytes: (size) => size,
  effort: 32 * 1024 * 1024,
  usesOnlyDisk: true,
  read: async (disk, { path }) => withBytes(disk, path, (await import("../formats/media/rare.js")).readRareMedia),
};

/** Whether exiftool may find what the headers did not show. It is slow, so common files never pass. */
export function needsExiftool(name: string, media: Media | false | undefined): boolean {
  return media === false ? RARE_EXTENSIONS.test(extensionOf(name)) : media?.hasUnreadNotes === true;
}

/** What exiftool finds in an item. Without Perl, that is only what an earlier run has cached. */
export function rareMediaOf(source: FactSource, item: Item): Media | undefined {
  if (canRunExiftool() || source.hasReading?.("rare", item)) return source.reading("rare", item);
  source.warnOnce?.(
    "Perl was not found",
    `Reading the date of ${printable(pathOf(item))}, and of other files in rare formats, needs Perl, which was not found.`,
    `The rules see them without it. ${HOW_TO_INSTALL_PERL}`,
  );
  return undefined;
}
