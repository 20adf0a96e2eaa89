import { type Fingerprint, originKey, type Remembered, wasEverEdited } from "../model/catalog.js";
import {
  carriedBy,
  contentSize,
  fingerprintOf,
  isSameFile,
  type Item,
  originsOf,
  pathOf,
  readingsOf,
  standsForFile,
} from "../model/item.js";
import { joinPath, pathBelow } from "../model/paths.js";
import { roomFor } from "../model/room.js";
import { takesSpace } from "../operations/effects.js";
import type { Operation, Transfer } from "../operations/operation.js";
import { otherNamesOf } from "./hard-links.js";
import { linkText } from "./links.js";
import type { Discard, Wish } from "./tasks.js";

/** Coarse volumes round a time by up to this much. */
const TIME_SLACK = 2e6;

/** What must be true of an item when its turn comes. By then, the units that it leaves behind are out of it. */
export function expectedOf(item: Item): Omit<Fingerprint, "mtime"> & { mtime?: number } {
  const without = item.details?.unit?.without;
  return without ? { type: "folder", size: without.size, tree: without.tree } : fingerprintOf(item);
}

function remembered({ item, root, wanted, to, more }: Wish): Remembered {
  const companionOf = more?.view ? undefined : item.details?.companionOf;
  const [mainOrigin] = companionOf ? originsOf(companionOf.main) : [];
  return {
    origins: more?.view ? originsOf(item).slice(0, more.view.text === undefined ? 1 : 0) : originsOf(item),
    wanted: joinPath(root.path, wanted) === to ? undefined : wanted,
    role: more?.role,
    companion: companionOf && mainOrigin && { of: originKey(mainOrigin), tail: companionOf.tail },
    carried: more?.view ? undefined : carriedBy(item),
    view: more?.view?.form,
  };
}

function reasonOf({ item, label, more }: Wish): string {
  const remark = more?.view ? undefined : item.details?.remark;
  const reason = remark === undefined ? label.reason : `${label.reason}; ${remark}`;
  return more?.note === undefined ? reason : `${reason}; ${more.note}`;
}

/** The time to set, unless that would also change another name of the file. */
function timeToSet({ item, root, transfer, more }: Wish): number | undefined {
  if (root.volume.fixedTimes && item.folder.root === root && transfer === "move") return undefined;
  const time = (more?.leader?.item ?? item).details?.setModified;
  const isShared = transfer === "move" && item.details?.linked === true && !item.managed;
  return item.type === "file" && !isShared && !wasEverEdited(item.managed) && more?.role !== "foreign"
    ? time
    : undefined;
}

function inPlace(wish: Wish): Operation | undefined {
  const { item, label, more } = wish;
  const from = pathOf(item);
  const modified = timeToSet(wish);
  const common = { group: label.group, ...fingerprintOf(item), id: item.managed?.id };
  if (modified !== undefined && wish.transfer === "move" && Math.abs(modified - item.mtime) > TIME_SLACK) {
    return { op: "touch", from, reason: "setModified", ...common, modified, record: remembered(wish) };
  }
  const { carried, origins } = item.details ?? {};
  const hasNews =
    item.managed || more?.role === "foreign"
      ? carried !== undefined || origins !== undefined
      : carried !== undefined && origins !== undefined;
  return hasNews
    ? { op: "note", from, reason: "inherits from a duplicate", ...common, record: remembered(wish) }
    : undefined;
}

/** The operation that places a wish's own item, which lies at `from` by then. */
export function placing(wish: Wish, from: string): Operation | undefined {
  const { item, root, to, transfer } = wish;
  if (to === undefined || wish.more?.isThere) return undefined;
  if (to === from) return inPlace(wish);
  const { group } = wish.label;
  const reason = reasonOf(wish);
  const record = remembered(wish);
  const modified = timeToSet(wish);
  const { archive } = item.folder;
  if (archive !== undefined && item.details?.entry) {
    const { index, name } = item.details.entry;
    return {
      op: "extract",
      from: archive,
      name,
      to,
      reason,
      group,
      entry: index,
      ...fingerprintOf(item),
      sha256: readingsOf(item)?.sha256 ?? "",
      modified,
      record,
    };
  }
  if (transfer === "symlink")
    return { op: "symlink", from, to, reason, group, link: from, ...fingerprintOf(item), record };
  const operation: Transfer = {
    op: transfer,
    from,
    to,
    reason,
    group,
    ...expectedOf(item),
    modified,
    id: item.managed?.id,
    record,
  };
  if (transfer === "move" && item.folder.device !== root.volume.device) operation.copies = true;
  const hasOtherRoom = item.type === "folder" || item.details?.allocated !== undefined;
  if (hasOtherRoom && takesSpace(operation)) operation.room = roomFor(item, root.volume);
  if (wish.more?.otherNames) operation.otherNames = otherNamesOf(wish);
  if (operation.copies && wish.more?.firstName?.to !== undefined) operation.room = 0;
  const nested = item.details?.unit?.without?.nested;
  if (nested && transfer !== "move") operation.omit = nested.map((inside) => pathBelow(from, pathOf(inside)));
  return operation;
}

/** The operation that makes a link or a view's entry from the file at `from`. */
export function deriving(wish: Wish, from: string | undefined): Operation | undefined {
  const { item, to, transfer, more } = wish;
  if (to === undefined || more?.isThere) return undefined;
  const common = { to, reason: reasonOf(wish), group: wish.label.group };
  const record = remembered(wish);
  if (more?.view?.text !== undefined) return { op: "write", ...common, text: more.view.text, record };
  if (from === undefined) return undefined;
  const original = more?.madeFrom ?? item;
  const expected = {
    type: original.type === "folder" ? original.type : undefined,
    size: contentSize(original),
    id: more?.view ? undefined : item.managed?.id,
  };
  if (transfer === "symlink") return { op: "symlink", from, ...common, link: linkText(to, from), ...expected, record };
  return { op: transfer, from, ...common, ...expected, record };
}

/** `isCounted` says whether another name of the same file has already been counted as freeing its bytes. */
export function discarding(
  { item, label, duplicate }: Discard,
  keeper: string | undefined,
  isCounted: boolean,
): Operation {
  const from = pathOf(item);
  const common = { reason: label.reason, group: label.group, id: item.managed?.id };
  if (standsForFile(item) || (item.type === "symlink" && item.managed?.record.role === "view")) {
    return { op: "unlink", from, ...common, link: item.details?.link ?? "" };
  }
  const isShared = isCounted || (duplicate !== undefined && isSameFile(item, duplicate.keeper));
  const sha256 = duplicate?.similar;
  const kept = keeper !== undefined && sha256 !== undefined ? { similar: { path: keeper, sha256 } } : { keeper };
  return { op: "trash", from, ...kept, ...common, ...expectedOf(item), shared: isShared ? true : undefined };
}
