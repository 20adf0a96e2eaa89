import { isPlainPath, isText } from "../../model/shape.js";
import { COMMON_KEYS, type LineOf, noKeeper, noOtherPaths, noSpace } from "../common.js";
import type { OperationKind } from "../kind.js";

const LINE = { ...COMMON_KEYS, from: isPlainPath, link: isText };

/** Removes a symlink that Refinery made, or that a `relink` makes again. */
export const unlink: OperationKind<LineOf<"unlink", typeof LINE>> = {
  line: LINE,
  source: "removed",
  proof: ({ link }) => ({ link }),
  expects: (_line, found) => found.type === "symlink",
  waitsIfInUse: false,
  keeper: noKeeper,
  space: noSpace,
  staging: undefined,
  recovery: "old name",
  reverse: ({ change: { from, link } }) => ({
    change: { op: "symlink", from, to: from, link, size: 0 },
    restores: "everything",
  }),
  mapOtherPaths: noOtherPaths,
  verb: "remove",
  countedAs: "toRemove",
  describe: ({ from }, name) => ({ subject: name(from) }),
};
