import { isMediaName } from "../decide/companions/kinds.js";
import { attachCompanion, detachCompanion, tailOf } from "../model/companions.js";
import { itemsOf } from "../model/inventory.js";
import { companionsOf, type Item } from "../model/item.js";
import type { Survey } from "./survey.js";
import { tryRules, verdictOn } from "./try-rules.js";

/** A JPEG or a clip that is let go takes along the sidecars that are named after it. */
function release(companion: Item, main: Item): void {
  const start = `${tailOf(companion)}.`;
  detachCompanion(companion);
  for (const sidecar of isMediaName(companion.name) ? companionsOf(main) : []) {
    const tail = tailOf(sidecar);
    if (!tail.startsWith(start)) continue;
    detachCompanion(sidecar);
    attachCompanion(companion, sidecar, tail);
  }
}

/**
 * Lets go of the companions that a rule protects, and of the JPEGs and clips that a rule would place
 * while their main file stays behind. The rules must have been tried on the main files.
 */
export async function releaseCompanions(survey: Survey): Promise<void> {
  const { settings, inventory, book } = survey;
  const protectsAny = settings.rules.some(({ action }) => action === "protect");
  const isLeft = ({ standing, rule }: Item): boolean =>
    standing === "incoming" && (rule === undefined || rule.action === "ignore");
  // A clip that is moved away would leave its live photo a mere still.
  const mayGoAlone = (companion: Item, main: Item): boolean =>
    isLeft(main) &&
    isMediaName(companion.name) &&
    !(main.folder.root.source?.transfer === "move" && /\.(mov|mp4?)$/i.test(companion.name));
  const pairs: [companion: Item, main: Item][] = [];
  for (const main of itemsOf(inventory)) {
    if (main.rule?.action === "protect") continue;
    for (const companion of companionsOf(main)) {
      const mayGo = protectsAny || mayGoAlone(companion, main);
      if (mayGo && (companion.standing === "incoming" || companion.standing === "managed"))
        pairs.push([companion, main]);
    }
  }
  const released: Item[] = [];
  await book.resolve(
    pairs,
    ([companion]) => verdictOn(book.subject(companion), settings)?.rule,
    ([companion, main], rule) => {
      // A last rule without a condition speaks of what no other rule wanted, and a companion is wanted with its file.
      const isProtected = rule?.action === "protect" && rule.when !== undefined;
      if (!isProtected && !(rule?.layout && mayGoAlone(companion, main))) return;
      release(companion, main);
      released.push(companion);
    },
  );
  await tryRules(released, survey);
}
