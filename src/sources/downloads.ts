import { UserError } from "../model/errors.js";
import { isUnfinishedDownload } from "../model/in-use.js";
import { joinPath, printable } from "../model/paths.js";
import type { Progress } from "../model/progress.js";
import type { FoundParts } from "./source-type.js";

/** A last part that is still being downloaded leaves no gap in the numbers, so it is looked for by the start of its name. */
export function checkDownloads({ folders, disk }: FoundParts, part: RegExp, progress: Progress): void {
  for (const { folder } of folders.filter((each) => each.folder.dir === "")) {
    const name = disk.list(folder.path).find((each) => isUnfinishedDownload(each) && part.test(each));
    if (name === undefined) continue;
    const message = `A part of the export is still being downloaded: ${printable(joinPath(folder.path, name))}.`;
    if (folder.root.source?.optional) progress.warn(message, "It is imported once it is whole.");
    else throw new UserError(message, "Wait for it, or delete it if it was given up.");
  }
}
