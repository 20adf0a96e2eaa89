import type { Settings } from "../config/settings.js";
import type { Part } from "../decide/part.js";
import { describeError, UserError } from "../model/errors.js";
import type { Item } from "../model/item-table.js";
import { pathOf } from "../model/item.js";
import { foldText, isWithin, joinPath, nameOf, printable } from "../model/paths.js";
import { compileGlob } from "../rules/glob.js";
import { suggest } from "../rules/suggest.js";
import { givenPath } from "./find-file.js";

/** A file must meet one value of each list that is given. */
export interface PartOptions {
  only?: readonly string[] | undefined;
  source?: readonly string[] | undefined;
  rule?: readonly string[] | undefined;
}

function known(what: "source" | "rule", given: readonly string[], all: readonly { name: string }[]): Set<string> {
  const names = all.map(({ name }) => name);
  const unknown = given.find((name) => !names.includes(name));
  if (unknown === undefined) return new Set(given);
  throw new UserError(`The config has no ${what} "${printable(unknown)}".`, printable(suggest(unknown, names)));
}

/** A glob for a name, for a path below a source or a target, or for one from the working folder. A folder takes all in it. */
function matcherOf(glob: string): (item: Item) => boolean {
  const [bare, whole] = [glob.replace(/(?<=.)\/+$/, ""), givenPath(glob)];
  const compile = (pattern: string): ((path: string) => boolean) => {
    try {
      const [itself, inside] = [compileGlob(pattern), compileGlob(`${pattern}/**`)];
      return (path) => itself(foldText(path)) || inside(foldText(path));
    } catch (error) {
      throw new UserError(`--only cannot be used: ${describeError(error)}.`, 'Write it like "Camera/**" or "*.pdf".');
    }
  };
  const [below, anywhere] = [compile(bare), compile(whole)];
  return (item) => {
    const paths = [
      joinPath(item.folder.dir, item.name),
      ...(item.managed?.record.origins ?? []).map(({ path }) => path),
    ];
    const isBelow = paths.some((path) => isWithin(path, bare) || below(path) || below(nameOf(path)));
    return isBelow || isWithin(pathOf(item), whole) || anywhere(pathOf(item));
  };
}

/** `undefined` if the options ask for everything. */
export function compilePart(settings: Settings, { only = [], source = [], rule = [] }: PartOptions): Part | undefined {
  if (only.length + source.length + rule.length === 0) return undefined;
  const [matchers, sources] = [only.map(matcherOf), known("source", source, settings.sources)];
  const isFromSource = ({ managed, folder }: Item): boolean =>
    managed
      ? managed.record.origins.some((origin) => sources.has(origin.source))
      : sources.has(folder.root.source?.name ?? "");
  return {
    isNamed: (item) =>
      (sources.size === 0 || isFromSource(item)) && (only.length === 0 || matchers.some((matches) => matches(item))),
    rules: known("rule", rule, settings.rules),
  };
}
