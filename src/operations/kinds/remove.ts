import type { Fingerprint } from "../../model/catalog.js";
import { type COMMON_KEYS, type LineOf, noSpace } from "../common.js";
import type { OperationKind } from "../kind.js";

export interface Remove extends LineOf<"remove", typeof COMMON_KEYS> {
  from: string;
  type?: Fingerprint["type"];
  size: number;
  /** The keeper, which must still hold the same bytes. */
  twin?: string;
  /** Instead of a keeper: the digest of content that can be had again. */
  sha256?: string;
  /** The archive or the file that it was made from, which must still be as it was. */
  archive?: Fingerprint & { path: string };
}

/** Takes back a file that a run made. No plan can ask for it, as it does not go through the trash. */
export const remove: OperationKind<Remove> = {
  line: undefined,
  source: "removed",
  proof: ({ twin, sha256 = "", archive }) => (twin === undefined ? { sha256, archive } : { twin }),
  // The proof sees to the content.
  expects: ({ type }, found) => type === found.type,
  waitsIfInUse: true,
  keeper: ({ twin }) => (twin === undefined ? undefined : { path: twin }),
  space: noSpace,
  staging: undefined,
  recovery: "old name",
  // Its content is where it came from.
  reverse: () => undefined,
  mapOtherPaths(change, map) {
    change.twin &&= map(change.twin);
    if (change.archive) change.archive.path = map(change.archive.path);
  },
  verb: "remove",
  countedAs: "toRemove",
  describe: ({ from }, name) => ({ subject: name(from) }),
};
