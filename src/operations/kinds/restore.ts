import { isAsPlanned, type LineOf, LISTED_KEY, noKeeper, noOtherPaths, noSpace, TRANSFER_KEYS } from "../common.js";
import type { OperationKind } from "../kind.js";

const LINE = { ...TRANSFER_KEYS, ...LISTED_KEY };

/** Brings a file back from the trash. Taking that back lists it there again, as a purge may have dropped the manifest. */
export const restore: OperationKind<LineOf<"restore", typeof LINE>> = {
  line: LINE,
  source: "removed",
  expects: isAsPlanned,
  waitsIfInUse: true,
  keeper: noKeeper,
  space: noSpace,
  staging: () => ({ by: "rename", toTrash: false, fromTrash: true }),
  recovery: "new name",
  reverse: ({ change: { from, to, listed }, type, size, was }) => ({
    change: { op: "trash", from: to, to: from, type, size, mtime: was?.mtime, tree: was?.tree, listed },
    ifMissing: "lost",
  }),
  mapOtherPaths: noOtherPaths,
  verb: "restore",
  countedAs: "toAdd",
  describe: ({ to }, name) => ({ subject: name(to), after: "from the trash" }),
};
