import { nameOf } from "../../model/paths.js";
import { hasShape, isFlag, isPlainPath, isText, optional } from "../../model/shape.js";
import { COMMON_KEYS, isAsPlanned, type LineOf, LISTED_KEY, SOURCE_KEYS } from "../common.js";
import type { OperationKind } from "../kind.js";

const LINE = {
  ...COMMON_KEYS,
  ...SOURCE_KEYS,
  ...LISTED_KEY,
  /** The file that must hold the same bytes. */
  keeper: optional(isPlainPath),
  /** Instead of a keeper with the same bytes: the similar file that is kept, and the digest that it must have. */
  similar: optional(hasShape({ path: isPlainPath, sha256: isText })),
  /** Other names of the file stay, so trashing this one frees nothing. */
  shared: optional(isFlag),
};
type Trash = LineOf<"trash", typeof LINE>;

/** A plan does not say where in the trash a file goes, as each run has a folder of its own there. */
export const trash: OperationKind<Trash, Trash & { to: string }> = {
  line: LINE,
  source: "removed",
  // A file that was restored, and has been edited since, does not go back.
  expects: (line, found, asFound) => isAsPlanned(line, found, asFound && !line.listed),
  waitsIfInUse: true,
  keeper: ({ keeper, similar }) =>
    keeper === undefined ? similar && { path: similar.path, similar: similar.sha256 } : { path: keeper },
  space: ({ shared }) => (shared ? {} : { freed: "after a purge" }),
  staging: () => ({ by: "rename", toTrash: true }),
  recovery: "new name",
  reverse: ({ change: { from, to, keeper }, type, size, sha256 }) => ({
    change: { op: "move", from: to, to: from, type, size },
    restores: "what was lost",
    ifMissing: keeper === undefined || sha256 === undefined ? "purged" : { keeper, sha256 },
  }),
  mapOtherPaths(change, map) {
    change.keeper &&= map(change.keeper);
    if (change.similar) change.similar.path = map(change.similar.path);
  },
  verb: "trash",
  countedAs: "toRemove",
  describe({ from, similar, keeper = similar?.path }, name) {
    // The reason gives only the keeper's name, which says nothing if the file has that too.
    const isNamesake = keeper !== undefined && nameOf(keeper) === nameOf(from);
    return { subject: name(from), after: isNamesake ? `keeping ${name(keeper)}` : undefined };
  },
};
