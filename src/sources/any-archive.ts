import { itemsOf } from "../model/inventory.js";
import { pathOf } from "../model/item.js";
import type { Progress } from "../model/progress.js";
import { someOf } from "./lists.js";
import type { FoundParts, SourceType } from "./source-type.js";

const OTHER_KINDS = /\.(7z|rar|tar\.(lz|lzma|z))$/i;

/** Whoever names a folder of archives expects all of them to be opened. */
function warnOfOtherKinds(found: FoundParts, progress: Progress): void {
  const closed = [...itemsOf(found)].filter(({ name, skippedAtScan }) => !skippedAtScan && OTHER_KINDS.test(name));
  if (closed.length === 0) return;
  progress.warn(
    `These archives cannot be opened, and so count as single files: ${someOf(closed.map(pathOf))}.`,
    "Unpack them to bring in what they hold, or exclude them.",
  );
}

export const ARCHIVE: SourceType = {
  title: "an archive",
  about: "what is in any zip or tar",
  archives: { isPart: () => true, mayBeBackups: true, checkParts: warnOfOtherKinds },
};
