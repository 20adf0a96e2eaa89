import type { Settings } from "../config/settings.js";
import type { Decisions, Duplicate } from "../decide/decisions.js";
import { isRuled } from "../decide/rules.js";
import { describeFact } from "../facts/describe.js";
import { myFactsOf } from "../facts/entries.js";
import type { Reader } from "../facts/reader.js";
import { type FactName, FACTS } from "../facts/table.js";
import { isPinned, type Origin, wasEverEdited } from "../model/catalog.js";
import { BY_CHOICE, describeChoice } from "../model/choices.js";
import type { AbsentCopy } from "../model/duplicates.js";
import { UserError } from "../model/errors.js";
import { describeUse } from "../model/in-use.js";
import { itemsOf } from "../model/inventory.js";
import type { Item } from "../model/item-table.js";
import { isSameFile, linkDestination, pathOf, type Root } from "../model/item.js";
import { innermostRoot, nameOf, parentOf, printable } from "../model/paths.js";
import type { LeftAlone } from "../model/plan.js";
import { OWN_PREFIX } from "../model/reserved-names.js";
import { SKIP_REASONS } from "../model/status.js";
import { originalOf } from "../model/versions.js";
import { entryExtractedBy, sourceOf } from "../operations/effects.js";
import type { Operation } from "../operations/operation.js";
import type { Rule } from "../rules/rule.js";
import { whyNot } from "../rules/why-not.js";
import { sourceTypeOf } from "../sources/table.js";
import { statOf } from "../volumes/local/stat.js";
import { findAbsentCopies } from "./absent-sources.js";
import { type Happening, happening, type PastHappening, traceFile } from "./file-history.js";
import { findAt, findByOrigin, givenPathIn } from "./find-file.js";
import { type Inspection, withInspection } from "./inspect.js";
import type { Session } from "./session.js";

export interface TriedRule {
  name: string;
  pack?: string | undefined;
  file: string;
  line: number;
  takes: boolean;
  /** Why it passes the file by, or what it does with it. */
  why: string;
}

export interface Explanation {
  path: string;
  /** What the file is to this config, as a sentence. */
  status: string;
  facts: Partial<Record<FactName, string>> & Record<`my.${string}`, string>;
  /** What the user has decided for it, in words. */
  choices: string[];
  /** In the order in which they are tried, up to the one that takes it. */
  rules: TriedRule[];
  /** What the next apply would do with it, or why it would leave it. */
  planned: Happening[];
  left?: keyof LeftAlone | undefined;
  /** What shows that it is in use. */
  inUse?: string | undefined;
  /** Its whole group, the keeper first. An `original` has the bytes that it had before it was edited. */
  duplicates: {
    path: string;
    kind: "exact" | "similar" | "original" | "edited";
    isKeeper: boolean;
    lostBy?: string | undefined;
  }[];
  /** Its copies on sources that are away. */
  absent: AbsentCopy[];
  companions: string[];
  origins: Pick<Origin, "source" | "path">[];
  history: PastHappening[];
}

function statusOf(item: Item, { statuses, relations }: Decisions): string {
  const { managed, details, folder } = item;
  const [status, reason, main] = [statuses.of(item), statuses.whySkipped(item), relations.following(item)?.main];
  if (reason === "exportPart") return statusOfPart(folder.root);
  if (reason === "view")
    return `It is an entry of a view${item.type === "symlink" ? `, and leads to ${linkDestination(item)}` : ""}.`;
  if (reason === "quarantined") return "It lies in quarantine.";
  if (main && reason !== "unreadable") return `It is a companion of ${main.name}, and follows that file.`;
  if (status === "managed") return `Refinery placed it${managed?.edited ? ", and it has been edited since" : ""}.`;
  if (status === "foreign" && isPinned(managed)) return "It is managed, and stays where you put it.";
  if (status === "foreign") return "It lies in a target, but this config did not place it. It is never moved.";
  // What uses a file is said with the plan for it.
  if (reason && reason !== "inUse") return `It is skipped: ${SKIP_REASONS[reason]}.`;
  return `It is ${details?.unit ? "a unit " : ""}in the source ${folder.root.source?.name ?? ""}.`;
}

function statusOfPart({ source }: Root): string {
  const { title, signs } = sourceTypeOf(source);
  return `It is ${signs ? "a part of " : ""}${title}. It is never changed, and each file in it has its own fate.`;
}

/** The skipped entry at a path, or the skipped folder above it. */
function findSkipped({ inventory }: Inspection, path: string): Item | undefined {
  for (let at = path; at !== "/"; at = parentOf(at)) {
    const above = inventory.folders.filter(({ folder }) => folder.path === parentOf(at));
    const found = above
      .flatMap(({ items, skipped = [] }) => [...items, ...skipped])
      .find(({ name }) => name === nameOf(at));
    if (found) return found.skippedAtScan ? found : undefined;
  }
  return undefined;
}

function statusOfUnseen(inspection: Inspection, path: string): string {
  const { roots, foldersByPath } = inspection.inventory;
  const archive = roots.find((root) => root.isArchive && root.path === path);
  if (archive) return statusOfPart(archive);
  if (!innermostRoot(roots, path)) return "It lies in none of the config's sources and targets.";
  if (path.includes(`/${OWN_PREFIX}`)) return "It is one of Refinery's own files, or lies in the trash.";
  if (foldersByPath.has(path)) return "It is a folder, and no unit: each file in it has its own fate.";
  const skipped = findSkipped(inspection, path);
  if (!skipped?.skippedAtScan) return "It has come since the scan.";
  const why = SKIP_REASONS[skipped.skippedAtScan];
  return pathOf(skipped) === path
    ? `It is skipped: ${why}.`
    : `It lies in ${pathOf(skipped)}, which is skipped: ${why}.`;
}

/** These say little of the file itself, and are shown only where a rule asks for them. */
const OF_SURROUNDINGS: readonly FactName[] = ["beside", "tracked", "arrived"];

async function readFacts({ book, settings, decisions }: Inspection, item: Item): Promise<Explanation["facts"]> {
  const facts: Explanation["facts"] = {};
  for (const name of Object.keys(FACTS) as FactName[]) {
    if (name === "my" || (OF_SURROUNDINGS.includes(name) && !settings.usedFacts.has(name))) continue;
    try {
      await book.resolve(
        [item],
        () => describeFact(name, book.subject(item, decisions.relations)),
        (_, text) => text && (facts[name] = text),
      );
    } catch (error) {
      // A decoder is not installed. Had the config needed it, the plan would have failed already.
      if (!(error instanceof UserError)) throw error;
    }
  }
  await book.resolve(
    myFactsOf(settings.facts),
    (member) => book.subject(item, decisions.relations).facts("my", member),
    (member, value) => value !== undefined && (facts[`my.${member}`] = String(value)),
  );
  return facts;
}

async function readRules({ book, settings, decisions }: Inspection, item: Item): Promise<TriedRule[]> {
  if (!isRuled(item, decisions)) return [];
  const taker = decisions.verdicts.ruleOf(item);
  if (taker?.isChoice) return [];
  const tried = settings.rules.slice(0, taker ? settings.rules.indexOf(taker) + 1 : undefined);
  const whys = new Map<Rule, string | undefined>();
  await book.resolve(
    tried,
    (rule) =>
      rule === taker
        ? (decisions.verdicts.wantedBy(item) ?? rule.action)
        : (whyNot(rule, book.subject(item, decisions.relations)) ?? `${BY_CHOICE} outranks it`),
    (rule, why) => whys.set(rule, why),
  );
  return tried.map((rule) => {
    const { name, pack, file, line } = rule;
    return { name, pack, file, line, takes: rule === taker, why: whys.get(rule) ?? "" };
  });
}

/** Whether a placed file has the bytes of its record, and those that it came in with. Some editors leave no other sign. */
async function compareWithRecord(item: Item, reader: Reader): Promise<{ isAsRecorded: boolean; isAsItCame: boolean }> {
  const { record, edited = false } = item.managed ?? {};
  if (item.type !== "file" || record?.sha256 === undefined) {
    const isAsItCame = item.type === "symlink" || !wasEverEdited(item.managed);
    return { isAsRecorded: true, isAsItCame };
  }
  await reader.read([item], "digests");
  const sha256 = reader.known(item, "digests")?.sha256;
  return { isAsRecorded: edited || sha256 === record.sha256, isAsItCame: sha256 === originalOf(record).sha256 };
}

async function duplicatesOf({ decisions, book }: Inspection, item: Item): Promise<Explanation["duplicates"]> {
  const { inventory, duplicates, contents, imported } = decisions;
  const lossOf = (each: Item): Pick<Duplicate, "keeper" | "why"> | undefined =>
    duplicates.losers.get(each) ?? duplicates.lookalikes.get(each);
  const keeper = lossOf(item)?.keeper ?? item;
  const isCopy = (other: Item): boolean =>
    other === item || contents.areSame(other, item) || imported.records.get(other)?.item === item;
  const group = [keeper];
  for (const other of itemsOf(inventory))
    if (other !== keeper && (isCopy(other) || lossOf(other)?.keeper === keeper)) group.push(other);
  if (group.length < 2) return [];
  const { isAsRecorded, isAsItCame } = await compareWithRecord(item, book.reader);
  const isIdentical = (other: Item): boolean =>
    other === item ||
    isSameFile(other, item) ||
    (imported.records.get(other)?.item === item ? isAsItCame : isAsRecorded && contents.areSame(other, item));
  const hasWon = group.some((other) => lossOf(other)?.keeper === keeper);
  return group.map((other) => ({
    path: pathOf(other),
    kind: isIdentical(other) ? "exact" : isCopy(other) ? "original" : "similar",
    isKeeper: hasWon && other === keeper,
    lostBy: lossOf(other)?.why,
  }));
}

function plannedFor({ operations }: Inspection, item: Item): Happening[] {
  const { archive } = item.folder;
  const paths = [pathOf(item)];
  const planned: Happening[] = [];
  const takesIt = (operation: Operation): boolean => {
    const extracted = entryExtractedBy(operation);
    return extracted
      ? extracted.from === archive && extracted.entry === item.details?.entry?.index
      : paths.includes(sourceOf(operation) ?? "");
  };
  for (const operation of operations) {
    if (!takesIt(operation)) continue;
    planned.push(happening(operation));
    // Links and views are made from its new place.
    if ("to" in operation) paths.push(operation.to);
  }
  return planned;
}

async function explainItem(inspection: Inspection, item: Item): Promise<Omit<Explanation, "path" | "history">> {
  const left = [...inspection.leftItems].find(([, items]) => items.includes(item))?.[0];
  const { decisions } = inspection;
  const use = left === "inUse" ? decisions.inUse.uses.get(item) : undefined;
  return {
    status: statusOf(item, decisions),
    facts: await readFacts(inspection, item),
    choices: decisions.choices.get(decisions.relations.mainOf(item))?.map(describeChoice) ?? [],
    rules: await readRules(inspection, item),
    planned: plannedFor(inspection, item),
    left,
    inUse: use && describeUse(use),
    duplicates: await duplicatesOf(inspection, item),
    absent: (await findAbsentCopies(inspection, [item])).get(item) ?? [],
    companions: decisions.relations.companionsOf(item).map(pathOf),
    origins: item.managed
      ? (decisions.relations.knownOrigins(item) ?? []).map(({ source, path }) => ({ source, path }))
      : [],
  };
}

const isThere = ({ book }: Inspection, path: string): boolean =>
  (book.reader.pool.disk.remoteAt?.(path)?.stat(path) ?? statOf(path)) !== undefined;

/** All that a config knows of one file: in a source, in a target, or gone from the path that it once had. */
export async function explainFile(settings: Settings, session: Session, file: string): Promise<Explanation> {
  const path = givenPathIn(settings, file);
  const options = { isLenient: true, path, tells: (notice: { path?: string }) => notice.path === path };
  return withInspection(settings, session, options, async (inspection) => {
    const found = findAt(inspection, path);
    const { records } = inspection.decisions.imported;
    const placed = found
      ? records.get(found)?.item
      : isThere(inspection, path)
        ? undefined
        : findByOrigin(inspection, path);
    const item = placed ?? found;
    // The survey has said all that there is to say about the journal.
    const quiet = { ...session, progress: session.progress.withoutNotices() };
    const known = { id: item?.managed?.id, cache: inspection.book.reader.cache };
    const history = await traceFile(settings, quiet, item ? pathOf(item) : path, known);
    if (item) {
      const explanation = { path, ...(await explainItem(inspection, item)), history };
      // The kinds were told from the placed file's side, and its original is not identical to it.
      if (explanation.duplicates.some((each) => each.path === path && each.kind === "original"))
        for (const each of explanation.duplicates) if (each.kind === "exact") each.kind = "edited";
      if (placed) explanation.status = `It was brought in, and is now ${pathOf(placed)}.`;
      else if (records.has(item)) explanation.status = "It was brought in, but the placed file is gone.";
      else if (pathOf(item) !== path) explanation.status = `It is part of the unit ${pathOf(item)}, which stays whole.`;
      return explanation;
    }
    const isKnown = isThere(inspection, path) || findSkipped(inspection, path)?.folder.archive !== undefined;
    if (!isKnown && history.length === 0)
      throw new UserError(`${printable(path)} does not exist, and no run has touched it.`, "Check the path.");
    const status = isKnown ? statusOfUnseen(inspection, path) : "It is no longer there.";
    return {
      path,
      status,
      facts: {},
      choices: [],
      rules: [],
      planned: [],
      duplicates: [],
      absent: [],
      companions: [],
      origins: [],
      history,
    };
  });
}
