import {
  isAsPlanned,
  isTagsOfLine,
  type LineOf,
  MODIFIED_KEY,
  noKeeper,
  noOtherPaths,
  removeRemakable,
  TRANSFER_KEYS,
} from "../common.js";
import type { OperationKind } from "../kind.js";

const LINE = { ...TRANSFER_KEYS, ...MODIFIED_KEY, tags: isTagsOfLine };

/** Writes a file anew, with tags. In a plan `from` is `to`. The executor reads it where its `backup` has put it. */
export const embed: OperationKind<LineOf<"embed", typeof LINE>> = {
  line: LINE,
  source: "read",
  expects: isAsPlanned,
  waitsIfInUse: false,
  keeper: noKeeper,
  space: ({ size }) => ({ taken: size, copied: size }),
  staging: () => ({ by: "copy", omit: undefined, fromBackup: true }),
  recovery: "new name",
  reverse: removeRemakable,
  mapOtherPaths: noOtherPaths,
  verb: "write tags into",
  countedAs: "toUpdate",
  describe: ({ to }, name) => ({ subject: name(to), after: "new tags" }),
};
