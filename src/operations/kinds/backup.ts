import { COMMON_KEYS, isAsPlanned, type LineOf, noKeeper, noOtherPaths, SOURCE_KEYS } from "../common.js";
import type { OperationKind } from "../kind.js";

const LINE = { ...COMMON_KEYS, ...SOURCE_KEYS };
type Backup = LineOf<"backup", typeof LINE>;

/** Takes a file to the trash, from where the `embed` of its set writes it anew. */
export const backup: OperationKind<Backup, Backup & { to: string }> = {
  line: LINE,
  source: "removed",
  expects: isAsPlanned,
  waitsIfInUse: true,
  keeper: noKeeper,
  space: () => ({ freed: "after a purge" }),
  staging: () => ({ by: "rename", toTrash: true, isBackup: true }),
  recovery: "new name",
  reverse: ({ change: { from, to }, type, size }) => ({
    change: { op: "move", from: to, to: from, type, size },
    restores: "what was lost",
    ifMissing: "purged",
  }),
  mapOtherPaths: noOtherPaths,
  verb: "back up",
  countedAs: "toUpdate",
  describe: ({ from }, name) => ({ subject: name(from), after: "to the trash" }),
};
