import { obtain } from "../model/collections.js";
import type { Rule, TransferMode } from "../model/config.js";
import type { Duplicate } from "../model/duplicates.js";
import { itemsOf, poolOf, targetOf } from "../model/inventory.js";
import {
  companionsOf,
  findItem,
  isMovable,
  type Item,
  knownOrigins,
  linkDestination,
  pathOf,
  type Root,
  standsForFile,
} from "../model/item.js";
import { joinPath, nameOf, parentOf, printable } from "../model/paths.js";
import { QUARANTINE_FOLDER } from "../model/reserved-names.js";
import type { Agenda } from "./agenda.js";
import { type Discard, type Label, moreOf, Wish, type WishDetails } from "./tasks.js";

function transferOf(item: Item): TransferMode {
  if (isMovable(item)) return item.details?.companionOf?.lent ? "copy" : "move";
  const transfer = item.folder.root.source?.transfer ?? "copy";
  return item.type === "symlink" || item.folder.archive !== undefined || transfer === "move" ? "copy" : transfer;
}

function presentPlace(item: Item): [Root, string] {
  return [item.folder.root, joinPath(item.folder.dir, item.name)];
}

function activeCompanions(item: Item): Item[] {
  return companionsOf(item).filter(({ standing }) => standing === "incoming" || standing === "managed");
}

/** Turns each item's rule, and what is known of its duplicates, into a task or into a reason to leave it. */
export class Fates {
  readonly #agenda: Agenda;
  readonly #ruleLabels = new Map<Rule, Label>();
  /** The files that symlinked duplicates lead to. */
  readonly linkedTo = new Map<Item, Item>();
  readonly #needed = new Set<Item>();

  constructor(agenda: Agenda) {
    this.#agenda = agenda;
  }

  decideAll(): void {
    const { inventory } = this.#agenda;
    for (const item of itemsOf(inventory)) {
      if (item.standing !== "managed" || item.managed?.record.role !== "link" || !standsForFile(item)) continue;
      const folder = inventory.foldersByPath.get(parentOf(linkDestination(item)));
      const keeper = folder && findItem(folder, nameOf(linkDestination(item)));
      if (keeper) this.linkedTo.set(item, keeper);
      if (keeper && item.rule?.action !== "trash") this.#needed.add(keeper);
    }
    for (const item of itemsOf(inventory)) {
      if (item.standing !== "bystander" && !item.details?.companionOf) this.#decide(item);
    }
  }

  /** Whether a symlink that stands for a duplicate leads to it. */
  isNeeded(item: Item): boolean {
    return this.#needed.has(item);
  }

  #labelOf(rule: Rule): Label {
    return obtain(this.#ruleLabels, rule, ({ name, reason }) => ({
      group: `rule ${name}`,
      reason: reason === undefined ? `rule ${name}` : `rule ${name}: ${reason}`,
    }));
  }

  #decide(item: Item): void {
    const agenda = this.#agenda;
    const { rule } = item;
    if (item.standing === "foreign") return this.#stay(item);
    if (rule?.action === "ignore") return;
    if (rule?.action === "protect") {
      if (item.standing === "incoming") agenda.leave(item, "protected");
      return;
    }
    if (item.details?.inUse) return this.#wait(item);
    for (const nested of isMovable(item) ? (item.details?.unit?.without?.nested ?? []) : []) {
      if (nested.rule?.action === "trash")
        agenda.discard({ kind: "discard", item: nested, label: this.#labelOf(nested.rule) });
    }
    // All that is left of such a unit is the way to what was ignored in it.
    if (
      item.details?.unit?.without?.files === 0 &&
      item.details.unit.without.nested.some((nested) => nested.rule?.action === "ignore")
    )
      return;
    if (rule?.action === "trash") return this.#trash(item, rule);
    if (agenda.duplicates.deleted.has(item)) return agenda.leave(item, "deleted");
    if (rule?.action === "quarantine") return this.#quarantine(item, rule);
    const duplicate = agenda.duplicates.losers.get(item);
    if (duplicate) return this.#retire(item, duplicate);
    const target = targetOf(item, agenda.settings, agenda.inventory);
    const role = agenda.duplicates.twins.has(item) ? "twin" : item.managed?.record.role;
    const { exact, similar } = agenda.settings.duplicates;
    const staysAside = role === "redirected" && [exact, similar].includes("redirect");
    if (rule && target && item.wanted !== undefined && !staysAside) {
      if (role === undefined && this.#isAtRest(item, target)) return;
      const more = role && role !== "redirected" ? { role } : undefined;
      this.#mayUsePool(this.#wish(item, target, item.wanted, this.#labelOf(rule), more));
    } else if (item.standing === "managed") this.#stay(item);
    else if (!rule && agenda.settings.target !== undefined)
      agenda.leave(item, item.details?.isOrphan ? "orphan" : "unmatched");
  }

  /** Whether it is a placed file that has nothing to change. Most of a library is, and so needs no task. */
  #isAtRest(item: Item, target: Root): boolean {
    const record = item.type === "file" && item.details === undefined ? item.managed?.record : undefined;
    if (!record || item.folder.root !== target || (record.wanted ?? record.path) !== item.wanted) return false;
    return poolOf(item, this.#agenda.settings, this.#agenda.inventory)?.length === 1;
  }

  /** A placed file that is in use keeps its place. That is worth a word only if it has another to go to. */
  #wait(item: Item): void {
    const agenda = this.#agenda;
    const record = item.managed?.record;
    const isInPlace =
      item.wanted === undefined ||
      record?.role === "redirected" ||
      (item.wanted === (record?.wanted ?? record?.path) &&
        poolOf(item, agenda.settings, agenda.inventory)?.includes(item.folder.root));
    const isRetired =
      item.rule?.action !== undefined || (agenda.duplicates.losers.get(item)?.mode ?? "skip") !== "skip";
    if (isRetired || !isInPlace) agenda.leave(item, "inUse");
    this.#stay(item);
  }

  /** It keeps its place, but may have companions to gain, a record to update or a link to mend. */
  #stay(item: Item): void {
    const hasNews = item.details?.carried !== undefined || item.details?.origins !== undefined;
    if (!hasNews && activeCompanions(item).length === 0 && !this.linkedTo.has(item)) return;
    const role = item.standing === "foreign" ? "foreign" : item.managed?.record.role;
    const [root, path] = presentPlace(item);
    this.#wish(
      item,
      root,
      item.managed?.record.wanted ?? path,
      { group: "duplicates", reason: "keeper" },
      { role },
    ).to = pathOf(item);
  }

  #wish(item: Item, root: Root, wanted: string, label: Label, more?: WishDetails): Wish {
    const agenda = this.#agenda;
    const wish = new Wish(item, root, wanted, transferOf(item), label, more);
    const companions = activeCompanions(item);
    if (companions.length > 0) {
      const following = { group: label.group, reason: `companion of ${item.name}` };
      const role = more?.role === "quarantined" ? more.role : undefined;
      moreOf(wish).followers = companions.map(
        (companion) => new Wish(companion, root, "", transferOf(companion), following, { leader: wish, role }),
      );
    }
    for (const each of [wish, ...(wish.more?.followers ?? [])]) agenda.tasks.set(each.item, each);
    agenda.wishes.push(wish);
    return wish;
  }

  #mayUsePool(wish: Wish, pool = poolOf(wish.item, this.#agenda.settings, this.#agenda.inventory)): Wish {
    if (pool && pool.length > 1) moreOf(wish).pool = pool;
    return wish;
  }

  #trash(item: Item, rule: Rule): void {
    const agenda = this.#agenda;
    if (!isMovable(item)) return agenda.leave(item, "readOnly");
    if (this.#needed.has(item)) {
      const message = `${printable(pathOf(item))} is not trashed: a symlink that stands for its duplicate leads to it.`;
      agenda.notices.push({ level: "warning", message, nextStep: "Have a rule trash that link, too." });
      return;
    }
    const label = this.#labelOf(rule);
    const following = { ...label, reason: `companion of ${item.name}` };
    const followers = activeCompanions(item).map((companion): Discard => ({
      kind: "discard",
      item: companion,
      label: following,
    }));
    agenda.discard({ kind: "discard", item, label, followers });
  }

  #quarantine(item: Item, rule: Rule): void {
    const agenda = this.#agenda;
    const root = targetOf(item, agenda.settings, agenda.inventory) ?? (isMovable(item) ? item.folder.root : undefined);
    if (!root) return agenda.leave(item, "readOnly");
    const path = knownOrigins(item)?.[0]?.path ?? presentPlace(item)[1];
    this.#mayUsePool(
      this.#wish(item, root, `${QUARANTINE_FOLDER}/${path}`, this.#labelOf(rule), { role: "quarantined" }),
    );
  }

  #retire(item: Item, duplicate: Duplicate): void {
    const agenda = this.#agenda;
    const { settings, inventory } = agenda;
    const { keeper, mode, redirected } = duplicate;
    const relation = duplicate.similar === undefined ? "duplicate of" : "similar to";
    const label = { group: "duplicates", reason: `${relation} ${keeper.name} (${duplicate.why})` };
    const target = targetOf(item, settings, inventory);
    const hasPlace = target !== undefined && item.wanted !== undefined;
    if (mode === "redirect") {
      const pool = inventory.targets.get(settings.duplicates.target);
      const root = pool?.[0] ?? target ?? (isMovable(item) ? item.folder.root : undefined);
      const isWanted = isMovable(item) || hasPlace || settings.target === undefined;
      if (root && redirected !== undefined && isWanted)
        this.#mayUsePool(this.#wish(item, root, redirected, label, { role: "redirected" }), pool);
      else agenda.leave(item, "duplicate");
      return;
    }
    // A keeper that an action takes away after all, or that stays inside an archive, cannot stand in for anything.
    const keeperAction = keeper.rule?.action ?? "protect";
    const isReachable =
      keeperAction === "protect" && (keeper.folder.archive === undefined || keeper.wanted !== undefined);
    const canAct = isMovable(item) || (mode !== "trash" && hasPlace);
    if (mode === "skip" || !isReachable || !canAct)
      return item.standing === "incoming" ? agenda.leave(item, "duplicate") : undefined;

    const followers = companionsOf(item).flatMap((companion): Discard[] => {
      const twin = agenda.duplicates.losers.get(companion);
      return twin
        ? [
            {
              kind: "discard",
              item: companion,
              label: { ...label, reason: `companion of ${item.name}` },
              duplicate: twin,
            },
          ]
        : [];
    });
    const instead = isMovable(item)
      ? agenda.discard({ kind: "discard", item, label, duplicate, followers })
      : undefined;
    if (mode === "trash") return;
    const [root, wanted] = hasPlace ? [target, item.wanted ?? ""] : presentPlace(item);
    const link = new Wish(item, root, wanted, mode, label, { role: "link", madeFrom: keeper, instead });
    agenda.derived.push(hasPlace ? this.#mayUsePool(link) : link);
  }
}
