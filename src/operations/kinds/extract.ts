import type { Fingerprint } from "../../model/catalog.js";
import { printable } from "../../model/paths.js";
import { isCount, isNumber, isText, oneOf } from "../../model/shape.js";
import {
  isRegularFile,
  type LineOf,
  MODIFIED_KEY,
  noKeeper,
  noOtherPaths,
  removeRemakable,
  TAGS_KEY,
  TRANSFER_KEYS,
} from "../common.js";
import type { OperationKind } from "../kind.js";

const LINE = {
  ...TRANSFER_KEYS,
  ...MODIFIED_KEY,
  ...TAGS_KEY,
  type: oneOf<Fingerprint["type"]>(undefined),
  mtime: isNumber,
  entry: isCount,
  name: isText,
  sha256: isText,
};

/** Copies an entry out of the archive `from`. `size` and `mtime` are the entry's. */
export const extract: OperationKind<LineOf<"extract", typeof LINE>> = {
  line: LINE,
  source: "read",
  expects: isRegularFile,
  waitsIfInUse: false,
  keeper: noKeeper,
  space: ({ size }) => ({ taken: size, copied: size }),
  staging: (entry) => ({ by: "extraction", entry }),
  recovery: "new name",
  reverse: removeRemakable,
  mapOtherPaths: noOtherPaths,
  verb: "extract",
  countedAs: "toAdd",
  describe: (line, name) => ({ subject: name(line.to), after: `← ${name(line.from)}: ${printable(line.name)}` }),
};
