import { isText } from "../../model/shape.js";
import { isAsPlanned, type LineOf, noKeeper, noOtherPaths, noSpace, TRANSFER_KEYS } from "../common.js";
import type { OperationKind } from "../kind.js";

const LINE = {
  ...TRANSFER_KEYS,
  /** The link's text, which leads from `to` to `from`. */
  link: isText,
};

export const symlink: OperationKind<LineOf<"symlink", typeof LINE>> = {
  line: LINE,
  source: "read",
  expects: isAsPlanned,
  waitsIfInUse: false,
  keeper: noKeeper,
  space: noSpace,
  staging: ({ link }) => ({ by: "symlink", link }),
  recovery: "new name",
  reverse: ({ change: { to, link } }) => ({ change: { op: "unlink", from: to, link }, ifMissing: "forget" }),
  // A link's text is content, which does not change when a disk is mounted elsewhere.
  mapOtherPaths: noOtherPaths,
  verb: "symlink",
  countedAs: "toAdd",
  describe: ({ from, to }, name) => ({ subject: name(to), after: `symlink to ${name(from)}` }),
};
