import { isDeepStrictEqual } from "node:util";
import type { FactName } from "../facts/table.js";
import { obtain } from "../model/collections.js";
import { UserError } from "../model/errors.js";
import { compileCondition } from "../rules/condition.js";
import type { LayoutScope } from "../rules/layout-syntax.js";
import { compileLayout, compileTemplate } from "../rules/layout.js";
import type { Condition, Layout, Rule, View } from "../rules/rule.js";
import { readTextFile } from "./document.js";
import { readExamples } from "./examples.js";
import { entriesOf, type Found, type Layers } from "./layers.js";
import { listShelf } from "./shelf.js";
import type { Spot } from "./spot.js";
import { compileTarget } from "./targets.js";
import type { WrittenRule } from "./written.js";

/** Facts of the place where a file was found. A rule that asks for one never takes a file that has been placed. */
const LOCAL_FACTS: readonly FactName[] = ["beside", "tracked"];

/** Compiles the conditions and layouts of one config, and notes the facts and templates that they use. */
export class RuleCompiler {
  readonly usedFacts = new Set<FactName>();
  readonly myFacts = new Set<string>();
  /** The text of each, by its file. */
  readonly usedTemplates = new Map<string, string>();
  readonly #templates: Map<string, string>;

  constructor(configFile: string) {
    this.#templates = listShelf("templates", configFile);
  }

  condition({ value, spot }: Found<unknown>): Condition {
    return compileCondition(value, spot.compiler(this.usedFacts, this.myFacts)).holds;
  }

  /** A condition that must give the same answer once a file is placed. */
  lastingCondition({ value, spot }: Found<unknown>): ReturnType<typeof compileCondition> {
    const used = new Set<FactName>();
    const compiled = compileCondition(value, spot.compiler(used, this.myFacts));
    for (const fact of used) this.usedFacts.add(fact);
    const local = LOCAL_FACTS.find((fact) => used.has(fact));
    if (local) spot.mistake(`A placed file no longer has "${local}", so only a rule with an "action" can use it.`);
    return compiled;
  }

  /** A template for any text, where a layout is one for a path. */
  template({ value, spot }: Found<string>, extras: Iterable<string>): Layout["render"] {
    return compileTemplate(value, this.#scope(spot, this.usedFacts, extras));
  }

  layout({ value, spot }: Found<string>, extras: Iterable<string> = []): Layout {
    const used = new Set<FactName>();
    const layout = compileLayout(value, this.#scope(spot, used, extras));
    for (const fact of used) this.usedFacts.add(fact);
    return { ...layout, isDated: used.has("taken"), isByAlbum: used.has("album.artist") || used.has("album.title") };
  }

  /** All rules in the order in which they are tried: file by file, and by priority within each. */
  rules(layers: Layers): Rule[] {
    const rules: Rule[] = [];
    for (const list of layers.lists("rules")) {
      const replaced = new Set(rules.filter((rule) => rule.pack === undefined).map((rule) => rule.name));
      const ofThisFile: Rule[] = [];
      for (const [index, entry] of entriesOf(list).entries()) ofThisFile.push(this.#rule(entry, index, ofThisFile));
      rules.push(...ofThisFile.sort((a, b) => b.priority - a.priority).filter((rule) => !replaced.has(rule.name)));
    }
    return rules;
  }

  views(layers: Layers): View[] {
    // A config's own `views` replace those of its packs, so that it can choose another form, or none.
    const lists = layers.lists("views");
    const all = (lists[0]?.pack === undefined ? lists.slice(0, 1) : lists).flatMap(entriesOf);
    // The packs of two exports have the same albums.
    const isRepeat = ({ value, pack }: (typeof all)[number], index: number): boolean =>
      all.slice(0, index).some((other) => other.pack !== pack && isDeepStrictEqual(other.value, value));
    return all
      .filter((view, index) => !isRepeat(view, index))
      .map(({ value, spot }) => {
        const { each, as = "symlink" } = value;
        const layoutSpot = spot.below("layout");
        if (as === "json" && value.layout.includes("{{")) {
          layoutSpot.mistake('With "as: json" the layout names one index file, such as "albums.json".');
        }
        return {
          each,
          as,
          layout: this.layout({ value: value.layout, spot: layoutSpot }, each === "album" ? ["album"] : []),
        };
      });
  }

  #rule({ value, spot, pack }: Found<WrittenRule>, index: number, among: readonly Rule[]): Rule {
    const { priority = 0, when, layout, action, target } = value;
    if ("layout" in value === "action" in value) spot.mistake('A rule has either a "layout" or an "action".');
    const used = new Set<FactName>();
    const { holds, captures } = compileCondition(
      when === undefined ? {} : when,
      spot.below("when").compiler(used, this.myFacts),
    );
    for (const fact of used) this.usedFacts.add(fact);
    const local = LOCAL_FACTS.find((fact) => used.has(fact));
    if (local && layout !== undefined)
      spot.below("when").mistake(`A placed file no longer has "${local}", so only a rule with an "action" can use it.`);
    return {
      name: value.name ?? `${pack ?? ""}#${index + 1}`,
      reason: value.reason,
      priority,
      file: spot.document.file,
      line: spot.line,
      pack,
      when,
      matches: local ? (subject) => holds(subject) && subject.facts("beside") !== undefined : holds,
      layout: layout === undefined ? undefined : this.layout({ value: layout, spot: spot.below("layout") }, captures),
      action,
      examples: readExamples({ value, spot }, among),
      target: target === undefined ? undefined : compileTarget({ value: target, spot: spot.below("target") }),
    };
  }

  #scope(spot: Spot, used: Set<FactName>, extras: Iterable<string>): LayoutScope {
    const partials = { names: () => [...this.#templates.keys()], read: (name: string) => this.#template(name, spot) };
    return { ...spot.compiler(used, this.myFacts), extras: new Set(extras), partials };
  }

  #template(name: string, usedAt: Spot): string | undefined {
    const file = this.#templates.get(name);
    if (file === undefined) return undefined;
    try {
      return obtain(this.usedTemplates, file, readTextFile);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      usedAt.mistake(`${error.message} ${error.nextStep}`);
      return "";
    }
  }
}
