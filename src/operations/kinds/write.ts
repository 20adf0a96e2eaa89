import { isPlainPath, isText } from "../../model/shape.js";
import { COMMON_KEYS, isRegularFile, type LineOf, noKeeper, noOtherPaths, removeWritten } from "../common.js";
import type { OperationKind } from "../kind.js";

const LINE = { ...COMMON_KEYS, to: isPlainPath, text: isText };

/** Writes the index file of a view. */
export const write: OperationKind<LineOf<"write", typeof LINE>> = {
  line: LINE,
  source: "none",
  expects: isRegularFile,
  waitsIfInUse: false,
  keeper: noKeeper,
  space({ text }) {
    const bytes = Buffer.byteLength(text);
    return { taken: bytes, copied: bytes };
  },
  staging: ({ text }) => ({ by: "text", text: () => text }),
  recovery: "new name",
  reverse: removeWritten,
  mapOtherPaths: noOtherPaths,
  verb: "write",
  countedAs: "toAdd",
  describe: ({ to }, name) => ({ subject: name(to), after: "index" }),
};
