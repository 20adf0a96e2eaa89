import { isPlainPath, isText } from "../../model/shape.js";
import { COMMON_KEYS, type LineOf, MODIFIED_KEY, noKeeper, noOtherPaths, noSpace } from "../common.js";
import type { OperationKind } from "../kind.js";

const LINE = {
  ...COMMON_KEYS,
  ...MODIFIED_KEY,
  /** What the link leads to. It need only exist, and may lie outside the plan's roots. */
  from: isPlainPath,
  to: isPlainPath,
  link: isText,
};

/** Makes a user's own symlink again, with a text that leads to where its file is now. An `unlink` comes before it. */
export const relink: OperationKind<LineOf<"relink", typeof LINE>> = {
  line: LINE,
  source: "read",
  expects: () => true,
  waitsIfInUse: false,
  keeper: noKeeper,
  space: noSpace,
  staging: ({ link }) => ({ by: "symlink", link, isUsersOwn: true }),
  recovery: "new name",
  reverse: ({ change: { to, link } }) => ({ change: { op: "unlink", from: to, link }, ifMissing: "forget" }),
  mapOtherPaths: noOtherPaths,
  verb: "link",
  countedAs: "toAdd",
  describe: ({ from, to }, name) => ({ subject: name(to), after: `symlink to ${name(from)}` }),
};
