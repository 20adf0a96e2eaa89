import {
  isAsPlanned,
  type LineOf,
  MODIFIED_KEY,
  noKeeper,
  noOtherPaths,
  noSpace,
  OMIT_KEY,
  removeCopy,
  TRANSFER_KEYS,
} from "../common.js";
import type { OperationKind } from "../kind.js";

const LINE = { ...TRANSFER_KEYS, ...MODIFIED_KEY, ...OMIT_KEY };

export const reflink: OperationKind<LineOf<"reflink", typeof LINE>> = {
  line: LINE,
  source: "read",
  expects: isAsPlanned,
  waitsIfInUse: true,
  keeper: noKeeper,
  space: noSpace,
  staging: ({ omit }) => ({ by: "reflink", omit }),
  recovery: "new name",
  reverse: removeCopy,
  mapOtherPaths: noOtherPaths,
  verb: "reflink",
  countedAs: "toAdd",
  describe: ({ from, to }, name) => ({ subject: name(to), after: `reflink to ${name(from)}` }),
};
