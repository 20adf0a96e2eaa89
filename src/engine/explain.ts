import { resolve } from "node:path";
import { describeFact } from "../facts/describe.js";
import { type FactName, FACTS } from "../facts/table.js";
import type { Origin } from "../model/catalog.js";
import type { Rule, Settings } from "../model/config.js";
import type { AbsentCopy, Duplicate } from "../model/duplicates.js";
import { UserError } from "../model/errors.js";
import { describeUse } from "../model/in-use.js";
import { itemsOf } from "../model/inventory.js";
import { companionsOf, type Item, knownOrigins, linkDestination, pathOf } from "../model/item.js";
import { innermostRoot, joinPath, nameOf, parentOf, pathBelow, printable } from "../model/paths.js";
import type { LeftAlone } from "../model/plan.js";
import { Progress } from "../model/progress.js";
import { OWN_PREFIX } from "../model/reserved-names.js";
import { destinationOf, entryExtractedBy, sourceOf } from "../operations/effects.js";
import type { Operation } from "../operations/operation.js";
import { whyNot } from "../rules/why-not.js";
import { itemAt } from "../scan/recognize.js";
import { isPart } from "../sources/takeout/archives.js";
import { rootPath } from "../volumes/local/spelling.js";
import { statOf } from "../volumes/local/stat.js";
import { findAbsentCopies } from "./absent-sources.js";
import { type Inspection, withInspection } from "./inspect.js";
import { openJournal, type Session, using } from "./session.js";

export interface Happening {
  op: string;
  from?: string | undefined;
  to?: string | undefined;
  reason: string;
}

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
  facts: Partial<Record<FactName, string>>;
  /** In the order in which they are tried, up to the one that takes it. */
  rules: TriedRule[];
  /** What the next apply would do with it, or why it would leave it. */
  planned: Happening[];
  left?: keyof LeftAlone | undefined;
  /** What shows that it is in use. */
  inUse?: string | undefined;
  /** Its whole group, the keeper first. */
  duplicates: { path: string; kind: "exact" | "similar"; isKeeper: boolean; lostBy?: string | undefined }[];
  /** Its copies on sources that are away. */
  absent: AbsentCopy[];
  companions: string[];
  origins: Pick<Origin, "source" | "path">[];
  history: (Happening & { run: number; when: string })[];
}

const happening = (operation: { op: string; reason: string }): Happening => ({
  op: operation.op,
  from: sourceOf(operation),
  to: destinationOf(operation),
  reason: operation.reason,
});

/** The item at a path, the unit that holds it, or an entry of an archive. */
function findAt({ inventory }: Inspection, path: string): Item | undefined {
  for (let at = path; at !== "/"; at = parentOf(at)) {
    const item = itemAt(inventory, at);
    if (item && (at === path || item.details?.unit)) return item;
  }
  const inArchive = inventory.folders.find(({ folder }) => folder.archive && folder.path === parentOf(path));
  return inArchive?.items.find(({ name }) => name === nameOf(path));
}

/** The managed file that once lay at a path of a source. */
function findByOrigin({ inventory, catalog }: Inspection, path: string): Item | undefined {
  const root = innermostRoot(inventory.roots, path);
  const isIt = (origin: Origin): boolean =>
    root !== undefined && origin.source === root.source?.name && origin.path === pathBelow(root.path, path);
  return catalog.findLast(({ item, record }) => item && record.role !== "view" && record.origins.some(isIt))?.item;
}

async function readHistory(
  settings: Settings,
  session: Session,
  paths: readonly string[],
  id: number | undefined,
): Promise<Explanation["history"]> {
  const history: Explanation["history"] = [];
  // The survey has said all that there is to say about the journal.
  await using(await openJournal(settings, { ...session, progress: new Progress({}) }), async (journal) => {
    for (const run of journal?.runs() ?? []) {
      for (const { entries } of journal?.batches(run) ?? []) {
        for (const { change, wrote } of entries) {
          const isOnPath = paths.some((path) => path === sourceOf(change) || path === destinationOf(change));
          if (isOnPath || (id !== undefined && wrote?.id === id))
            history.push({ run: run.id, when: new Date(run.started).toISOString(), ...happening(change) });
        }
        await session.progress.breathe();
      }
    }
  });
  return history;
}

function statusOf(item: Item, isInUse: boolean): string {
  const { standing, managed, details, folder } = item;
  const role = managed?.record.role;
  if (isExportPart(item)) return PART_OF_EXPORT;
  if (role === "view")
    return `It is an entry of a view${item.type === "symlink" ? `, and leads to ${linkDestination(item)}` : ""}.`;
  if (role === "quarantined") return "It lies in quarantine.";
  if (details?.companionOf) return `It is a companion of ${details.companionOf.main.name}, and follows that file.`;
  if (standing === "managed") return `Refinery placed it${managed?.edited ? ", and it has been edited since" : ""}.`;
  if (standing === "foreign") return "It lies in a target, but this config did not place it. It is never moved.";
  if (standing === "bystander" && !isInUse) return PASSED_OVER;
  return `It is ${details?.unit ? "a unit " : ""}in the source ${folder.root.source?.name ?? ""}.`;
}

const isExportPart = (item: Item): boolean =>
  item.folder.root.source?.type === "takeout" && item.folder.archive === undefined && isPart(item);

const PART_OF_EXPORT = "It is a part of a Takeout export. It is never changed, and each file in it has its own fate.";
const PASSED_OVER = "The scan passes it over: it is excluded, unfinished, unreadable, or one of Refinery's own files.";

function statusOfUnseen({ inventory }: Inspection, path: string): string {
  if (inventory.roots.some((root) => root.isArchive && root.path === path)) return PART_OF_EXPORT;
  if (!innermostRoot(inventory.roots, path)) return "It lies in none of the config's sources and targets.";
  if (path.includes(`/${OWN_PREFIX}`)) return "It is one of Refinery's own files, or lies in the trash.";
  return inventory.foldersByPath.has(path)
    ? "It is a folder, and no unit: each file in it has its own fate."
    : PASSED_OVER;
}

/** These say little of the file itself, and are shown only where a rule asks for them. */
const OF_SURROUNDINGS: readonly FactName[] = ["beside", "tracked"];

async function readFacts({ book, settings }: Inspection, item: Item): Promise<Explanation["facts"]> {
  const facts: Explanation["facts"] = {};
  for (const name of Object.keys(FACTS) as FactName[]) {
    if (OF_SURROUNDINGS.includes(name) && !settings.usedFacts.has(name)) continue;
    try {
      await book.resolve(
        [item],
        () => describeFact(name, book.subject(item)),
        (_, text) => text && (facts[name] = text),
      );
    } catch (error) {
      // A decoder is not installed. Had the config needed it, the plan would have failed already.
      if (!(error instanceof UserError)) throw error;
    }
  }
  return facts;
}

async function readRules({ book, settings }: Inspection, item: Item): Promise<TriedRule[]> {
  const isRuled = (item.standing === "incoming" || item.standing === "managed") && !item.details?.companionOf;
  const tried = settings.rules.slice(0, item.rule ? settings.rules.indexOf(item.rule) + 1 : undefined);
  const whys = new Map<Rule, string | undefined>();
  await book.resolve(
    isRuled ? tried : [],
    (rule) => (rule === item.rule ? (item.wanted ?? rule.action) : whyNot(rule, book.subject(item))),
    (rule, why) => whys.set(rule, why),
  );
  return (isRuled ? tried : []).map((rule) => {
    const { name, pack, file, line } = rule;
    return { name, pack, file, line, takes: rule === item.rule, why: whys.get(rule) ?? "" };
  });
}

function duplicatesOf({ inventory, duplicates, settled }: Inspection, item: Item): Explanation["duplicates"] {
  const lossOf = (each: Item): Pick<Duplicate, "keeper" | "why"> | undefined =>
    duplicates.losers.get(each) ?? duplicates.lookalikes?.get(each);
  const keeper = lossOf(item)?.keeper ?? item;
  const isIdentical = (other: Item): boolean =>
    other === item || (other.content !== 0 && other.content === item.content) || settled.get(other) === item;
  const group = [keeper];
  for (const other of itemsOf(inventory))
    if (other !== keeper && (isIdentical(other) || lossOf(other)?.keeper === keeper)) group.push(other);
  if (group.length < 2) return [];
  const hasWon = group.some((other) => lossOf(other)?.keeper === keeper);
  return group.map((other) => ({
    path: pathOf(other),
    kind: isIdentical(other) ? "exact" : "similar",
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
  const use = left === "inUse" ? item.details?.inUse : undefined;
  return {
    status: statusOf(item, use !== undefined),
    facts: await readFacts(inspection, item),
    rules: await readRules(inspection, item),
    planned: plannedFor(inspection, item),
    left,
    inUse: use && describeUse(use),
    duplicates: duplicatesOf(inspection, item),
    absent: (await findAbsentCopies(inspection, [item])).get(item) ?? [],
    companions: companionsOf(item).map(pathOf),
    origins: item.managed ? (knownOrigins(item) ?? []).map(({ source, path }) => ({ source, path })) : [],
  };
}

const isThere = (path: string): boolean => statOf(path) !== undefined;

/** All that a config knows of one file: in a source, in a target, or gone from the path that it once had. */
export async function explainFile(settings: Settings, session: Session, file: string): Promise<Explanation> {
  const path = joinPath(rootPath(parentOf(resolve(file))), nameOf(resolve(file)));
  const options = { isLenient: true, tells: (notice: { path?: string }) => notice.path === path };
  return withInspection(settings, session, options, async (inspection) => {
    const found = findAt(inspection, path);
    const placed = found ? inspection.settled.get(found) : isThere(path) ? undefined : findByOrigin(inspection, path);
    const item = placed ?? found;
    const history = await readHistory(settings, session, item ? [path, pathOf(item)] : [path], item?.managed?.id);
    if (item) {
      const explanation = { path, ...(await explainItem(inspection, item)), history };
      if (placed) explanation.status = `It was brought in, and is now ${pathOf(placed)}.`;
      else if (inspection.settled.has(item)) explanation.status = "It was brought in, but the placed file is gone.";
      else if (pathOf(item) !== path) explanation.status = `It is part of the unit ${pathOf(item)}, which stays whole.`;
      return explanation;
    }
    if (!isThere(path) && history.length === 0)
      throw new UserError(`${printable(path)} does not exist, and no run has touched it.`, "Check the path.");
    const status = isThere(path) ? statusOfUnseen(inspection, path) : "It is no longer there.";
    return {
      path,
      status,
      facts: {},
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
