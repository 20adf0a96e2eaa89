import { itemsOf } from "../model/inventory.js";
import { pathOf } from "../model/item.js";
import type { Progress } from "../model/progress.js";
import { someOf } from "./lists.js";
import type { FoundParts, SourceType } from "./source-type.js";

const OTHER_KINDS = /\.(7z|rar|tar\.(bz2|xz|zst|lz|lzma|z)|tbz2?|txz|tzst)$/i;

/** Whoever names a folder of archives expects all of them to be opened. */
function warnOfOtherKinds(found: FoundParts, progress: Progress): void {
  const closed = [...itemsOf(found)].filter(({ name, skippedAtScan }) => !skippedAtScan && OTHER_KINDS.test(name));
  if (closed.length === 0) return;
  progress.warn(
    `Only zip, tar and tgz are opened, so these count as single files: ${someOf(closed.map(pathOf))}.`,
    "Unpack them to bring in what they hold, or exclude them.",
  );
}

export const ARCHIVE: SourceType = {
  title: "an archive",
  about: "what is in any zip or tar",
  archives: { isPart: () => true, mayBeBackups: true, checkParts: warnOfOtherKinds },
};
