import {
  isAsPlanned,
  type LineOf,
  noKeeper,
  noOtherPaths,
  noSpace,
  OMIT_KEY,
  removeCopy,
  TRANSFER_KEYS,
} from "../common.js";
import type { OperationKind } from "../kind.js";

// It has no `modified`, as that would also change the time of its original.
const LINE = { ...TRANSFER_KEYS, ...OMIT_KEY };

export const hardlink: OperationKind<LineOf<"hardlink", typeof LINE>> = {
  line: LINE,
  source: "read",
  expects: isAsPlanned,
  waitsIfInUse: true,
  keeper: noKeeper,
  space: noSpace,
  staging: ({ omit }) => ({ by: "hardlink", omit }),
  recovery: "new name",
  reverse: removeCopy,
  mapOtherPaths: noOtherPaths,
  verb: "hardlink",
  countedAs: "toAdd",
  describe: ({ from, to }, name) => ({ subject: name(to), after: `hardlink to ${name(from)}` }),
};
