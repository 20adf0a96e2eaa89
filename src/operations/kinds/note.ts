import { optional } from "../../model/shape.js";
import { COMMON_KEYS, isAsPlanned, type LineOf, noKeeper, noOtherPaths, noSpace, SOURCE_KEYS } from "../common.js";
import type { OperationKind } from "../kind.js";
import { isRootlessRecord } from "../whole-record.js";

const LINE = {
  ...COMMON_KEYS,
  ...SOURCE_KEYS,
  /** A record from a target, which is taken as it is, whatever has become of its file. */
  whole: optional(isRootlessRecord),
};

/** Updates the catalog's record of a file, and changes nothing on its disk. */
export const note: OperationKind<LineOf<"note", typeof LINE>> = {
  line: LINE,
  source: "recorded",
  expects: isAsPlanned,
  waitsIfInUse: false,
  keeper: noKeeper,
  space: noSpace,
  staging: undefined,
  recovery: "drop",
  reverse: ({ change: { from } }) => ({ change: { op: "note", from, size: 0 } }),
  mapOtherPaths: noOtherPaths,
  verb: "keep a record of",
  countedAs: "toUpdate",
  describe: ({ from }, name) => ({ subject: name(from), after: "new record" }),
};
