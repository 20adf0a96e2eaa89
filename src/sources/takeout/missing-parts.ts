import { UserError } from "../../model/errors.js";
import { pathOf, type Root } from "../../model/item.js";
import { nameOf, parentOf, printable } from "../../model/paths.js";
import type { Progress } from "../../model/progress.js";
import { isArchiveName } from "../../volumes/archives/names.js";
import { checkDownloads } from "../downloads.js";
import { someOf } from "../lists.js";
import type { FoundParts } from "../source-type.js";
import { missingParts, videosBeside } from "./parts.js";

/** Stops at a gap in the numbers of an export's parts, as its photos and their sidecars are spread over all of them. */
function checkNumbers(
  parts: readonly Pick<Root, "path" | "source">[],
  videos: readonly string[],
  progress: Progress,
): void {
  const missing = missingParts(
    parts.map(({ path }) => path),
    videos,
  );
  if (missing.length === 0) return;
  const message = `The export in ${printable(parentOf(missing[0] ?? ""))} lacks ${someOf(missing.map(nameOf))}.`;
  const isOneByName = parts.length === 1 && nameOf(parts[0]?.source?.path ?? "") === nameOf(parts[0]?.path ?? "");
  if (!isOneByName && !parts.every(({ source }) => source?.optional)) {
    throw new UserError(message, 'Download what is missing. To import parts as they come, add "optional: true".');
  }
  progress.warn(message, "Photos whose sidecar is there get their date and albums once it is imported.");
}

/** Gives the videos that are numbered like a part and lie in a source. It warns of those that a glob has missed. */
function looseVideos(parts: readonly string[], { allFolders, disk }: FoundParts, progress: Progress): string[] {
  return videosBeside(parts, (folder) => disk.list(folder)).filter((path) => {
    if (allFolders.some(({ folder }) => folder.path === parentOf(path))) return true;
    progress.warn(
      `${printable(path)} is numbered like a part of the export, but is in no source.`,
      "Google hands out large videos by themselves. Put it and the parts in one folder, and name that as the source.",
    );
    return false;
  });
}

/** Throws or warns if a part of an export is missing, or still being downloaded. */
export function checkParts(found: FoundParts, progress: Progress): void {
  const { parts, folders } = found;
  checkDownloads(found, /^takeout-.*\.(zip|tgz)\b/i, progress);
  // Several parts can be unpacked into one folder, so a gap among folders is only worth a warning.
  const unpacked = folders.filter(({ folder }) => folder.root.source?.transfer !== "move");
  const present = [...parts.map(pathOf), ...unpacked.map(({ folder }) => folder.path)];
  const videos = looseVideos(present, found, progress);
  checkNumbers(
    parts.map((part) => ({ path: pathOf(part), source: part.folder.root.source })),
    videos,
    progress,
  );
  for (const path of missingParts(present, videos).filter((missing) => !isArchiveName(missing)))
    progress.warn(`The export lacks ${printable(path)}.`, "Unpack that part beside the others.");
}
