import { Column } from "../model/column.js";
import type { Action } from "../model/config.js";
import type { Item } from "../model/item-table.js";
import { PathColumn } from "../model/path-column.js";
import type { Rule } from "../rules/rule.js";

/** What the rules say of one item. */
export interface Verdict {
  rule: Rule;
  /** The path that the rule's layout gave. */
  wanted?: string;
  /** What speaks against the date in that path. */
  doubt?: string | undefined;
  /** Its path under `conflicts: redirect`. */
  diverted?: string | undefined;
  /** The modification time that it is to have once it is placed. */
  setModified?: number | undefined;
}

/** The verdict on each item that a rule takes. */
export class Verdicts {
  protected readonly rules: Column<Rule>;
  protected readonly wanted: PathColumn;
  protected readonly diverted: Column<string>;
  protected readonly doubts: Column<string>;
  protected readonly times: Column<number>;

  constructor(other?: Verdicts) {
    this.rules = new Column(other?.rules);
    this.wanted = new PathColumn(other?.wanted);
    this.diverted = new Column(other?.diverted);
    this.doubts = new Column(other?.doubts);
    this.times = new Column(other?.times);
  }

  ruleOf(item: Item): Rule | undefined {
    return this.rules.get(item);
  }

  actionOf(item: Item): Action | undefined {
    return this.rules.get(item)?.action;
  }

  isProtected(item: Item): boolean {
    return this.actionOf(item) === "protect";
  }

  wantedBy(item: Item): string | undefined {
    return this.wanted.get(item);
  }

  divertedPathOf(item: Item): string | undefined {
    return this.diverted.get(item);
  }

  doubtAbout(item: Item): string | undefined {
    return this.doubts.get(item);
  }

  timeToSet(item: Item): number | undefined {
    return this.times.get(item);
  }
}

/** A copy of some verdicts for one stage to change. */
export class VerdictsDraft extends Verdicts {
  respell(item: Item, wanted: string): void {
    this.wanted.set(item, wanted);
  }

  set(item: Item, verdict: Verdict | undefined): void {
    // Of two equal strings, the one that is held anyway.
    const placed = item.managed?.record.path;
    this.rules.set(item, verdict?.rule);
    this.wanted.set(item, verdict?.wanted === placed ? placed : verdict?.wanted);
    this.diverted.set(item, verdict?.diverted);
    this.doubts.set(item, verdict?.doubt);
    this.times.set(item, verdict?.setModified);
  }
}
