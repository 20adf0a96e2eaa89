import {
  isAsPlanned,
  type LineOf,
  MODIFIED_KEY,
  noKeeper,
  noOtherPaths,
  OMIT_KEY,
  removeCopy,
  removeRemakable,
  ROOM_KEY,
  TAGS_KEY,
  TRANSFER_KEYS,
} from "../common.js";
import type { OperationKind } from "../kind.js";

const LINE = { ...TRANSFER_KEYS, ...MODIFIED_KEY, ...OMIT_KEY, ...ROOM_KEY, ...TAGS_KEY };

export const copy: OperationKind<LineOf<"copy", typeof LINE>> = {
  line: LINE,
  source: "read",
  expects: isAsPlanned,
  waitsIfInUse: true,
  keeper: noKeeper,
  space: ({ size, room }) => ({ taken: room ?? size, copied: size }),
  staging: ({ omit }) => ({ by: "copy", omit }),
  recovery: "new name",
  reverse: (done) => (done.change.tags ? removeRemakable(done) : removeCopy(done)),
  mapOtherPaths: noOtherPaths,
  verb: "copy",
  countedAs: "toAdd",
  describe: ({ from, to }, name) => ({ subject: name(to), after: `← ${name(from)}` }),
};
