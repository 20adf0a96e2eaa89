import { isNumber } from "../../model/shape.js";
import { COMMON_KEYS, isAsPlanned, type LineOf, noKeeper, noOtherPaths, noSpace, SOURCE_KEYS } from "../common.js";
import type { OperationKind } from "../kind.js";

const LINE = { ...COMMON_KEYS, ...SOURCE_KEYS, modified: isNumber };
type Touch = LineOf<"touch", typeof LINE>;
/** An undo has no `modified`, as it gives the earlier time back with the file's other metadata. */
type EitherWay = Omit<Touch, "modified"> & Partial<Pick<Touch, "modified">>;

/** Sets the modification time of a file that stays where it is. */
export const touch: OperationKind<EitherWay> = {
  line: LINE,
  source: "changed",
  expects: isAsPlanned,
  waitsIfInUse: true,
  keeper: noKeeper,
  space: noSpace,
  staging: undefined,
  recovery: "repeat",
  reverse: ({ change: { from }, type, size }) => ({
    change: { op: "touch", from, type, size },
    restores: "what was lost",
    ifMissing: "forget",
  }),
  mapOtherPaths: noOtherPaths,
  verb: "set the time of",
  countedAs: "toUpdate",
  describe: ({ from }, name) => ({ subject: name(from), after: "new time" }),
};
