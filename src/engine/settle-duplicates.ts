import { splitDatabases } from "../duplicates/databases.js";
import { identifyContent } from "../duplicates/exact/identify.js";
import { isContender, KeeperChooser, staysAmongPlaced } from "../duplicates/keepers.js";
import type { Duplicates } from "../model/duplicates.js";
import { itemsOf } from "../model/inventory.js";
import { contentSize, isMovable, type Item, standsForFile } from "../model/item.js";
import { findGhosts } from "../scan/recognize.js";
import { identifyUnits } from "./identical-units.js";
import type { Survey } from "./survey.js";
import { tryRules } from "./try-rules.js";

function filesThatCount({ inventory }: Survey): Item[] {
  const files: Item[] = [];
  for (const item of itemsOf(inventory)) {
    const hasContent =
      item.type === "file" || (standsForFile(item) && item.managed?.record.origins[0]?.type !== "folder");
    if (hasContent && item.standing !== "bystander" && item.rule?.action !== "ignore") files.push(item);
  }
  return files;
}

/** Finds the files of read-only sources whose content was placed once, and has been deleted or edited by hand. */
async function findDeleted(survey: Survey): Promise<Set<Item>> {
  const ghosts = findGhosts(survey.catalog);
  if (ghosts.size === 0) return new Set();
  const { reader } = survey.book;
  const suspects = filesThatCount(survey).filter(
    (item) =>
      item.standing === "incoming" &&
      item.size > 0 &&
      ghosts.has(item.size) &&
      !isMovable(item) &&
      item.rule?.action !== "protect",
  );
  await reader.read(suspects, "sha256");
  return new Set(suspects.filter((item) => ghosts.get(item.size)?.has(reader.known(item, "sha256") ?? "")));
}

/** The sets of files with the same bytes. */
export function findIdentical(survey: Survey): Promise<Item[][]> {
  return identifyContent(filesThatCount(survey), survey.book.reader);
}

/** Leaves out the sizes that only a library at rest has, as no plan depends on which of those files are copies. */
function filesAtStake(survey: Survey): Item[] {
  const { settings } = survey;
  const files = filesThatCount(survey);
  if (settings.duplicates.similar !== "off" || ["ask", "overwrite"].includes(settings.conflicts.mode)) return files;
  const sizes = new Set<number>();
  for (const item of files) if (!staysAmongPlaced(item, settings)) sizes.add(contentSize(item));
  return files.filter((item) => sizes.has(contentSize(item)));
}

export interface SettleOptions {
  reimport: boolean;
  /** Also finds the copies among placed files that no operation depends on. */
  findsAllCopies?: boolean;
}

/** Chooses a keeper for each set of copies, and says what becomes of the others. The rules must have been tried. */
export async function settleDuplicates(
  survey: Survey,
  { reimport, findsAllCopies }: SettleOptions,
): Promise<Duplicates> {
  const { settings, inventory, book } = survey;
  const files = await identifyContent(
    findsAllCopies ? filesThatCount(survey) : filesAtStake(survey),
    book.reader,
    (group) => (group.some(({ standing }) => standing !== "foreign") ? group : []),
  );
  const units = await identifyUnits(inventory, book.reader);
  for (const [index, set] of units.entries()) for (const unit of set) unit.content = files.length + index + 1;
  const sets = splitDatabases(files).concat(units);
  const duplicates: Duplicates = {
    losers: new Map(),
    twins: new Set(),
    deleted: reimport ? new Set() : await findDeleted(survey),
  };
  const chooser = new KeeperChooser(settings, inventory, book, duplicates);
  await chooser.chooseAmong(sets, survey.referee);
  if (settings.duplicates.similar !== "off") {
    const { settleSimilar } = await import("./similar.js");
    await settleSimilar(filesThatCount(survey).filter(isContender), survey, chooser, duplicates);
  }
  await tryRules(chooser.changed, survey);
  await book.resolve(
    [...duplicates.losers].filter(([, { mode }]) => mode === "redirect"),
    ([item]) => settings.duplicates.layout.render(book.subject(item)),
    ([, duplicate], path) => (duplicate.redirected = path),
  );
  return duplicates;
}
