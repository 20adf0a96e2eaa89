import type { FactBook } from "../facts/book.js";
import type { Item, ItemTable } from "../model/item-table.js";
import { pathOf } from "../model/item.js";
import { isWithin, pathBelow } from "../model/paths.js";
import { MEASURE_JOB } from "../scan/jobs.js";
import { COST_OF_MEASURING, measureUnits } from "../scan/units.js";
import type { Ruled, TrimmedUnit } from "./decisions.js";
import { tryRules } from "./rules.js";

type Left = TrimmedUnit["left"][number];

function leftOf(unit: Item, { inventory, verdicts }: Ruled): Left[] {
  const own = verdicts.actionOf(unit);
  const left: Left[] = [];
  for (const item of own === "protect" || own === "ignore" ? [] : (inventory.nested.get(unit) ?? [])) {
    const rule = verdicts.ruleOf(item);
    // A rule without a condition speaks of what lies loose in a source, not of the parts of a unit.
    if (rule?.when === undefined || (rule.action !== "trash" && rule.action !== "ignore")) continue;
    const outer = left.at(-1)?.item;
    const goesAnyway = rule.action === own || (outer && isWithin(pathOf(item), pathOf(outer)));
    if (!goesAnyway) left.push({ item, rule });
  }
  return left;
}

/** The scan gives a unit inside a unit no digest, as few need one. */
function copyToMeasure({ item, rule }: Left, table: ItemTable): Left {
  return { item: table.add(item.folder, item.name, "folder", item, "incoming", item.details), rule };
}

/** Finds which of the units inside a unit do not go with it, and measures it without them. */
export async function trimUnits(ruled: Ruled, book: FactBook): Promise<Map<Item, TrimmedUnit>> {
  const { reader } = book;
  const units = [...ruled.inventory.nested.keys()].filter((unit) => !ruled.statuses.isSkipped(unit));
  const inside = units.flatMap((unit) => ruled.inventory.nested.get(unit) ?? []);
  const verdicts = await tryRules(inside, ruled, book);
  const orders = units
    .map((unit) => ({
      unit,
      left: leftOf(unit, { ...ruled, verdicts }).map((left) => copyToMeasure(left, reader.table)),
    }))
    .filter(({ left }) => left.length > 0);
  await measureUnits(
    orders.flatMap(({ left }) => left.map(({ item }) => item)),
    reader,
  );
  const trimmed = new Map<Item, TrimmedUnit>();
  await reader.pool.run(MEASURE_JOB, orders, {
    input: ({ unit, left }) => ({
      path: pathOf(unit),
      omit: left.map(({ item }) => pathBelow(pathOf(unit), pathOf(item))),
    }),
    cost: () => COST_OF_MEASURING,
    done: ({ unit, left }, { files, size, tree, bulk }) => trimmed.set(unit, { left, files, size, tree, bulk }),
    failed: ({ unit }, { message }) => reader.giveUp(unit, message),
  });
  return trimmed;
}
