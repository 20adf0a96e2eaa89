import type { FactBook } from "../../facts/book.js";
import { isShotName, mediaKindOf } from "../../formats/companion-names.js";
import { takesTags } from "../../formats/tags/names.js";
import { isPinned, isRefusing } from "../../model/catalog.js";
import { inOrderOfScan, itemsOf } from "../../model/inventory.js";
import type { Item } from "../../model/item-table.js";
import { contentSize, hasUnitContent, standsForFile } from "../../model/item.js";
import { RelationsDraft } from "../../model/relations.js";
import type { Tags } from "../../model/tags.js";
import { traitsAt } from "../../volumes/kinds.js";
import { type Decisions, hasPlace, isInPart, poolOf, type Ruled } from "../decisions.js";
import { Remembered, type Topic } from "../remembered.js";
import { areSameTags, type TagChange } from "./change.js";
import { type ShotTags, tagsFor } from "./for-shot.js";
import { namingOfSidecar, shotOf } from "./own-sidecars.js";

/** What is to be written for other programs. */
export interface Tagging {
  /** The pictures, videos and other programs' sidecars that are to be written anew. */
  readonly changes: ReadonlyMap<Item, TagChange & { fallback?: Tags | undefined }>;
  /** The pictures and videos that are to get a sidecar of Refinery's own. */
  readonly sidecars: ReadonlyMap<Item, Tags>;
  /** Its own sidecars that are to go, and those that no longer lie beside their files. */
  readonly outdated: readonly Item[];
  readonly strays: readonly Item[];
}

type Known = Ruled & Pick<Decisions, "duplicates" | "inUse" | "part">;

/** Whether it is one of the library's own files once the plan is done, and may be changed now. */
function isInLibrary(item: Item, known: Known): boolean {
  const { statuses, relations, verdicts, duplicates, inUse } = known;
  const main = relations.mainOf(item);
  if (statuses.isSkipped(item) || verdicts.actionOf(main) !== undefined || inUse.uses.has(main)) return false;
  if (statuses.of(main) === "incoming")
    return hasPlace(main, known) && !duplicates.losers.has(main) && !duplicates.deleted.has(main);
  const isOrdinary = (main.managed?.record.role ?? "twin") === "twin";
  const isKept = (duplicates.losers.get(main)?.mode ?? "skip") === "skip";
  const isPlaced = ({ managed, statusAtScan }: Item): boolean => statusAtScan === "managed" || isPinned(managed);
  return isPlaced(main) && isOrdinary && isKept && (isPlaced(item) || statuses.of(item) === "incoming");
}

function isShot(item: Item): boolean {
  const isFile = item.type === "file" || (standsForFile(item) && !hasUnitContent(item));
  return isFile && contentSize(item) > 0 && isShotName(item.name) && mediaKindOf(item.name) !== undefined;
}

/** A link is there to share its bytes, and exiftool cannot reach a remote. */
function takesEmbedding(item: Item, known: Known): boolean {
  const { settings, relations, duplicates } = known;
  if (settings.metadata !== "embed" || item.type !== "file" || !takesTags(item.name)) return false;
  const from = item.managed ? item.managed.record.origins[0]?.source : item.folder.root.source?.name;
  const transfer = item.folder.archive === undefined && settings.sources.find(({ name }) => name === from)?.transfer;
  const isLink = transfer === "hardlink" || (item.managed ? false : transfer === "symlink");
  const isTwin = item.managed?.record.role === "twin" || duplicates.hardLinks.has(item);
  const roots = poolOf(relations.mainOf(item), known) ?? [item.folder.root];
  return !isLink && !isTwin && !isRefusing(item.managed) && roots.every(({ path }) => traitsAt(path).isMounted);
}

const SIDECAR_TAGS: Topic<ShotTags, ShotTags> = { name: "tags", pack: (tags) => tags, unpack: (kept) => kept };

/** Works out the tags that files lack, and gives Refinery's own sidecars that are still right back to their files. */
export async function decideTags(
  known: Known,
  ownSidecars: readonly Item[],
  book: FactBook,
): Promise<Pick<Decisions, "tagging" | "relations" | "statuses">> {
  const { settings, inventory, statuses, relations, duplicates } = known;
  const changes = new Map<Item, TagChange & { fallback?: Tags | undefined }>();
  const [sidecars, judged] = [new Map<Item, Tags>(), new Set<Item>()];
  const remembered = new Remembered(SIDECAR_TAGS, known, book);
  const forSidecar = (item: Item): ShotTags => {
    const tags = tagsFor(book.subject(item, relations), false);
    // It names an item of this scan.
    if (tags.merge) book.noteOutsideInput();
    return tags;
  };
  const tagsOf = (item: Item): ShotTags =>
    takesEmbedding(item, known) ? tagsFor(book.subject(item, relations), true) : remembered.get(item, forSidecar);
  await book.resolve(
    settings.metadata === "off" ? [] : itemsOf(inventory),
    (item) => (isShot(item) && isInPart(item, known) && isInLibrary(item, known) ? tagsOf(item) : undefined),
    (item, tags) => {
      if (!tags) return;
      const { embed, fallback, own, merge } = tags;
      judged.add(item);
      if (embed) changes.set(item, { ...embed, fallback });
      if (own) sidecars.set(item, own);
      if (merge?.[1] && merge[0].type === "file" && !statuses.isSkipped(merge[0])) changes.set(merge[0], merge[1]);
    },
    settings.metadata === "off" ? undefined : "Working out tags",
  );
  remembered.save();

  const draft = ownSidecars.length > 0 ? new RelationsDraft(relations) : undefined;
  const [kept, outdated, strays]: [Item[], Item[], Item[]] = [[], [], []];
  for (const sidecar of ownSidecars) {
    const shot = shotOf(sidecar, inventory, relations);
    if (!shot) {
      if (!isPinned(sidecar.managed)) strays.push(sidecar);
      continue;
    }
    const [main, { tail, head }] = [relations.mainOf(shot), namingOfSidecar(shot, relations)];
    const isRetired = !["skip", "redirect"].includes(duplicates.losers.get(main)?.mode ?? "skip");
    const isRight =
      !judged.has(shot) || areSameTags(sidecars.get(shot) ?? {}, sidecar.managed?.record.written?.tags ?? {});
    if (isRetired || !isRight || relations.companionAt(main, tail, head)) outdated.push(sidecar);
    else {
      sidecars.delete(shot);
      const change = changes.get(shot);
      if (change) change.fallback = undefined;
      draft?.attach(main, sidecar, tail, { head });
      kept.push(sidecar);
    }
  }
  // Results come as their files are read, and a plan must not depend on what the cache had.
  const compare = inOrderOfScan(inventory);
  const sorted = <Value>(map: Map<Item, Value>): Map<Item, Value> =>
    new Map([...map].sort(([a], [b]) => compare(a, b)));
  return {
    tagging: { changes: sorted(changes), sidecars: sorted(sidecars), outdated, strays },
    relations: draft ?? relations,
    statuses: statuses.managing(kept),
  };
}
