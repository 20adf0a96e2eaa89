import { type Decisions, type Duplicate, isInPart, poolOf, targetOf } from "../decide/decisions.js";
import { isPinned } from "../model/catalog.js";
import { BY_CHOICE, isChosenCopy } from "../model/choices.js";
import { obtain } from "../model/collections.js";
import type { TransferMode } from "../model/config.js";
import { itemAt, itemsOf, placedAs } from "../model/inventory.js";
import type { Item } from "../model/item-table.js";
import { linkDestination, pathOf, type Root, standsForFile } from "../model/item.js";
import { joinPath, printable } from "../model/paths.js";
import { QUARANTINE_FOLDER } from "../model/reserved-names.js";
import type { Rule } from "../rules/rule.js";
import type { Draft } from "./draft.js";
import {
  type Label,
  moreOf,
  Placement,
  type PlacementDetails,
  type Removal,
  type Wanted,
  withCompanions,
} from "./tasks.js";

const CHOICE_LABEL: Label = { group: "choices", reason: BY_CHOICE };

function transferOf(item: Item, { statuses, relations }: Decisions): TransferMode {
  if (statuses.isMovable(item)) return relations.following(item)?.lent ? "copy" : "move";
  const transfer = item.folder.root.source?.transfer ?? "copy";
  return item.type === "symlink" || item.folder.archive !== undefined || transfer === "move" ? "copy" : transfer;
}

function presentPlace(item: Item): [Root, string] {
  return [item.folder.root, joinPath(item.folder.dir, item.name)];
}

function activeCompanions(item: Item, { statuses, relations }: Decisions): Item[] {
  return relations.companionsOf(item).filter((companion) => statuses.isOrganized(companion));
}

/** Turns each item's rule, and what is known of its duplicates, into a task or into a reason to leave it. */
export class TaskMaker {
  readonly #draft: Draft;
  readonly #decisions: Decisions;
  readonly #ruleLabels = new Map<Rule, Label>();
  /** The files that symlinked duplicates lead to. */
  readonly linkedTo = new Map<Item, Item>();
  readonly #needed = new Set<Item>();

  readonly #blocked: ReadonlySet<Item>;

  /** `blocked` are the files that a conflict is known to keep from their places. */
  constructor(draft: Draft, blocked: ReadonlySet<Item>) {
    this.#blocked = blocked;
    this.#draft = draft;
    this.#decisions = draft.decisions;
  }

  makeTasks(): void {
    const { inventory, statuses, relations, verdicts } = this.#decisions;
    for (const item of placedAs("link", inventory)) {
      if (statuses.of(item) !== "managed" || !standsForFile(item)) continue;
      const keeper = itemAt(inventory, linkDestination(item));
      if (keeper) this.linkedTo.set(item, keeper);
      if (keeper && verdicts.actionOf(item) !== "trash") this.#needed.add(keeper);
    }
    for (const item of itemsOf(inventory)) {
      if (!statuses.isSkipped(item) && !relations.following(item)) this.#decide(item);
    }
    const label = { group: "links", reason: "its file leaves the source" };
    for (const [file, link] of this.#decisions.replacedLinks) {
      if (this.#draft.tasks.has(file) && !this.#blocked.has(relations.mainOf(file)))
        this.#draft.remove({ kind: "removal", item: link, label, makesRoom: true });
    }
  }

  /** The files that a conflict has kept from their places, while other parts of the plan count on their moving. */
  newlyBlocked(): Item[] {
    const { statuses, relations, duplicates, replacedLinks } = this.#decisions;
    const inConflict = this.#draft.leftItems.get("conflict")?.filter((item) => !this.#blocked.has(item)) ?? [];
    if (inConflict.length === 0) return [];
    const takers = new Set(
      [...duplicates.losers.values()].flatMap((each) => (each.givesCompanions ? each.keeper : [])),
    );
    const hasMoreToDo = (item: Item): boolean =>
      this.#hasInherited(item) ||
      this.linkedTo.has(item) ||
      relations.companionsOf(item).some((each) => statuses.of(each) === "incoming");
    return inConflict.filter(
      (item) =>
        takers.has(item) ||
        (item.managed && !duplicates.losers.has(item) && hasMoreToDo(item)) ||
        [item, ...relations.companionsOf(item)].some((each) => replacedLinks.has(each)),
    );
  }

  /** Whether a symlink that stands for a duplicate leads to it. */
  isNeeded(item: Item): boolean {
    return this.#needed.has(item);
  }

  #labelOf(rule: Rule): Label {
    if (rule.isChoice) return CHOICE_LABEL;
    return obtain(this.#ruleLabels, rule, ({ name, reason }) => ({
      group: `rule ${name}`,
      reason: reason === undefined ? `rule ${name}` : `rule ${name}: ${reason}`,
    }));
  }

  #decide(item: Item): void {
    const draft = this.#draft;
    const { statuses, verdicts, duplicates, inUse, trimmed, orphans } = this.#decisions;
    const rule = verdicts.ruleOf(item);
    if (statuses.of(item) === "foreign") return this.#stay(item);
    if (!isInPart(item, this.#decisions)) return statuses.of(item) === "managed" ? this.#stay(item) : undefined;
    if (rule?.isChoice && rule.action) return draft.leave(item, "chosen");
    if (rule?.action === "ignore") return;
    if (rule?.action === "protect") {
      if (statuses.of(item) === "incoming") draft.leave(item, "protected");
      return;
    }
    if (inUse.uses.has(item)) return this.#wait(item);
    const unit = item.type === "folder" ? trimmed.get(item) : undefined;
    for (const left of unit && statuses.isMovable(item) ? unit.left : []) {
      if (left.rule.action === "trash")
        draft.remove({ kind: "removal", item: left.item, label: this.#labelOf(left.rule) });
    }
    // Such a unit holds nothing but the folders that lead to an ignored one, so there is nothing to place.
    if (unit?.files === 0 && unit.left.some((left) => left.rule.action === "ignore")) return;
    if (rule?.action === "trash") return this.#trash(item, rule);
    if (duplicates.deleted.has(item)) return draft.leave(item, "deleted");
    if (rule?.action === "quarantine") return this.#quarantine(item, rule);
    const duplicate = duplicates.losers.get(item);
    if (duplicate) return this.#retire(item, duplicate);
    if (item.managed && this.#blocked.has(item)) {
      draft.leave(item, "conflict");
      return this.#stay(item);
    }
    const target = targetOf(item, this.#decisions);
    const role = duplicates.hardLinks.has(item) ? "twin" : item.managed?.record.role;
    const { exact, similar } = draft.settings.duplicates;
    const staysRedirected = role === "redirected" && [exact, similar].includes("redirect") && !this.#isSpared(item);
    const wanted = verdicts.wantedBy(item);
    if (rule && target && wanted !== undefined && !staysRedirected) {
      if (role === undefined && this.#isUnchangedInPlace(item, target)) return;
      const more = role && role !== "redirected" ? { role } : undefined;
      this.#mayUsePool(this.#addPlacement(item, target, verdicts, this.#labelOf(rule), more));
    } else if (statuses.of(item) === "managed") this.#stay(item);
    else if (!rule && draft.settings.target !== undefined)
      draft.leave(item, orphans.has(item) ? "orphan" : "unmatched");
  }

  /** Whether the user has said that it is no duplicate. */
  #isSpared(item: Item): boolean {
    const chosen = this.#decisions.relations.chosen.get(item);
    return isChosenCopy(chosen) || chosen?.keepAll === true;
  }

  /** Whether it is a placed file that has nothing to change. Most of a library is, and so needs no task. */
  #isUnchangedInPlace(item: Item, target: Root): boolean {
    const { relations, verdicts } = this.#decisions;
    const isPlain =
      item.type === "file" && !item.details && relations.isAlone(item) && verdicts.timeToSet(item) === undefined;
    const record = isPlain ? item.managed?.record : undefined;
    if (!record || item.folder.root !== target || (record.wanted ?? record.path) !== verdicts.wantedBy(item))
      return false;
    return poolOf(item, this.#decisions)?.length === 1;
  }

  /** A placed file that is in use keeps its place. The plan mentions it only if it would otherwise move or go. */
  #wait(item: Item): void {
    const draft = this.#draft;
    const { verdicts, duplicates } = this.#decisions;
    const [record, wanted] = [item.managed?.record, verdicts.wantedBy(item)];
    const isInPlace =
      wanted === undefined ||
      record?.role === "redirected" ||
      (wanted === (record?.wanted ?? record?.path) && poolOf(item, this.#decisions)?.includes(item.folder.root));
    const isRetired = verdicts.actionOf(item) !== undefined || (duplicates.losers.get(item)?.mode ?? "skip") !== "skip";
    if (isRetired || !isInPlace) draft.leave(item, "inUse");
    this.#stay(item);
  }

  #hasInherited(item: Item): boolean {
    const { relations } = this.#decisions;
    return relations.hasNewValues(item) || relations.hasNewOrigins(item);
  }

  /** It keeps its place, but may have companions to gain, a record to update or a link to mend. */
  #stay(item: Item): void {
    const { statuses } = this.#decisions;
    if (!this.#hasInherited(item) && activeCompanions(item, this.#decisions).length === 0 && !this.linkedTo.has(item))
      return;
    const role = statuses.of(item) === "foreign" && !isPinned(item.managed) ? "foreign" : item.managed?.record.role;
    const [root, path] = presentPlace(item);
    this.#addPlacement(
      item,
      root,
      (item.managed?.moved ? undefined : item.managed?.record.wanted) ?? path,
      { group: "duplicates", reason: "keeper" },
      { role },
    ).to = pathOf(item);
  }

  #addPlacement(item: Item, root: Root, wanted: Wanted, label: Label, more?: PlacementDetails): Placement {
    const draft = this.#draft;
    const placement = new Placement(item, root, wanted, transferOf(item, this.#decisions), label, more);
    const own = activeCompanions(item, this.#decisions);
    if (own.length > 0) {
      const following = { group: label.group, reason: `companion of ${item.name}` };
      const role = more?.role === "quarantined" ? more.role : undefined;
      moreOf(placement).companions = own.map(
        (companion) =>
          new Placement(companion, root, "", transferOf(companion, this.#decisions), following, {
            main: placement,
            role,
          }),
      );
    }
    for (const each of withCompanions(placement)) draft.tasks.set(each.item, each);
    draft.placements.push(placement);
    return placement;
  }

  #mayUsePool(placement: Placement, pool = poolOf(placement.item, this.#decisions)): Placement {
    if (pool && pool.length > 1) moreOf(placement).pool = pool;
    return placement;
  }

  #trash(item: Item, rule: Rule): void {
    const draft = this.#draft;
    if (!this.#decisions.statuses.isMovable(item)) return draft.leave(item, "readOnly");
    if (this.#needed.has(item)) {
      const message = `${printable(pathOf(item))} is not trashed: a symlink that stands for its duplicate leads to it.`;
      draft.notices.push({ level: "warning", message, nextStep: "Have a rule trash that link, too." });
      return;
    }
    const label = this.#labelOf(rule);
    const following = { ...label, reason: `companion of ${item.name}` };
    const companions = activeCompanions(item, this.#decisions).map((companion): Removal => ({
      kind: "removal",
      item: companion,
      label: following,
    }));
    draft.remove({ kind: "removal", item, label, companions });
  }

  #quarantine(item: Item, rule: Rule): void {
    const draft = this.#draft;
    const { statuses, relations } = this.#decisions;
    const root = targetOf(item, this.#decisions) ?? (statuses.isMovable(item) ? item.folder.root : undefined);
    if (!root) return draft.leave(item, "readOnly");
    const path = relations.knownOrigins(item)?.[0]?.path ?? presentPlace(item)[1];
    this.#mayUsePool(
      this.#addPlacement(item, root, `${QUARANTINE_FOLDER}/${path}`, this.#labelOf(rule), { role: "quarantined" }),
    );
  }

  #retire(item: Item, duplicate: Duplicate): void {
    const draft = this.#draft;
    const { settings, inventory, statuses, relations, verdicts, duplicates } = this.#decisions;
    const { keeper, mode, redirected } = duplicate;
    const relation = duplicate.similar === undefined ? "duplicate of" : "similar to";
    const label = { group: "duplicates", reason: `${relation} ${keeper.name} (${duplicate.why})` };
    const target = targetOf(item, this.#decisions);
    const hasPlace = target !== undefined && verdicts.wantedBy(item) !== undefined;
    // Its companions have nowhere to go, so it stays with them.
    const takesAway = duplicate.givesCompanions && (statuses.isMovable(item) || mode === "redirect");
    if (takesAway && !keeper.managed && this.#blocked.has(keeper)) return draft.leave(item, "duplicate");
    if (mode === "redirect") {
      const pool = inventory.targets.get(settings.duplicates.target);
      const root = pool?.[0] ?? target ?? (statuses.isMovable(item) ? item.folder.root : undefined);
      const isWanted = statuses.isMovable(item) || hasPlace || settings.target === undefined;
      if (root && redirected !== undefined && isWanted)
        this.#mayUsePool(this.#addPlacement(item, root, redirected, label, { role: "redirected" }), pool);
      else draft.leave(item, "duplicate");
      return;
    }
    // A keeper that an action takes away after all, or that stays inside an archive, cannot stand in for anything.
    const keeperAction = verdicts.actionOf(keeper) ?? "protect";
    const isReachable =
      keeperAction === "protect" && (keeper.folder.archive === undefined || verdicts.wantedBy(keeper) !== undefined);
    const canAct = statuses.isMovable(item) || (mode !== "trash" && hasPlace);
    if (mode === "skip" || !isReachable || !canAct)
      return statuses.of(item) === "incoming" ? draft.leave(item, "duplicate") : undefined;

    const companions = relations.companionsOf(item).flatMap((companion): Removal[] => {
      const copy = duplicates.losers.get(companion);
      return copy
        ? [
            {
              kind: "removal",
              item: companion,
              label: { ...label, reason: `companion of ${item.name}` },
              duplicate: copy,
            },
          ]
        : [];
    });
    const replaces = statuses.isMovable(item)
      ? draft.remove({ kind: "removal", item, label, duplicate, companions })
      : undefined;
    if (mode === "trash") return;
    const [root, wanted] = hasPlace ? [target, verdicts.wantedBy(item) ?? ""] : presentPlace(item);
    const link = new Placement(item, root, wanted, mode, label, { role: "link", madeFrom: keeper, replaces });
    draft.derived.push(hasPlace ? this.#mayUsePool(link) : link);
  }
}
