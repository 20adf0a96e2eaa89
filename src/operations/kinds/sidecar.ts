import { sidecarText } from "../../formats/tags/xmp-properties.js";
import { isPlainPath } from "../../model/shape.js";
import {
  COMMON_KEYS,
  isRegularFile,
  isRemembered,
  type LineOf,
  noKeeper,
  noOtherPaths,
  removeWritten,
} from "../common.js";
import type { OperationKind } from "../kind.js";

const LINE = { ...COMMON_KEYS, to: isPlainPath, record: isRemembered };

/** What a sidecar takes without its caption. */
const USUAL_BYTES = 1200;

/** Writes a new XMP sidecar, with the tags that its record has. */
export const sidecar: OperationKind<LineOf<"sidecar", typeof LINE>> = {
  line: LINE,
  source: "none",
  expects: isRegularFile,
  waitsIfInUse: false,
  keeper: noKeeper,
  space: ({ record }) => ({ taken: USUAL_BYTES + (record.written?.tags.description?.length ?? 0) }),
  staging: ({ record }) => ({ by: "text", text: () => sidecarText(record.written?.tags ?? {}) }),
  recovery: "new name",
  reverse: removeWritten,
  mapOtherPaths: noOtherPaths,
  verb: "write",
  countedAs: "toAdd",
  describe: ({ to }, name) => ({ subject: name(to) }),
};
