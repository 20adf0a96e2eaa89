import type { Reader } from "../../facts/reader.js";
import { obtain, sum } from "../../model/collections.js";
import { NEARLY_THE_SAME, type SharedChunks } from "../../model/duplicates.js";
import type { Item } from "../../model/item-table.js";
import { pathOf } from "../../model/item.js";
import { compareText, printable } from "../../model/paths.js";
import { COST_OF_OPENING } from "../../workers/pool.js";
import { COMPARE_CHUNKS_JOB } from "../jobs.js";

/** A smaller file has too few chunks to judge by. */
const SMALLEST_FILE = 2048;
/** Of files that share 80%, about one pair in 10,000 has none of its lowest 8 ids in common. */
const INDEXED_IDS = 8;
/** A chunk that many files hold, such as a licence's, leads only to those nearest in size. */
const MOST_HOLDERS = 32;
const MOST_TRIES = 3;
/** Sketches are rough, so the files themselves are compared from well below the threshold. */
const WORTH_COMPARING = 0.4;

interface Sketched {
  item: Item;
  bytes: number;
  ids: number[];
}

/** Gives each file the larger ones that are most like it. An index of chunk ids spares it looking at all pairs. */
function shortlist(files: Sketched[]): { item: Item; others: Item[] }[] {
  const holders = new Map<number, Sketched[]>();
  return files
    .sort((a, b) => b.bytes - a.bytes || compareText(pathOf(a.item), pathOf(b.item)))
    .flatMap((file) => {
      const lists = file.ids.slice(0, INDEXED_IDS).map((id) => obtain(holders, id, () => []));
      const others = [...new Set(lists.flat())]
        .filter((other) => file.bytes >= NEARLY_THE_SAME * other.bytes)
        .map(({ item, ids }) => ({ item, likeness: ids.filter((id) => file.ids.includes(id)).length / ids.length }))
        .filter(({ likeness }) => likeness >= WORTH_COMPARING)
        .sort((a, b) => b.likeness - a.likeness)
        .slice(0, MOST_TRIES);
      for (const list of lists) if (list.push(file) > MOST_HOLDERS) list.shift();
      return others.length > 0 ? [{ item: file.item, others: others.map(({ item }) => item) }] : [];
    });
}

/** Pairs each file with a larger one that is nearly the same, if there is one. No two of `items` may be identical. */
export async function findVersions(items: readonly Item[], reader: Reader): Promise<SharedChunks[]> {
  const { pool, progress } = reader;
  const large = items.filter(({ size }) => size >= SMALLEST_FILE);
  await reader.read(large, "chunks");
  const sketched = large.flatMap((item) => {
    const sketch = reader.known(item, "chunks");
    return sketch ? [{ item, ...sketch }] : [];
  });

  const found: SharedChunks[] = [];
  const open = shortlist(sketched).map(({ item, others }) => ({ item, others, tries: 0 }));
  if (open.length > 0)
    progress.begin("Comparing chunks", { files: open.length, bytes: sum(open, ({ item }) => item.size) });
  const pathsOf = ({ item, others, tries }: (typeof open)[number]): [string, string] => [
    pathOf(others[tries] ?? item),
    pathOf(item),
  ];
  await pool.run(COMPARE_CHUNKS_JOB, open, {
    input: pathsOf,
    cost: ({ item }) => 2 * (COST_OF_OPENING + 3 * item.size),
    done(pair, { share, sharedBytes }) {
      if (share >= NEARLY_THE_SAME) found.push({ files: pathsOf(pair), share, sharedBytes });
      else if (pair.tries + 1 < pair.others.length) return void open.push({ ...pair, tries: pair.tries + 1 });
      progress.advance(1, pair.item.size);
    },
    failed(pair, { message }) {
      const [larger, smaller] = pathsOf(pair);
      progress.problem(
        `Cannot compare ${printable(smaller)} with ${printable(larger)}: ${message}.`,
        "Check both files.",
        smaller,
      );
    },
  });
  progress.signal?.throwIfAborted();
  return found.sort((a, b) => b.sharedBytes - a.sharedBytes || compareText(a.files[1], b.files[1]));
}
