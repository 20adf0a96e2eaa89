import { createHash } from "node:crypto";
import { bulkOf, type Decisions, leftBehindBy } from "../decide/decisions.js";
import { type Fingerprint, isPinned, originKey, type Remembered, wasEverEdited } from "../model/catalog.js";
import type { Item } from "../model/item-table.js";
import { contentSize, fingerprintOf, hasUnitContent, isSameFile, pathOf, standsForFile } from "../model/item.js";
import { joinPath, pathBelow, stemOf } from "../model/paths.js";
import { roomFor } from "../model/room.js";
import { takesSpace } from "../operations/effects.js";
import type { Operation, Transfer } from "../operations/operation.js";
import { otherNamesOf } from "./hard-links.js";
import { linkText } from "./links.js";
import type { Placement, Removal } from "./tasks.js";
import { BY_CHOICE, type Chosen } from "../model/choices.js";

/** Coarse volumes round a time by up to this much. */
const TIME_SLACK = 2e6;

/** What must be true of an item when its turn comes. By then, the units that it leaves behind are out of it. */
export function expectedOf(item: Item, { trimmed }: Decisions): Omit<Fingerprint, "mtime"> & { mtime?: number } {
  const without = item.type === "folder" ? trimmed.get(item) : undefined;
  return without ? { type: "folder", size: without.size, tree: without.tree } : fingerprintOf(item);
}

function remembered(placement: Placement, { relations }: Decisions): Remembered {
  const { item, wanted, more } = placement;
  const companionOf = more?.view ? undefined : relations.following(item);
  const [mainOrigin] = companionOf ? relations.originsOf(companionOf.main) : [];
  return {
    origins: more?.view
      ? relations.originsOf(item).slice(0, more.view.text === undefined ? 1 : 0)
      : relations.originsOf(item),
    wanted: placement.getsWanted ? undefined : wanted,
    role: more?.role,
    pinned: isPinned(item.managed) && placement.to === pathOf(item) ? true : undefined,
    companion: companionOf &&
      mainOrigin && {
        of: originKey(mainOrigin),
        tail: companionOf.tail,
        head: companionOf.head,
        isPart: companionOf.isPart,
      },
    carried: more?.view ? undefined : relations.carriedBy(item),
    view: more?.view?.form,
  };
}

/** The choices that a rule's verdict on a file can rest on. */
function remarksOn(chosen: Chosen | undefined): string {
  if (!chosen) return "";
  const { keep, keepAll, taken, albums } = chosen;
  const remarks = [
    keep === true || keepAll ? "kept" : [],
    taken === undefined ? [] : "date",
    albums ? "album" : [],
  ].flat();
  return remarks.length === 0 ? "" : `; ${remarks.join(" and ")} by ${BY_CHOICE}`;
}

function reasonOf({ item, label, more }: Placement, { duplicates, relations, verdicts }: Decisions): string {
  const similar = more?.view ? undefined : duplicates.lookalikes.get(item);
  const doubt = label.reason.startsWith("rule ") ? verdicts.doubtAbout(item) : undefined;
  const own = label.reason + remarksOn(more?.view ? undefined : relations.chosen.get(item));
  const ruled = doubt === undefined ? own : `${own}; date in doubt: ${doubt}`;
  const lacking = similar && similar.has.length > 0 ? `, which lacks ${similar.has.join(", ")}` : "";
  const reason = similar ? `${ruled}; similar to ${similar.keeper.name}${lacking}` : ruled;
  return more?.note === undefined ? reason : `${reason}; ${more.note}`;
}

/** The time to set, unless that would also change another name of the file. */
export function timeToSet(
  { item, root, transfer, more }: Placement,
  { verdicts, inUse, relations }: Decisions,
): number | undefined {
  if (relations.following(item)?.isGuest || item.managed?.record.origins.length === 0) return undefined;
  if (root.volume.fixedTimes && item.folder.root === root && transfer === "move") return undefined;
  const main = more?.main?.item ?? item;
  const time = inUse.uses.has(main) ? undefined : verdicts.timeToSet(main);
  // A duplicate that became a hard link has its keeper's time.
  const isLinkWithOtherTime = more?.role === "link" && Math.abs((time ?? 0) - item.mtime) > TIME_SLACK;
  const isShared = transfer === "move" && item.details?.linked === true && (!item.managed || isLinkWithOtherTime);
  return item.type === "file" && !isShared && !wasEverEdited(item.managed) && more?.role !== "foreign"
    ? time
    : undefined;
}

function inPlace(placement: Placement, decisions: Decisions): Operation | undefined {
  const { item, label, more } = placement;
  const from = pathOf(item);
  const modified = timeToSet(placement, decisions);
  const common = { group: label.group, ...fingerprintOf(item), id: item.managed?.id };
  if (modified !== undefined && placement.transfer === "move" && Math.abs(modified - item.mtime) > TIME_SLACK) {
    return { op: "touch", from, reason: "setModified", ...common, modified, record: remembered(placement, decisions) };
  }
  const [values, origins] = [decisions.relations.hasNewValues(item), decisions.relations.hasNewOrigins(item)];
  const hasInherited = item.managed || more?.role === "foreign" ? values || origins : values && origins;
  return hasInherited
    ? { op: "note", from, reason: "inherits from a duplicate", ...common, record: remembered(placement, decisions) }
    : undefined;
}

/** The operation that brings a file, which lies at `from` by then, to its place. */
export function placing(placement: Placement, from: string, decisions: Decisions): Operation | undefined {
  const { item, root, to, transfer } = placement;
  if (to === undefined || placement.more?.isThere) return undefined;
  if (to === from) return inPlace(placement, decisions);
  const { group } = placement.label;
  const reason = reasonOf(placement, decisions);
  const record = decisions.relations.following(item)?.isGuest ? undefined : remembered(placement, decisions);
  const modified = timeToSet(placement, decisions);
  const { archive } = item.folder;
  if (archive !== undefined && item.details?.entry) {
    const { index, name, sha256 } = item.details.entry;
    return {
      op: "extract",
      from: archive,
      name,
      to,
      reason,
      group,
      entry: index,
      ...fingerprintOf(item),
      sha256,
      modified,
      record,
    };
  }
  if (transfer === "symlink")
    return { op: "symlink", from, to, reason, group, link: from, ...fingerprintOf(item), record };
  const id = item.managed?.id;
  // A spread in the middle of an object takes longer than all the rest.
  const operation: Transfer =
    item.type === "file"
      ? { op: transfer, from, to, reason, group, size: item.size, mtime: item.mtime, modified, id, record }
      : { op: transfer, from, to, reason, group, ...expectedOf(item, decisions), modified, id, record };
  if (transfer === "move" && item.folder.device !== root.volume.device) operation.copies = true;
  const hasOtherRoom = item.type === "folder" || item.details?.allocated !== undefined;
  if (hasOtherRoom && takesSpace(operation)) operation.room = roomFor(item, root.volume, bulkOf(item, decisions));
  if (placement.more?.otherNames) operation.otherNames = otherNamesOf(placement);
  if (operation.copies && placement.more?.firstName?.to !== undefined) operation.room = 0;
  const nested = leftBehindBy(item, decisions);
  if (nested.length > 0 && transfer !== "move")
    operation.omit = nested.map((inside) => pathBelow(from, pathOf(inside)));
  return operation;
}

/** The operation that makes a link or a view's entry from the file at `from`. */
export function deriving(placement: Placement, from: string | undefined, decisions: Decisions): Operation | undefined {
  const { item, to, transfer, more } = placement;
  if (to === undefined || more?.isThere) return undefined;
  const common = { to, reason: reasonOf(placement, decisions), group: placement.label.group };
  const record = remembered(placement, decisions);
  if (more?.view?.text !== undefined) return { op: "write", ...common, text: more.view.text, record };
  if (from === undefined) return undefined;
  const original = more?.madeFrom ?? item;
  const expected = {
    type: hasUnitContent(original) ? ("folder" as const) : undefined,
    size: contentSize(original),
    id: more?.view ? undefined : item.managed?.id,
  };
  if (transfer === "symlink") return { op: "symlink", from, ...common, link: linkText(to, from), ...expected, record };
  return { op: transfer, from, ...common, ...expected, record };
}

/** `isCounted` says whether another name of the same file has already been counted as freeing its bytes. */
export function removing(
  { item, label, duplicate }: Removal,
  keeper: string | undefined,
  isCounted: boolean,
  decisions: Decisions,
): Operation {
  const from = pathOf(item);
  const common = { reason: label.reason, group: label.group, id: item.managed?.id };
  if (standsForFile(item) || (item.type === "symlink" && item.managed?.record.role === "view")) {
    return { op: "unlink", from, ...common, link: item.details?.link ?? "" };
  }
  const isShared = isCounted || (duplicate !== undefined && isSameFile(item, duplicate.keeper));
  const sha256 = duplicate?.similar;
  const kept = keeper !== undefined && sha256 !== undefined ? { similar: { path: keeper, sha256 } } : { keeper };
  return { op: "trash", from, ...kept, ...common, ...expectedOf(item, decisions), shared: isShared ? true : undefined };
}

/**
 * Renames a file that is going to the trash, as its keeper needs its name first. The catalog follows, so a run can stop
 * in between. The name is not a hidden one, as `restore` brings the file back to it.
 */
export function makingWay(item: Item): Transfer {
  const { id, record } = item.managed ?? {};
  const [from, stem] = [pathOf(item), stemOf(item.name)];
  const mark = createHash("sha256").update(`${item.size} ${item.mtime}`).digest("hex").slice(0, 6);
  return {
    op: "move",
    from,
    to: joinPath(item.folder.path, `${stem} (replaced ${mark})${item.name.slice(stem.length)}`),
    reason: "makes way for its keeper, and then goes to the trash",
    group: "names in the way",
    ...fingerprintOf(item),
    id,
    record: record && {
      origins: record.origins,
      role: record.role,
      companion: record.companion,
      carried: record.carried,
    },
  };
}
