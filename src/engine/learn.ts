import type { Settings } from "../config/settings.js";
import { Classifier, featuresOf, type Sample } from "../content/classifier.js";
import { readLearned, writeLearned } from "../content/learned-file.js";
import { ContentReader } from "../content/reader.js";
import { FactBook } from "../facts/book.js";
import { createClock } from "../facts/clock.js";
import { Reader } from "../facts/reader.js";
import { groupBy, sum } from "../model/collections.js";
import { UserError } from "../model/errors.js";
import { itemsOf } from "../model/inventory.js";
import type { Item } from "../model/item-table.js";
import { compareText, nameOf, printable } from "../model/paths.js";
import type { Progress } from "../model/progress.js";
import { counted } from "../model/quantities.js";
import { NO_RELATIONS } from "../model/relations.js";
import { resolveFolders } from "../scan/roots.js";
import { walk } from "../scan/walk.js";
import { sourceAt } from "./dupes.js";
import { createPool, openCache, type Session, using } from "./session.js";

export interface Score {
  /** The files that were held out, and how many of them had their own label as the likeliest. */
  tested: number;
  right: number;
  /** How many got a label with enough confidence, and how many of those labels were right. */
  labelled: number;
  labelledRight: number;
}

export interface LearnReport extends Score {
  file: string;
  files: number;
  /** `right` as a share of `tested`. */
  accuracy: number;
  minConfidence: number;
  labels: ({ label: string; files: number } & Score)[];
}

const FEWEST_FILES = 3;
const MOST_FILES_OF_A_LABEL = 1000;
const MOST_LABELS = 200;
const FOLDS = 5;
/** More would take longer, and hardly move the figure. */
const ENOUGH_TESTED = 1000;

/** Takes files from all over a large folder, and the same ones each time. */
function evenSample(items: readonly Item[]): Item[] {
  const step = Math.max(1, items.length / MOST_FILES_OF_A_LABEL);
  return items.filter((_, place) => Math.floor(place / step) !== Math.floor((place - 1) / step));
}

function enoughOf<Member>(groups: Map<string, Member[]>, folder: string, progress: Progress): Member[][] {
  const isEnough = (members: readonly Member[]): boolean => members.length >= FEWEST_FILES;
  const kept = [...groups.values()].filter(isEnough);
  for (const [label, members] of groups)
    if (!isEnough(members))
      progress.warn(`"${printable(label)}" is left out: it has fewer than ${FEWEST_FILES} different files.`);
  if (kept.length >= 2 && kept.length <= MOST_LABELS) return kept;
  throw new UserError(
    `${printable(folder)} has ${counted(kept.length, "folder")} of at least ${FEWEST_FILES} different files to learn from.`,
    `Name a folder that holds one folder for each label, from 2 to ${MOST_LABELS} of them. --depth looks further down.`,
  );
}

async function gather(folder: string, depth: number, book: FactBook, { stateHome }: Settings): Promise<Sample[]> {
  const { progress } = book.reader;
  const roots = resolveFolders([{ ...sourceAt(folder), excludes: (path) => nameOf(path).startsWith(".") }], progress);
  progress.begin("Scanning");
  const folders = await walk(
    roots,
    { ownPaths: new Set([stateHome]), isUnit: () => false, keepsTimes: false },
    book.reader,
  );
  const labelOf = (item: Item): string => item.folder.dir.split("/").slice(0, depth).join("/").normalize("NFC");
  const files = [...itemsOf({ folders })].filter(
    (item) => item.type === "file" && item.statusAtScan === "incoming" && item.folder.dir !== "",
  );
  const samples = new Map<Item, Sample & { sameness: string }>();
  const chosen = enoughOf(groupBy(files, labelOf), folder, progress).flatMap(evenSample);
  await book.resolve(
    chosen,
    (item) => {
      const { facts } = book.subject(item, NO_RELATIONS);
      const text = facts("text") as string | undefined;
      if (book.isIncomplete || book.reader.unreadable.has(item)) return undefined;
      // The label's own folder is the answer, which a file that is yet to be sorted does not come with.
      const path = [...item.folder.dir.split("/").slice(depth), item.name].join("/");
      const sameness = text === undefined ? `${item.name}:${item.size}` : String(facts("sha256"));
      return { features: featuresOf(path, text), label: labelOf(item), sameness };
    },
    (item, sample) => sample && samples.set(item, sample),
  );
  // A copy among the files that are held out would be known by heart, and flatter the accuracy.
  const different = new Map(
    chosen.flatMap((item) => samples.get(item) ?? []).map((sample) => [sample.sameness, sample]),
  );
  return enoughOf(
    groupBy(different.values(), ({ label }) => label),
    folder,
    progress,
  ).flat();
}

/** Holds out each fifth of each label's files in turn, and learns from the rest. */
async function crossValidate(
  samples: readonly Sample[],
  minConfidence: number,
  progress: Progress,
): Promise<Map<string, Score>> {
  const scores = new Map(samples.map(({ label }) => [label, { tested: 0, right: 0, labelled: 0, labelledRight: 0 }]));
  for (let fold = 0; fold < FOLDS && sum(scores.values(), ({ tested }) => tested) < ENOUGH_TESTED; fold++) {
    const classifier = Classifier.train(samples.filter((_, place) => place % FOLDS !== fold));
    for (const { features, label } of samples.filter((_, place) => place % FOLDS === fold)) {
      const guess = classifier.classify(features);
      const [score, isRight, isSure] = [scores.get(label), guess.label === label, guess.confidence >= minConfidence];
      if (!score) continue;
      score.tested++;
      score.right += Number(isRight);
      score.labelled += Number(isSure);
      score.labelledRight += Number(isSure && isRight);
    }
    await progress.breathe();
  }
  return scores;
}

/** Learns `label` from a folder whose subfolders, down to `depth`, are the labels. It changes nothing in that folder. */
export async function learn(folder: string, depth: number, settings: Settings, session: Session): Promise<LearnReport> {
  const { progress } = session;
  const { file, minConfidence } = settings.content.learned;
  readLearned(file);
  const samples = await using(await openCache(settings.state, session), (cache) =>
    using(createPool(session, settings), async (pool) => {
      const reader = new Reader(pool, cache, progress);
      return using(await ContentReader.open({ ...settings, usedFacts: new Set(["text"]) }, reader), (content) =>
        gather(
          folder,
          depth,
          new FactBook(reader, createClock(Date.now(), undefined), { dates: [] }, content),
          settings,
        ),
      );
    }),
  );
  progress.begin("Learning");
  const scores = await crossValidate(samples, minConfidence, progress);
  writeLearned(file, Classifier.train(samples));

  const total = (key: keyof Score): number => sum(scores.values(), (score) => score[key]);
  const labels = [...scores]
    .map(([label, score]) => ({ label, files: sum(samples, (sample) => Number(sample.label === label)), ...score }))
    .sort((a, b) => compareText(a.label, b.label));
  const [tested, right, labelled, labelledRight] = [
    total("tested"),
    total("right"),
    total("labelled"),
    total("labelledRight"),
  ];
  return {
    file,
    files: samples.length,
    accuracy: right / tested,
    tested,
    right,
    minConfidence,
    labelled,
    labelledRight,
    labels,
  };
}
