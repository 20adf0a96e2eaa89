import type { Verdicts } from "../../decide/verdicts.js";
import type { FactBook } from "../../facts/book.js";
import { describeChoice } from "../../model/choices.js";
import { obtain, sum } from "../../model/collections.js";
import { Column } from "../../model/column.js";
import { itemsOf } from "../../model/inventory.js";
import type { Item, ItemTable } from "../../model/item-table.js";
import { contentSize, isSameFile, pathOf } from "../../model/item.js";
import { joinPath, nameOf } from "../../model/paths.js";
import type { LeftAlone, PlanRoot } from "../../model/plan.js";
import { OWN_PREFIX } from "../../model/reserved-names.js";
import { destinationOf, entryExtractedBy, goesToTrash, sourceOf, weightOf } from "../../operations/effects.js";
import { kindOf } from "../../operations/operation.js";
import { Summary } from "../../operations/summary.js";
import type { Inspection } from "../inspect.js";
import { WHY_LEFT } from "../left-words.js";
import { type Descriptions, describeFiles, UNDESCRIBED } from "./describe.js";
import { Locator, type Step } from "./locate.js";
import { type Loss, PlannedGroups } from "./planned-groups.js";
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
  orphan: "orphan",
};

const isConflict = ({ group, reason }: Step): boolean => group === "conflicts" || /; .* is taken(;|$)/s.test(reason);

/** Gathers the files and the groups of duplicates that a report shows. */
export class Collector {
  readonly #inspection: Inspection | undefined;
  readonly #isDone: boolean;
  readonly #known: Descriptions | undefined;
  readonly #locator: Locator;
  readonly #summary = new Summary(0);
  readonly #files: [ReviewedFile, Item][] = [];
  /** The row that stands for each item. A link or a view that is made from it has another. */
  readonly #rows = new Column<ReviewedFile>();
  readonly #losers = new Map<Item, Loss>();
  readonly #planned: PlannedGroups;
  #verdicts: Verdicts | undefined;

  constructor(inspection: Inspection | undefined, isDone: boolean, table: ItemTable, known?: Descriptions) {
    this.#known = known;
    this.#inspection = inspection;
    this.#isDone = isDone;
    this.#locator = new Locator(inspection?.decisions, isDone, table, known?.toWrite);
    this.#planned = new PlannedGroups(this.#locator);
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
    // A backup is followed by the operation that writes the file anew.
    if (file.fate === "update" && goesToTrash(step) && !file.isFurther) {
      file.isFurther = true;
      this.#rows.delete(item);
    }
    file.op = step.op;
    ({ countedAs: file.countedAs, verb: file.verb } = kindOf(step));
    const extracted = entryExtractedBy(step);
    file.from = extracted ? joinPath(extracted.from, extracted.name) : sourceOf(step);
    file.to = destinationOf(step);
    file.size = weightOf(step);
    if (this.#isDone && file.fate === "remove") file.now = this.#whereNow(step, item);
    this.#planned.add(step, item);
  }

  /** Adds the files that the inspection leaves where they are. */
  addLeft(): void {
    for (const [why, items] of this.#inspection?.leftItems ?? []) for (const item of items) this.#addLeft(item, why);
  }

  /** Adds the groups that the operations themselves name. */
  addGroupsOfSteps(roots: readonly PlanRoot[]): void {
    for (const [item, loss] of this.#planned.losses(roots)) {
      this.#addLeft(item, "duplicate");
      // No operation says why a duplicate is passed over. A new plan does, if it has the same keeper.
      const now = this.#isDone ? undefined : this.#inspection?.decisions.duplicates.losers.get(item);
      this.#losers.set(item, { ...loss, lostBy: loss.lostBy || (now?.keeper === loss.keeper ? now.why : "") });
    }
  }

  /** Adds the duplicates that still lie in their sources because of a placed file, where no operation tells of them. */
  addDuplicatesOfPlaced(): void {
    if (!this.#inspection) return;
    const { relations, contents, duplicates } = this.#inspection.decisions;
    for (const [item, { keeper, why }] of duplicates.losers) {
      if (!keeper.managed || this.#rows.get(item)?.fate !== "left") continue;
      if (this.#losers.has(item) || relations.following(item)) continue;
      this.#losers.set(item, { keeper, lostBy: why, isExact: contents.areSame(item, keeper) });
    }
  }

  /** Adds the placed files and the groups of the inspection. The operations must be those of its own plan. */
  addDecisions(): void {
    if (!this.#inspection) return;
    const { inventory, statuses, relations, contents, duplicates, verdicts } = this.#inspection.decisions;
    this.#verdicts = verdicts;
    for (const item of itemsOf(inventory)) if (statuses.of(item) === "managed") this.#rowOf(item);
    for (const [item, { keeper, why }] of duplicates.losers) {
      const isExact = contents.areSame(item, keeper);
      if (this.#rows.has(item) && !relations.following(item)) this.#losers.set(item, { keeper, lostBy: why, isExact });
    }
    for (const [item, loss] of this.#planned.trashed((each) => this.#losers.has(each))) this.#losers.set(item, loss);
    for (const [item, { keeper, why }] of duplicates.lookalikes)
      if (!this.#losers.has(item)) this.#losers.set(item, { keeper, lostBy: why, isExact: false });
  }

  async finish(book: FactBook): Promise<Pick<Review, "totals" | "files" | "groups">> {
    const groups = this.#groups();
    const { settings, decisions } = this.#inspection ?? {};
    await describeFiles(this.#files, book, this.#locator, settings?.usedFacts.has("broken") === true, this.#known);
    for (const [file, item] of this.#files) {
      if (file.fate === "view" || file.isFurther) continue;
      const written =
        file.from === undefined && file.to?.endsWith(".xmp") ? this.#locator.mainOfWritten(file.to) : undefined;
      const main = written ?? this.#locator.relations.following(item)?.main;
      if (main) file.main = this.#rows.get(main);
    }
    for (const [item, choices] of decisions?.choices ?? []) {
      const file = this.#rows.get(item);
      if (file) file.choices = choices.map(describeChoice);
    }
    return { totals: this.#summary.totals, files: this.#files.map(([file]) => file), groups };
  }

  #whereNow(step: Step, item: Item): ReviewedFile["now"] {
    if (goesToTrash(step) && this.#locator.holds(destinationOf(step))) return "in the trash";
    return !this.#locator.isLost(item) && pathOf(item) === sourceOf(step) ? "back" : "gone";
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

  #addLeft(item: Item, why: keyof LeftAlone): void {
    if (this.#rows.has(item)) return;
    this.#add(
      item,
      "left",
      WHY_LEFT[why],
      why === "duplicate" ? "duplicates" : undefined,
      CONCERN_OF_LEFT[why] ?? false,
    );
  }

  #rowOf(item: Item): ReviewedFile {
    return (
      this.#rows.get(item) ?? this.#add(item, "stay", "it stays where it is", this.#verdicts?.ruleOf(item)?.name, false)
    );
  }

  #add(item: Item, fate: Fate, reason: string, rule: string | undefined, concern: Concern | false): ReviewedFile {
    // A text that has been compared before is quicker to compare again.
    const path = this.#known?.get(item)?.path ?? pathOf(item);
    const file: ReviewedFile = {
      op: "none",
      fate,
      countedAs: undefined,
      verb: undefined,
      path: item.skippedAtScan === "outside" ? undefined : path,
      isFurther: fate === "update" && this.#rows.has(item),
      main: undefined,
      choices: undefined,
      now: undefined,
      from: path,
      to: undefined,
      size: contentSize(item),
      reason,
      rule,
      concerns: concern ? [concern] : [],
      about: UNDESCRIBED,
    };
    this.#files.push([file, item]);
    if (fate !== "view" && !this.#rows.has(item)) this.#rows.set(item, file);
    return file;
  }
}
