import { isTrack } from "../../facts/albums/names.js";
import { countOf, itemsOf } from "../../model/inventory.js";
import { NumberList } from "../../model/number-list.js";
import { joinPath } from "../../model/paths.js";
import type { Notice } from "../../model/progress.js";
import type { Scan } from "../complete-survey.js";
import type { DecidedPlan } from "../plan.js";
import { fileDescriber, isActiveRecord } from "./activity.js";
import { Groups } from "./groups.js";
import { keyOfDigest, keyOfPath, type LastPlan } from "./last-plan.js";
import type { Selection } from "./selection.js";
import { sizesIn } from "./sought.js";
import { stampOfEntry } from "./stamps.js";
import { trustedStampOf } from "./unlisted.js";

type Tables = Omit<LastPlan, "asOf" | "roots" | "notices" | "fingerprint" | "repeatable">;

/** Numbers the groups of a plan, and those that it has left out, from zero on. */
class Numbering {
  count = 0;
  readonly #numbers: Int32Array;
  readonly #limit: number;

  constructor(groups: Groups, last: LastPlan | undefined) {
    this.#limit = groups.limit;
    this.#numbers = new Int32Array(groups.limit + (last?.groups ?? 0)).fill(-1);
  }

  of(group: number): number {
    if (this.#numbers[group] === -1) this.#numbers[group] = this.count++;
    return this.#numbers[group] as number;
  }

  ofLeftOut(group: number): number {
    return this.of(this.#limit + group);
  }
}

/** What a plan without operations leaves for the next. With a `selection`, all that it left out is carried over. */
export function tablesOf(
  plan: DecidedPlan,
  notices: readonly Notice[],
  scan: Scan,
  stamps: Float64Array,
  selection: Selection | undefined,
): Tables {
  const { folders } = scan.listed;
  const groups = new Groups(plan.decisions, scan.book.reader);
  const numbering = new Numbering(groups, selection?.last);
  const describe = fileDescriber(plan, notices, scan);
  const count = countOf({ folders });
  const [fileStamps, fileSizes, fileGroups] = [new Float64Array(count), new Float64Array(count), new Int32Array(count)];
  const [fileFlags, fileReasons] = [new Uint8Array(count), new Int8Array(count)];
  let row = 0;
  for (const item of itemsOf({ folders })) {
    const earlier = selection?.idleRowOf(item);
    if (selection && earlier !== undefined) {
      fileFlags[row] = selection.last.fileFlags[earlier] as number;
      fileReasons[row] = selection.last.fileReasons[earlier] as number;
      fileGroups[row] = numbering.ofLeftOut(selection.last.fileGroups[earlier] as number);
    } else {
      ({ flags: fileFlags[row], reason: fileReasons[row] } = describe(item));
      fileGroups[row] = numbering.of(groups.ofItem(item));
    }
    fileSizes[row] = item.type === "file" ? item.size : NaN;
    fileStamps[row++] = stamps[item.id] as number;
  }
  return {
    folders: folders.map(({ folder, items }) => [folder.path, items.length]),
    hasTracks: folders.some(({ items }) => items.some(({ name }) => isTrack(name))),
    folderStamps: Float64Array.from(folders, (each) => trustedStampOf(each, scan.book.startedAt)),
    folderIgnores: Float64Array.from(folders, ({ ignoreFile }) => (ignoreFile ? stampOfEntry(ignoreFile) : 0)),
    folderEntries: Int32Array.from(folders, ({ entries }) => entries ?? 0),
    fileStamps,
    fileSizes,
    fileGroups,
    fileFlags,
    fileReasons,
    ...recordTables(plan, (index) => numbering.of(groups.ofRecord(index)), numbering, selection),
    groups: numbering.count,
  };
}

function recordTables(
  { decisions: { inventory } }: DecidedPlan,
  groupOf: (index: number) => number,
  numbering: Numbering,
  selection: Selection | undefined,
): Omit<Tables, "groups" | "hasTracks" | `${"file" | "folder"}${string}`> {
  const [ids, checksums, digests, groups] = [new NumberList(), new NumberList(), new NumberList(), new NumberList()];
  const [keys, keyGroups] = [new NumberList(), new NumberList()];
  const addKey = (key: number, group: number): void => {
    keys.push(key);
    keyGroups.push(group);
  };
  let row = 0;
  const carryOverUpTo = (id: number): void => {
    for (const last = selection?.last; last && (last.recordIds[row] ?? Infinity) < id; row++) {
      if (selection.hasGroup(last.recordGroups[row] as number)) continue;
      ids.push(last.recordIds[row] as number);
      checksums.push(last.recordChecksums[row] as number);
      digests.push(last.recordDigests[row] as number);
      groups.push(numbering.ofLeftOut(last.recordGroups[row] as number));
    }
  };
  for (const [index, { id, checksum = 0, record, root, item }] of inventory.catalog.entries()) {
    carryOverUpTo(id);
    const group = groupOf(index);
    ids.push(id);
    checksums.push(checksum);
    digests.push(keyOfDigest(record.sha256 ?? "0"));
    groups.push(group);
    // A file of the scan is found by its own size, and a view's entry with the file that it shows.
    const sizes = record.role === "view" && item ? [] : sizesIn(record);
    const own = sizes.filter((size) => item?.type !== "file" || size !== item.size);
    if (!item) own.push(keyOfPath(joinPath(root.path, record.path)));
    for (const key of own) addKey(key, group);
  }
  carryOverUpTo(Infinity);
  for (const [index, group] of selection?.last.keyGroups.entries() ?? [])
    if (selection?.hasGroup(group) === false) addKey(selection.last.keys[index] as number, numbering.ofLeftOut(group));
  return {
    recordIds: ids.numbers,
    recordChecksums: new Int32Array(checksums.numbers),
    recordDigests: new Uint32Array(digests.numbers),
    recordGroups: new Int32Array(groups.numbers),
    keys: keys.numbers,
    keyGroups: new Int32Array(keyGroups.numbers),
    activeRecords: inventory.catalog.filter(isActiveRecord).map(({ id }) => id),
  };
}
