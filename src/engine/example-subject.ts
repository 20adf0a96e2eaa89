import type { Settings } from "../config/settings.js";
import { givenContent } from "../content/given.js";
import type { Clock } from "../facts/clock.js";
import { type FactSource, isMoment } from "../facts/definition.js";
import { factsAfter } from "../facts/entries.js";
import type { Readings } from "../facts/readings.js";
import { type FactName, FACTS, type Subject } from "../facts/table.js";
import { ItemTable } from "../model/item-table.js";
import type { Folder } from "../model/item.js";
import { nameOf, parentOf } from "../model/paths.js";
import { NO_RELATIONS } from "../model/relations.js";
import type { Example } from "../rules/example.js";

/** A made-up file has these only if they are written out. */
const NEVER_DERIVED: readonly FactName[] = ["size", "modified"];

/** An example as rules see it. What follows from its path and its other facts is worked out as for a real file. */
export function exampleSubject(
  { path, facts: given }: Pick<Example, "path" | "facts">,
  settings: Settings,
  clock: Clock,
): Subject {
  const folder = { root: { source: settings.sources[0] }, path: "", dir: parentOf(path) } as Folder;
  const mtime = isMoment(given.modified) ? clock.instant(given.modified) * 1000 : 0;
  const type = given.kind === "folder" || given.has !== undefined ? "folder" : "file";
  const details = typeof given.has === "object" ? { unit: { names: given.has, files: 0, tree: "" } } : undefined;
  const item = new ItemTable().add(
    folder,
    nameOf(path),
    type,
    { size: 1, mtime, ctime: 0, inode: 0 },
    "incoming",
    details,
  );
  const numberOf = (name: FactName): number | undefined => (name in given ? Number(given[name]) : undefined);
  const readings: Partial<Readings> = {
    sniffed: String(given.mime ?? ""),
    media: { width: numberOf("width"), height: numberOf("height") },
  };
  const source: FactSource = {
    content: typeof given.text === "string" ? givenContent(given.text) : undefined,
    item,
    relations: NO_RELATIONS,
    origin: undefined,
    clock,
    settings,
    reading: (name) => readings[name],
    reportDamage: () => undefined,
  };
  const facts: Example["facts"] = given.taken === undefined ? given : { takenFrom: "embedded", ...given };
  const entered = factsAfter(
    settings.facts,
    { clock },
    (name, others) => facts[name] ?? (NEVER_DERIVED.includes(name) ? undefined : FACTS[name].get(source, others)),
  );
  return { clock, extras: {}, facts: (name, member) => given[`my.${member ?? ""}`] ?? entered(name, member) };
}
