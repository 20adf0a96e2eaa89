import type { Settings } from "../config/settings.js";
import type { FactBook } from "../facts/book.js";
import type { Choice } from "../model/choices.js";
import { type Inventory, itemsOf } from "../model/inventory.js";
import type { Item } from "../model/item-table.js";
import { applyChoices } from "./choices/apply.js";
import { findCompanions } from "./companions/find.js";
import { releaseCompanions } from "./companions/release.js";
import { type ComparedFiles, type CopyScope, findCopies } from "./copies.js";
import type { Decisions, Ruled } from "./decisions.js";
import { findDeleted } from "./deleted.js";
import { findImported } from "./imported.js";
import { findWaiting } from "./in-use.js";
import { chooseKeepers } from "./keepers/choose.js";
import { trimUnits } from "./nested-units.js";
import { filesOfPart, keepersWithin, outsiders, type Part, withoutUnrelated } from "./part.js";
import type { Answers } from "./questions.js";
import { findReplacedLinks, inheritFromLinks } from "./replaced-links.js";
import { openAgain, tryRules } from "./rules.js";
import { unifySpellings } from "./spellings.js";
import { findOwnSidecars } from "./tags/own-sidecars.js";
import { decideTags } from "./tags/tags.js";
import { Verdicts } from "./verdicts.js";
import { renderViews } from "./views.js";
import { warnOfLeftBehind } from "./companions/left-behind.js";
import { stemSharing } from "./companions/shots.js";

/** A config, what its scan found, and the facts of those files. */
export interface Scanned {
  readonly settings: Settings;
  readonly inventory: Inventory;
  readonly book: FactBook;
}

export interface DecideOptions {
  /** Brings in again what the user has deleted from the target, or edited there. */
  reimport: boolean;
  copies: CopyScope;
  /** What the user has decided for single files. */
  choices: readonly Choice[];
  part?: Part | undefined;
  memory?: Memory | undefined;
}

/** What the stages know before any rule is tried. */
type Grouped = Pick<
  Decisions,
  | "settings"
  | "inventory"
  | "statuses"
  | "relations"
  | "imported"
  | "orphans"
  | "inUse"
  | "replacedLinks"
  | "choices"
  | "notices"
> & { ownSidecars: readonly Item[] };

/** What no choice has a part in. */
type Joined = Omit<Grouped, "choices" | "inUse">;

/** What one `decide` leaves for the next on the same scan, with the same `reimport` and `copies`. It starts empty. */
export interface Memory {
  joined?: Joined;
  /** The first verdicts, before any keeper has inherited. */
  ruled?: Ruled;
  compared?: ComparedFiles;
}

async function joinFiles({ settings, inventory, book }: Scanned, reimport: boolean): Promise<Joined> {
  book.reader.progress.begin("Finding what belongs together");
  const imported = await findImported(inventory, book.reader, reimport);
  const replacedLinks = findReplacedLinks(inventory);
  const ownSidecars = findOwnSidecars(inventory);
  const remaining = imported.statuses
    .skipping(replacedLinks.values(), () => "replacedLink")
    .skipping(ownSidecars, () => "written");
  const companions = await findCompanions(
    inventory,
    settings.companions,
    { ...imported, statuses: remaining },
    book.reader,
  );
  const { statuses, orphans, notices } = companions;
  const relations = inheritFromLinks(replacedLinks, companions.relations);
  return { settings, inventory, statuses, relations, imported, orphans, replacedLinks, notices, ownSidecars };
}

/** Finds what was brought in before, which files belong together, what the user has chosen, and which must wait. */
export async function groupFiles(scanned: Scanned, options: Omit<DecideOptions, "copies">): Promise<Grouped> {
  const { memory = {} } = options;
  const joined = (memory.joined ??= await joinFiles(scanned, options.reimport));
  const { statuses, relations, choices } = await applyChoices(options.choices, joined, scanned.book.reader);
  const inUse = findWaiting(joined.inventory, statuses, relations);
  return { ...joined, statuses: statuses.skipping(inUse.waiting, () => "inUse"), relations, inUse, choices };
}

async function judge(grouped: Grouped, book: FactBook, answers: Answers, options: DecideOptions): Promise<Decisions> {
  const { reader } = book;
  const { memory = {} } = options;
  // Without rules, all verdicts come from choices, and `tryRules` would keep them after the last choice is gone.
  const earlier = grouped.settings.rules.length > 0 ? memory.ruled : undefined;
  const open = earlier ? openAgain(earlier, grouped) : itemsOf(grouped.inventory);
  const verdicts = await tryRules(open, { ...grouped, verdicts: earlier?.verdicts ?? new Verdicts() }, book);
  if (options.memory) memory.ruled = { ...grouped, verdicts };
  const ruled = { ...grouped, ...(await releaseCompanions({ ...grouped, verdicts }, book)) };
  const trimmed = await trimUnits(ruled, book);
  const contents = await findCopies(ruled, trimmed, reader, options.copies, options.memory);
  const { reimport, copies: scope } = options;
  const deleted = reimport ? [] : await findDeleted(ruled, book);
  const chosen = await chooseKeepers({ ...ruled, contents }, deleted, { book, answers, scope, reimport });
  const all = { ...chosen, verdicts: unifySpellings({ ...ruled, ...chosen }) };
  const part = options.part && filesOfPart({ ...ruled, ...all, trimmed }, options.part);
  const keepers = part ? keepersWithin(all, part) : all;
  const views = await renderViews({ ...ruled, ...keepers }, keepers.duplicates, book);
  const tagged = await decideTags({ ...ruled, ...keepers, part }, grouped.ownSidecars, book);
  const digestOf = (item: Item): string | undefined => reader.known(item, "sha256");
  return {
    ...ruled,
    ...keepers,
    ...tagged,
    part,
    trimmed,
    contents,
    views,
    digestOf,
    mayShareStem: await stemSharing({ ...ruled, ...keepers }, reader),
    notices: [...grouped.notices, ...warnOfLeftBehind(ruled), ...keepers.notices],
  };
}

/**
 * Decides what is to become of each file. It reads files, changes nothing, and asks nobody: what needs an answer comes
 * back as a question. It can be called again, with more answers, and reads no fact twice.
 */
export async function decide(scanned: Scanned, answers: Answers, options: DecideOptions): Promise<Decisions> {
  const { book } = scanned;
  const { reader } = book;
  const grouped = await groupFiles(scanned, options);
  // The files inside units are listed anew each time, and are never keepers.
  const unreadable = (): Item[] => [...reader.unreadable].filter((item) => reader.table.isFromScan(item));
  // A file that turns out to be unreadable may have been made a keeper by then, so all is judged again without it.
  for (let statuses = options.part ? withoutUnrelated(grouped, options.part) : grouped.statuses; ;) {
    statuses = statuses.skipping(unreadable(), () => "unreadable");
    const decisions = await judge({ ...grouped, statuses }, book, answers, options);
    const outside = outsiders(decisions);
    if (outside.length === 0 && unreadable().every((item) => statuses.isSkipped(item))) return decisions;
    statuses = statuses.skipping(outside, () => "notAsked");
  }
}
