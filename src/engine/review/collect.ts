import type { FactBook } from "../../facts/book.js";
import { obtain, sum } from "../../model/collections.js";
import { itemsOf } from "../../model/inventory.js";
import type { Item, ItemTable } from "../../model/item-table.js";
import { contentSize, isSameFile, pathOf } from "../../model/item.js";
import { joinPath, nameOf } from "../../model/paths.js";
import type { LeftAlone } from "../../model/plan.js";
import { OWN_PREFIX } from "../../model/reserved-names.js";
import {
  destinationOf,
  entryExtractedBy,
  goesToTrash,
  keeperOf,
  sourceOf,
  weightOf,
} from "../../operations/effects.js";
import { kindOf } from "../../operations/operation.js";
import { Summary } from "../../operations/summary.js";
import type { Inspection } from "../inspect.js";
import { WHY_LEFT } from "../left-words.js";
import { describeFiles } from "./describe.js";
import { Locator, type Step } from "./locate.js";
import type { Concern, Fate, Review, ReviewedFile, ReviewedGroup } from "./reviewed.js";

function fateOf(step: Step): Fate {
  const { countedAs } = kindOf(step);
  if (countedAs === "toRemove") return "remove";
  if (step.record?.role === "view") return "view";
  // During a swap, a file waits under a name of Refinery's own.
  if (countedAs === "toUpdate" || nameOf(destinationOf(step) ?? "").startsWith(OWN_PREFIX)) return "update";
  return countedAs === "toMove" ? "move" : "add";
}

const CONCERN_OF_LEFT: Partial<Record<keyof LeftAlone, Concern>> = {
  conflict: "conflict",
  inUse: "in-use",
  unmatched: "unmatched",
  orphan: "unmatched",
};

const isConflict = ({ group, reason }: Step): boolean => group === "conflicts" || /; .* is taken(;|$)/s.test(reason);

/** Gathers the files and the groups of duplicates that a report shows. */
export class Collector {
  readonly #inspection: Inspection | undefined;
  readonly #locator: Locator;
  readonly #summary = new Summary(0);
  readonly #files: [ReviewedFile, Item][] = [];
  /** The row that stands for each item. A link or a view that is made from it has another. */
  readonly #rows = new Map<Item, ReviewedFile>();
  readonly #losers = new Map<Item, { keeper: Item; lostBy: string; isExact: boolean }>();

  constructor(inspection: Inspection | undefined, isDone: boolean, table: ItemTable) {
    this.#inspection = inspection;
    this.#locator = new Locator(inspection?.decisions, isDone, table);
  }

  addStep(step: Step): void {
    this.#summary.add(step);
    const item = this.#locator.subjectOf(step);
    const file = this.#add(
      item,
      fateOf(step),
      step.reason,
      step.group?.replace(/^rule /, ""),
      isConflict(step) && "conflict",
    );
    file.op = step.op;
    const extracted = entryExtractedBy(step);
    file.from = extracted ? joinPath(extracted.from, extracted.name) : sourceOf(step);
    file.to = destinationOf(step);
    file.size = weightOf(step);
    const keeper = goesToTrash(step) ? keeperOf(step) : undefined;
    if (keeper === undefined || step.reason.startsWith("companion of ")) return;
    const lostBy = /^.* \((.*)\)$/s.exec(step.reason)?.[1] ?? "";
    this.#losers.set(item, { keeper: this.#locator.at(keeper.path), lostBy, isExact: keeper.similar === undefined });
  }

  /** Adds the files that have no operation, as they are now. */
  addUntouched(includesPlaced: boolean): void {
    if (!this.#inspection) return;
    const { leftItems, decisions } = this.#inspection;
    const { inventory, statuses, relations, contents, duplicates } = decisions;
    for (const [why, items] of leftItems) {
      const concern = CONCERN_OF_LEFT[why] ?? false;
      const rule = why === "duplicate" ? "duplicates" : undefined;
      for (const item of items) if (!this.#rows.has(item)) this.#add(item, "left", WHY_LEFT[why], rule, concern);
    }
    for (const item of includesPlaced ? itemsOf(inventory) : []) if (statuses.of(item) === "managed") this.#rowOf(item);
    for (const [item, { keeper, why }] of duplicates.losers) {
      const isExact = contents.areSame(item, keeper);
      if (this.#rows.has(item) && !relations.following(item)) this.#losers.set(item, { keeper, lostBy: why, isExact });
    }
    for (const [item, { keeper, why }] of duplicates.lookalikes)
      if (!this.#losers.has(item)) this.#losers.set(item, { keeper, lostBy: why, isExact: false });
  }

  async finish(book: FactBook): Promise<Pick<Review, "totals" | "files" | "groups">> {
    const groups = this.#groups();
    const { settings, notices = [] } = this.#inspection ?? {};
    await describeFiles(this.#files, book, this.#locator, settings?.usedFacts.has("broken") === true);
    const damaged = new Set(
      notices.flatMap(({ message, path }) => (/^Cannot read the metadata/.test(message) ? path : [])),
    );
    for (const [item, { concerns }] of damaged.size > 0 ? this.#rows : [])
      if (damaged.has(pathOf(item)) && !concerns.includes("broken")) concerns.push("broken");
    return { totals: this.#summary.totals, files: this.#files.map(([file]) => file), groups };
  }

  #groups(): ReviewedGroup[] {
    const groups = new Map<Item, ReviewedGroup>();
    const saving = new Map<ReviewedFile, number>();
    for (const [item, { keeper, lostBy, isExact }] of this.#losers) {
      const group = obtain(groups, keeper, (): ReviewedGroup => ({
        kind: "exact",
        keeper: this.#rowOf(keeper),
        others: [],
        savedBytes: 0,
      }));
      const file = this.#rowOf(item);
      group.others.push({ file, lostBy });
      saving.set(file, isSameFile(item, keeper) ? 0 : file.size);
      if (!isExact) group.kind = "similar";
    }
    for (const group of groups.values()) group.savedBytes = sum(group.others, ({ file }) => saving.get(file) ?? 0);
    return [...groups.values()].sort((a, b) => b.savedBytes - a.savedBytes);
  }

  #rowOf(item: Item): ReviewedFile {
    return (
      this.#rows.get(item) ??
      this.#add(item, "stay", "it stays where it is", this.#inspection?.decisions.verdicts.ruleOf(item)?.name, false)
    );
  }

  #add(item: Item, fate: Fate, reason: string, rule: string | undefined, concern: Concern | false): ReviewedFile {
    const file: ReviewedFile = {
      op: "none",
      fate,
      from: pathOf(item),
      to: undefined,
      size: contentSize(item),
      reason,
      rule,
      kind: "other",
      month: undefined,
      facts: {},
      albums: undefined,
      origin: undefined,
      concerns: concern ? [concern] : [],
      content: undefined,
    };
    this.#files.push([file, item]);
    if (fate !== "view" && !this.#rows.has(item)) this.#rows.set(item, file);
    return file;
  }
}
