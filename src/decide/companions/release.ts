import type { FactBook } from "../../facts/book.js";
import { isMediaName } from "../../formats/companion-names.js";
import { plainHead } from "../../model/companions.js";
import { itemsOf } from "../../model/inventory.js";
import type { Item } from "../../model/item-table.js";
import { stemOf } from "../../model/paths.js";
import { RelationsDraft } from "../../model/relations.js";
import type { Ruled } from "../decisions.js";
import { tryRules, verdictOn } from "../rules.js";

/** A JPEG or a clip that is let go takes along the sidecars that are named after it. */
function release(companion: Item, main: Item, relations: RelationsDraft): void {
  const own = relations.following(companion);
  relations.detach(companion);
  if (!own || !isMediaName(companion.name)) return;
  const between = stemOf(`_${own.tail}`).length - 1;
  for (const sidecar of relations.companionsOf(main)) {
    const { tail = "", head } = relations.following(sidecar) ?? {};
    const isNamedAfter = tail.startsWith(`${own.tail}.`) || (tail === own.tail && head?.prefix !== undefined);
    if (!isNamedAfter || head?.swap?.[1] !== own.head?.swap?.[1] || own.head?.folder !== undefined) continue;
    relations.detach(sidecar);
    relations.attach(companion, sidecar, tail.slice(between), { head: plainHead({ ...head, swap: undefined }) });
  }
}

/**
 * Lets go of the companions that a rule protects, and of the JPEGs and clips that a rule would place
 * while their main file stays behind.
 */
export async function releaseCompanions(ruled: Ruled, book: FactBook): Promise<Pick<Ruled, "relations" | "verdicts">> {
  const { settings, inventory, statuses, relations, verdicts } = ruled;
  const protectsAny = settings.rules.some(({ action }) => action === "protect");
  const isLeft = (item: Item): boolean =>
    statuses.of(item) === "incoming" && (!verdicts.ruleOf(item) || verdicts.actionOf(item) === "ignore");
  // A clip that is moved away would leave its live photo a mere still.
  const mayGoAlone = (companion: Item, main: Item): boolean =>
    isLeft(main) &&
    isMediaName(companion.name) &&
    !companion.name.startsWith("._") &&
    !relations.following(companion)?.isPart &&
    !(main.folder.root.source?.transfer === "move" && /\.(mov|mp4?)$/i.test(companion.name));
  const pairs: [companion: Item, main: Item][] = [];
  for (const main of itemsOf(inventory)) {
    if (verdicts.isProtected(main) || relations.chosen.get(main)?.leave) continue;
    for (const companion of relations.companionsOf(main)) {
      const mayGo = protectsAny || mayGoAlone(companion, main);
      if (mayGo && statuses.isOrganized(companion)) pairs.push([companion, main]);
    }
  }
  const draft = new RelationsDraft(relations);
  const released: Item[] = [];
  await book.resolve(
    pairs,
    ([companion]) => verdictOn(book.subject(companion, draft), settings)?.rule,
    ([companion, main], rule) => {
      // A last rule without a condition speaks of what no other rule wanted, and a companion is wanted with its file.
      const isProtected = rule?.action === "protect" && rule.when !== undefined;
      if (!isProtected && !(rule?.layout && mayGoAlone(companion, main))) return;
      release(companion, main, draft);
      released.push(companion);
    },
  );
  return { relations: draft, verdicts: await tryRules(released, { ...ruled, relations: draft }, book) };
}
