import { namingOfSidecar } from "../decide/tags/own-sidecars.js";
import type { TagChange } from "../decide/tags/change.js";
import { originKey, type Remembered } from "../model/catalog.js";
import type { Naming } from "../model/companions.js";
import type { Item } from "../model/item-table.js";
import { pathOf, type Root } from "../model/item.js";
import { nameOf, printable } from "../model/paths.js";
import { LIST_TAGS, SIDECAR_ENDING, SINGLE_TAGS, type TagEdit, type Tags } from "../model/tags.js";
import type { TagsOfLine } from "../operations/common.js";
import type { Operation } from "../operations/operation.js";
import type { Draft } from "./draft.js";
import { fitsName } from "./file-names.js";
import { timeToSet } from "./operations.js";
import { moreOf, type Placement } from "./tasks.js";

const GROUP = "metadata";
const WORDS = { taken: "date", position: "place", description: "caption" } as Partial<Record<keyof Tags, string>>;

function reasonFor({ put, drop }: TagEdit): string {
  const named = (tags: Tags): string[] =>
    [...SINGLE_TAGS, ...LIST_TAGS].filter((tag) => tags[tag] !== undefined).map((tag) => WORDS[tag] ?? tag);
  const [coming, going] = [named(put), named(drop).filter((word) => !named(put).includes(word))];
  return [
    coming.length > 0 ? `writes ${coming.join(", ")}` : [],
    going.length > 0 ? `takes out ${going.join(", ")}` : [],
  ]
    .flat()
    .join("; ");
}

/** The names are free for others once these sidecars are gone, so this comes before any name is given. */
export function removeOwnSidecars(draft: Draft): void {
  const { tagging, relations } = draft.decisions;
  const remove = (item: Item, reason: string): unknown =>
    draft.remove({ kind: "removal", item, label: { group: GROUP, reason } });
  for (const item of tagging.outdated) remove(item, "Refinery wrote it, and it is out of date");
  if (tagging.strays.length === 0) return;
  const origins = [...tagging.sidecars.keys()].flatMap((shot) => relations.originsOf(relations.mainOf(shot)));
  const served = new Set(origins.map(originKey));
  for (const item of tagging.strays)
    if (served.has(item.managed?.record.companion?.of ?? "")) remove(item, "its file gets a new one");
}

interface End {
  path: string;
  root: Root;
  placement?: Placement;
}

/** Where a file of the library lies once it has been placed. */
function endOf(item: Item, { tasks, decisions }: Draft): End | undefined {
  const task = tasks.get(item);
  if (task?.kind === "removal" || task?.more?.isThere) return undefined;
  if (task?.to !== undefined) return { path: task.to, root: task.root, placement: task };
  return decisions.statuses.of(item) === "incoming" ? undefined : { path: pathOf(item), root: item.folder.root };
}

/** Makes the operations that write tags. All files must have their places by now. */
export class TagPlanner {
  readonly #draft: Draft;
  readonly #claim: (path: string, root: Root) => boolean;

  /** `claim` takes a name, if it is free. */
  constructor(draft: Draft, claim: (path: string, root: Root) => boolean) {
    this.#draft = draft;
    this.#claim = claim;
  }

  plan(): void {
    const draft = this.#draft;
    const { tagging, duplicates } = draft.decisions;
    if (tagging.changes.size + tagging.sidecars.size === 0) return;
    // Their duplicates are compared with the bytes as they came.
    const keepers = new Set(
      [...duplicates.losers.values()].flatMap(({ mode, keeper }) => (mode === "skip" ? [] : keeper)),
    );
    for (const [item, change] of tagging.changes) {
      const end = endOf(item, draft);
      if (!end || end.placement?.transfer === "symlink") continue;
      const { drop, put, written, fallback } = change;
      const hasFallback = fallback && fitsName(nameOf(end.path) + SIDECAR_ENDING, end.root.volume);
      const tags = { drop, put, written, fallback: hasFallback ? this.#recordOfSidecar(item, fallback) : undefined };
      const isCopied = end.placement?.transfer === "copy" || end.placement?.transfer === "reflink";
      draft.rewritten.add(item);
      if (end.placement && isCopied && end.path !== pathOf(item) && !keepers.has(item))
        moreOf(end.placement).tags = { tags, reason: reasonFor(change) };
      else draft.tagOperations.push(() => this.#inPlace(item, end, tags, change));
    }
    for (const [item, tags] of tagging.sidecars) this.#addSidecar(item, tags);
  }

  #companion(main: Item, { tail, head }: Naming): Remembered["companion"] {
    const [origin] = this.#draft.decisions.relations.originsOf(main);
    return origin && { of: originKey(origin), tail, head };
  }

  #recordOfSidecar(shot: Item, tags: Tags): Remembered {
    const { relations } = this.#draft.decisions;
    const companion = this.#companion(relations.mainOf(shot), namingOfSidecar(shot, relations));
    return { origins: [], companion, written: { tags, isOwn: true } };
  }

  #addSidecar(shot: Item, tags: Tags): void {
    const end = endOf(shot, this.#draft);
    if (!end) return;
    const to = end.path + SIDECAR_ENDING;
    const why = !fitsName(nameOf(to), end.root.volume) ? "too long" : this.#claim(to, end.root) ? undefined : "taken";
    if (why === undefined) {
      const reason = reasonFor({ put: tags, drop: {} });
      const record = (): Remembered => this.#recordOfSidecar(shot, tags);
      this.#draft.tagOperations.push(() => [{ op: "sidecar", to, reason, group: GROUP, record: record() }]);
      return;
    }
    this.#draft.notices.push({
      level: "warning",
      message: `${printable(end.path)} gets no sidecar, as the name for that is ${why}.`,
      nextStep: why === "taken" ? `Move ${printable(to)} away.` : "Give it a shorter name.",
      path: end.path,
    });
  }

  #inPlace(item: Item, { path, placement }: End, tags: TagsOfLine, change: TagChange): Operation[] {
    const { decisions } = this.#draft;
    const { statuses, relations } = decisions;
    const time = placement && timeToSet(placement, decisions);
    const isUntouched = path === pathOf(item) && time === undefined;
    const file = { group: GROUP, from: path, size: item.size, mtime: isUntouched ? item.mtime : undefined };
    const following = relations.following(item);
    // Another program's sidecar has no record until Refinery has a part in it.
    const record = following?.isGuest && { origins: [], companion: this.#companion(following.main, following) };
    // A placed file gets a new time, by which photo programs and backups see that it has changed.
    const modified = time ?? (statuses.of(item) === "incoming" ? item.mtime : undefined);
    return [
      { op: "backup", ...file, reason: "as it was before its tags were written" },
      { op: "embed", ...file, to: path, reason: reasonFor(change), id: item.managed?.id, record, modified, tags },
    ];
  }
}

/** The operation that brings a file in, with the tags that it gets on the way. */
export function withTags(operation: Operation, { more }: Placement): Operation {
  if (!more?.tags) return operation;
  const { tags, reason } = more.tags;
  const op = operation.op === "extract" ? "extract" : "copy";
  return { ...operation, op, reason: `${operation.reason}; ${reason}`, tags } as Operation;
}
