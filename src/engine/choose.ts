import type { Settings } from "../config/settings.js";
import { bareDigestOf, digestsOfFile, findHolders, foundAt, hasDigest } from "../decide/choices/holders.js";
import { decide } from "../decide/decide.js";
import type { Decisions } from "../decide/decisions.js";
import type { Reader } from "../facts/reader.js";
import { mayHaveBareDigest } from "../formats/bare/names.js";
import { DAY_MS } from "../formats/calendar.js";
import { isPinned } from "../model/catalog.js";
import { type Choice, type ChoiceKind, takesValue } from "../model/choices.js";
import { UserError } from "../model/errors.js";
import { itemAt } from "../model/inventory.js";
import type { Item } from "../model/item-table.js";
import { contentSize, isFiled, linkDestination, pathOf, presentOrigin, standsForFile } from "../model/item.js";
import { encodeLine } from "../model/json-line.js";
import { startOf, timeOf } from "../model/moment.js";
import { innermostRoot, isWithin, pathBelow, printable } from "../model/paths.js";
import type { Progress } from "../model/progress.js";
import type { Answer } from "../model/questions.js";
import { SKIP_REASONS } from "../model/status.js";
import { withSlashes } from "../model/system-paths.js";
import { BadOperand, readDate } from "../rules/operands.js";
import { AnswersFile } from "../store/answers.js";
import { statOf } from "../volumes/local/stat.js";
import { rememberedAnswers } from "./ask.js";
import { findAt, findByOrigin, givenPathIn } from "./find-file.js";
import { withQuietSurvey } from "./inspect.js";
import type { Session } from "./session.js";

/** A choice as the user gives it. The value of `to` may end in "/", and that of `taken` is a date as rules write it. */
export interface ChoiceRequest {
  choice: ChoiceKind | "forget";
  value?: string | undefined;
}

export interface ChoicesChanged {
  recorded: { path: string; choice: Choice }[];
  /** The earlier choices and answers that were taken out. */
  dropped: (Answer | Choice)[];
}

const NOTHING_RECORDED = "Nothing was recorded.";

/** The earlier choices for a file that one of each kind replaces. */
const REPLACES: Record<ChoiceKind, readonly ChoiceKind[]> = {
  keep: ["keep", "keep-all"],
  "keep-all": ["keep", "keep-all"],
  leave: ["leave", "to"],
  to: ["leave", "to"],
  taken: ["taken"],
  album: ["album"],
};

function readTaken(text: string): string {
  try {
    const date = readDate(text);
    const whole = date.length < "YYYY-MM-DD".length ? date : startOf(date);
    if (timeOf(whole) < Date.now() + 2 * DAY_MS) return whole;
  } catch (error) {
    if (error instanceof BadOperand) throw new UserError(printable(error.message), NOTHING_RECORDED);
    throw error;
  }
  throw new UserError(`${printable(text)} lies in the future.`, `${NOTHING_RECORDED} Check the date.`);
}

/** Checks a request before anything is scanned. Gives the value that it has for a file of some name. */
function readValue(
  { choice, value }: ChoiceRequest,
  files: number,
  settings: Settings,
): (name: string) => string | undefined {
  if (choice === "taken") {
    const date = readTaken(value ?? "");
    return () => date;
  }
  if (choice === "album" && !takesValue(choice, value))
    throw new UserError("An album needs a name.", `${NOTHING_RECORDED} Write it like --album "Italy 2012".`);
  if (choice !== "to") return () => value?.trim();
  if (!settings.target && !settings.rules.some(({ target }) => target))
    throw new UserError("--to names a path below the target, and this config has none.", "Give the config a `target`.");
  const path = withSlashes(value ?? "");
  const isFolder = path.endsWith("/");
  const pathFor = (name: string): string => `${path}${isFolder ? name : ""}`.replace(/^\.\//, "");
  if (!takesValue(choice, pathFor("name")) || path.startsWith("~/")) {
    const nextStep = `${NOTHING_RECORDED} Write it like Tax/2024/ for a folder, or Tax/return.pdf for a file.`;
    throw new UserError(`"${printable(value ?? "")}" is not a path below the target that a file can have.`, nextStep);
  }
  if (!isFolder && files > 1)
    throw new UserError(`${files} files cannot all be ${printable(value ?? "")}.`, 'End it in "/" to name a folder.');
  return pathFor;
}

function refusal(path: string, why: string, nextStep: string): UserError {
  return new UserError(`Cannot decide on ${printable(path)}: ${why}.`, `${NOTHING_RECORDED} ${nextStep}`);
}

/** The file that a path stands for: the placed file of a source's, the file behind a view's link, and a companion's main file. */
function fileAt(path: string, decisions: Decisions): Item {
  const { inventory, statuses, relations, imported } = decisions;
  const found = findAt(decisions, path) ?? (statOf(path) ? undefined : findByOrigin(decisions, path));
  if (!found && inventory.foldersByPath.has(path))
    throw refusal(path, "it is a folder, and no unit", "Name the files in it, as with FOLDER/*.");
  if (!found && !statOf(path)) throw refusal(path, "it does not exist", "Check the path.");
  if (!found) throw refusal(path, "this config does not organize it", "`refinery explain` says why.");
  if (pathOf(found).length < path.length && isWithin(path, pathOf(found)))
    throw refusal(path, `it is part of the unit ${printable(pathOf(found))}`, "Decide on the whole unit.");
  const behindView =
    found.skippedAtScan === "view" && found.type === "symlink" && itemAt(inventory, linkDestination(found));
  const item = imported.records.get(found)?.item ?? (behindView || found);
  const reason = statuses.whySkipped(item);
  if (reason === "imported")
    throw refusal(path, "the file that was placed for it is gone", "`refinery apply --reimport` brings it in again.");
  if (reason && reason !== "inUse") throw refusal(path, SKIP_REASONS[reason], "`refinery explain` says more.");
  return relations.mainOf(item);
}

function checkChoice(kind: ChoiceKind, item: Item, { statuses }: Decisions): void {
  if (kind === "to" && statuses.of(item) === "foreign" && !isPinned(item.managed))
    throw refusal(
      pathOf(item),
      "this config did not place it, and so never moves it",
      "Move it yourself, or `refinery adopt` it first.",
    );
  if ((kind === "keep" || kind === "to") && item.managed?.record.role === "link")
    throw refusal(
      pathOf(item),
      "it is only a link to its keeper",
      "Decide on the keeper, or undo the run that made the link.",
    );
}

/** A line for a file. A placed one is known by the content that it came in with, which outlasts any edit. */
function choiceFor(
  item: Item,
  kind: ChoiceKind,
  value: string | undefined,
  decisions: Decisions,
  reader: Reader,
): Choice {
  const { source, path, mtime } = foundAt(item);
  const record = item.managed?.record;
  const [digest] = hasDigest(item) ? digestsOfFile(item, reader) : [];
  if (hasDigest(item) && digest === undefined)
    throw refusal(pathOf(item), "it cannot be read", "Check its permissions.");
  const size =
    record?.original?.size ?? (record?.sha256 !== undefined && !standsForFile(item) ? record.size : contentSize(item));
  return {
    about: "choice",
    choice: kind,
    value,
    source,
    path,
    size,
    mtime,
    content: digest === undefined ? [] : [digest],
    bare: digest === undefined ? undefined : bareDigestOf(item, reader),
    placed: isFiled(item) || undefined,
    // Whoever leaves a duplicate still wants its keeper in the library.
    alone: (kind === "leave" && (decisions.duplicates.losers.has(item) || record?.role === "redirected")) || undefined,
    pinnedAt: kind === "to" && isPinned(item.managed) ? presentOrigin(item).path : undefined,
  };
}

/** A file with its identical and similar ones. */
function groupOf(item: Item, { contents, duplicates }: Decisions): Item[] {
  const similar = duplicates.similar
    .map(({ keeper, others }) => [keeper, ...others.map(({ shot }) => shot)].flatMap(({ copies }) => copies))
    .find((members) => members.includes(item));
  return [item, ...(similar ?? contents.sets.find((set) => set.includes(item)) ?? [])];
}

function warnIfIdle(kind: ChoiceKind, item: Item, decisions: Decisions, progress: Progress): void {
  const { usedFacts, views, setModified } = decisions.settings;
  const [path, later] = [pathOf(item), "The choice is kept, and counts once that changes."];
  if (kind === "keep-all" && groupOf(item, decisions).length === 1)
    progress.warn(`${printable(path)} has no duplicates that this config looks for.`, later, path);
  if (kind === "album" && !usedFacts.has("albums") && !views.some(({ each }) => each === "album"))
    progress.warn("This config has no view of albums, and no rule that asks for them.", later);
  if (kind === "taken" && !usedFacts.has("taken") && !setModified)
    progress.warn("No rule or layout of this config uses `taken`.", later);
}

/** The choices that hold for any of these files. */
async function choicesFor(
  items: Iterable<Item>,
  all: readonly Choice[],
  decisions: Decisions,
  reader: Reader,
): Promise<Choice[]> {
  if (all.length === 0) return [];
  const wanted = new Set(items);
  // A file that is in use keeps its choices.
  const holders = await findHolders(all, { ...decisions, statuses: decisions.imported.statuses }, reader);
  return [...holders].filter(([, { items: held }]) => held.some((item) => wanted.has(item))).map(([choice]) => choice);
}

async function forget(
  paths: readonly string[],
  file: AnswersFile,
  decisions: Decisions,
  reader: Reader,
): Promise<ChoicesChanged> {
  const wasAt = (path: string): Choice[] => {
    const root = innermostRoot(decisions.inventory.roots, path);
    const isIt = (choice: Choice): boolean =>
      root !== undefined && choice.source === (root.source?.name ?? "") && choice.path === pathBelow(root.path, path);
    return file.choices.filter(isIt);
  };
  // The choices of a file that is gone, or of a restored folder, are found by their path.
  const byPath = new Map(paths.map((path) => [path, wasAt(path)]));
  const isFile = (path: string): boolean =>
    itemAt(decisions.inventory, path) !== undefined || byPath.get(path)?.length === 0;
  const mains = paths.filter(isFile).map((path) => fileAt(path, decisions));
  const items = mains.flatMap((item) => [item, ...decisions.relations.companionsOf(item)]);
  await reader.read(mains, "sha256");
  const digests = new Set(mains.flatMap((item) => digestsOfFile(item, reader)));
  const held = new Set<Answer | Choice>([
    ...[...byPath.values()].flat(),
    ...(await choicesFor(items, file.choices, decisions, reader)),
  ]);
  const isAnswerOn = ({ about, content }: Answer | Choice): boolean =>
    about !== "choice" && content.some((digest) => digests.has(digest));
  return { recorded: [], dropped: file.add([], (entry) => held.has(entry) || isAnswerOn(entry)) };
}

/** Like `recordChoice`, where the files are decided on already. The paths are as the scan has them. */
export async function recordChoiceIn(
  decisions: Decisions,
  reader: Reader,
  paths: readonly string[],
  request: ChoiceRequest,
  progress: Progress,
): Promise<ChoicesChanged> {
  const valueFor = readValue(request, paths.length, decisions.settings);
  // It is read only now, as the scan can have taken long.
  const file = new AnswersFile(decisions.settings.answers);
  const kind = request.choice;
  if (kind === "forget") return forget(paths, file, decisions, reader);
  const items = [...new Set(paths.map((path) => fileAt(path, decisions)))];
  for (const item of items) checkChoice(kind, item, decisions);
  await reader.read(items, "sha256");
  await reader.read(
    items.filter(({ managed, name }) => !managed && mayHaveBareDigest(name)),
    "digests",
  );
  const recorded = items.map((item) => ({
    path: pathOf(item),
    choice: choiceFor(item, kind, valueFor(item.name), decisions, reader),
  }));
  const isOnGroup = kind === "keep" || kind === "keep-all";
  const rivals = file.choices.filter(
    ({ choice, value }) => REPLACES[kind].includes(choice) && (kind !== "album" || value === valueFor("")),
  );
  const concerned = isOnGroup ? items.flatMap((item) => groupOf(item, decisions)) : items;
  const replaced = new Set<Answer | Choice>(await choicesFor(concerned, rivals, decisions, reader));
  const dropped = file.add(
    recorded.map(({ choice }) => choice),
    (entry) => replaced.has(entry),
  );
  for (const item of items) warnIfIdle(kind, item, decisions, progress);
  return { recorded, dropped };
}

/** Records one choice for each of these files, or for none. It changes no user file: the next plan does. */
export async function recordChoice(
  settings: Settings,
  session: Session,
  files: readonly string[],
  request: ChoiceRequest,
): Promise<ChoicesChanged> {
  const paths = [...new Set(files.map((file) => givenPathIn(settings, file)))];
  // A mistake in the request is told before the scan.
  readValue(request, paths.length, settings);
  const { answers, file } = rememberedAnswers(settings);
  // The other choices would hide the groups that this one is about.
  const keepers = file().choices.filter(({ choice }) => choice === "keep");
  return withQuietSurvey(settings, session, async (survey) => {
    const decisions = await decide(survey, answers, { reimport: false, copies: "library", choices: keepers });
    return recordChoiceIn(decisions, survey.book.reader, paths, request, session.progress);
  });
}

/** Takes out the lines that a choice has added, and brings back those that it replaced. */
export function takeBackChoice({ answers }: Settings, { recorded, dropped }: ChoicesChanged): void {
  const added = new Set(recorded.map(({ choice }) => encodeLine(choice)));
  new AnswersFile(answers).add(dropped, (entry) => added.has(encodeLine(entry)));
}
