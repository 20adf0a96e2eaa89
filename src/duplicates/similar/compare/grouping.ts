import { addTo } from "../../../model/collections.js";
import { nearestBefore, type Shortlist } from "./shortlist.js";

/** A file is compared with this many keepers at most, so that a book or a time-lapse does not take all pairs. */
const MOST_TRIES = 5;
/** More are listed than tried, as several of them may be copies of one keeper. */
const MOST_LISTED = 24;

/** Files that may be copies, the best first, with a shortlist that knows them in that order. */
export interface Cluster<File> {
  files: readonly File[];
  shortlist: Shortlist;
}

interface Entry<File> {
  file: File;
  index: number;
  shortlist: Shortlist;
  /** Better files that it may be a copy of, the likeliest first. */
  rivals: Entry<File>[];
  refused: Set<Entry<File>>;
  /** Itself, once it is known to be a copy of no better file. */
  keeper: Entry<File> | undefined;
}

function entriesOf<File>({ files, shortlist }: Cluster<File>): Entry<File>[] {
  const entries = files.map((file, index): Entry<File> => {
    return { file, index, shortlist, rivals: [], refused: new Set(), keeper: undefined };
  });
  const nearest = nearestBefore(shortlist, MOST_LISTED);
  for (const entry of entries) entry.rivals = (nearest[entry.index] ?? []).flatMap((index) => entries[index] ?? []);
  return entries;
}

/** The keeper to compare it with next. It waits for rivals that may yet become keepers, and else is one itself. */
function nextStep<File>(entry: Entry<File>): Entry<File> | "wait" | "keep" {
  const { rivals, refused, shortlist, index } = entry;
  const seen = new Set(refused);
  let isWaiting = false;
  for (const rival of rivals) {
    const standIn = rival.keeper ?? rival;
    if (seen.size >= MOST_TRIES) break;
    if (seen.has(standIn) || (standIn !== rival && shortlist.distance(standIn.index, index) === Infinity)) continue;
    if (standIn.keeper) return standIn;
    seen.add(standIn);
    isWaiting = true;
  }
  return isWaiting ? "wait" : "keep";
}

/**
 * Gives each keeper its copies. A file joins a group only by matching the keeper itself, never through a chain.
 * `areCopies` gets the pairs of all clusters at once, round by round, so that it can work on them side by side.
 */
export async function groupAroundKeepers<File>(
  clusters: Iterable<Cluster<File>>,
  areCopies: (pairs: [keeper: File, other: File][]) => Promise<boolean[]>,
): Promise<Map<File, File[]>> {
  const all: Entry<File>[] = [];
  for (const cluster of clusters) for (const entry of entriesOf(cluster)) all.push(entry);
  for (let open = all; open.length > 0; open = open.filter(({ keeper }) => !keeper)) {
    const tries: [Entry<File>, Entry<File>][] = [];
    for (const entry of open) {
      const step = nextStep(entry);
      if (step === "keep") entry.keeper = entry;
      else if (step !== "wait") tries.push([step, entry]);
    }
    const answers = await areCopies(tries.map(([keeper, entry]) => [keeper.file, entry.file]));
    for (const [at, [keeper, entry]] of tries.entries()) {
      if (answers[at]) entry.keeper = keeper;
      else entry.refused.add(keeper);
    }
  }
  const groups = new Map<File, File[]>();
  for (const { file, keeper } of all) if (keeper && keeper.file !== file) addTo(groups, keeper.file, file);
  return groups;
}
