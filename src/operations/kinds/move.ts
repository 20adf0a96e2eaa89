import { isFlag, isPlainPath, listOf, optional } from "../../model/shape.js";
import { isAsPlanned, type LineOf, MODIFIED_KEY, noKeeper, ROOM_KEY, TRANSFER_KEYS } from "../common.js";
import type { OperationKind } from "../kind.js";

const LINE = {
  ...TRANSFER_KEYS,
  ...MODIFIED_KEY,
  ...ROOM_KEY,
  /** It goes to another volume, and so takes space there. */
  copies: optional(isFlag),
  /** Hard links to the same file. */
  otherNames: optional(listOf(isPlainPath)),
};

export const move: OperationKind<LineOf<"move", typeof LINE>> = {
  line: LINE,
  source: "removed",
  expects: isAsPlanned,
  waitsIfInUse: true,
  keeper: noKeeper,
  space({ copies, size, room, otherNames }) {
    if (!copies) return {};
    const isLinkToEarlierCopy = otherNames !== undefined && room === 0;
    return { taken: room ?? size, copied: isLinkToEarlierCopy ? 0 : size, freed: "at once" };
  },
  staging: ({ otherNames }) => ({ by: "rename", toTrash: false, otherNames }),
  recovery: "new name",
  reverse: ({ change: { from, to, otherNames }, type, size }) => ({
    change: { op: "move", from: to, to: from, type, size, otherNames },
    restores: "what was lost",
    ifMissing: "lost",
  }),
  mapOtherPaths(change, map) {
    change.otherNames &&= change.otherNames.map(map);
  },
  verb: "move",
  countedAs: "toMove",
  describe: ({ from, to }, name) => ({ before: `${name(from)} →`, subject: name(to) }),
};
