import { posix } from "node:path";
import type { Settings } from "../config/settings.js";
import { EXAMINE_JOB } from "../executor/jobs.js";
import { Reader } from "../facts/reader.js";
import { type Fingerprint, isSameTime, isUnchanged } from "../model/catalog.js";
import { flatten, groupBy, sum } from "../model/collections.js";
import type { Placed } from "../model/inventory.js";
import type { Item } from "../model/item-table.js";
import { pathOf, type Root } from "../model/item.js";
import { compareText, joinPath, parentOf } from "../model/paths.js";
import { Progress } from "../model/progress.js";
import { OWN_PREFIX, RECORDS_FOLDER } from "../model/reserved-names.js";
import { listEverything } from "../scan/everything.js";
import { lostMount, resolveRoots, unknownTargets } from "../scan/roots.js";
import type { Journal } from "../store/journal.js";
import type { Examined } from "../volumes/examine.js";
import { rootPath } from "../volumes/local/spelling.js";
import type { Volumes } from "../volumes/volumes.js";
import { COST_OF_OPENING } from "../workers/pool.js";
import { createPool, openJournal, type Session, using, volumesOf } from "./session.js";
import { readCatalog } from "./survey.js";

export interface Finding {
  /**
   * `damaged` has other bytes, or is cut short, under the time that it was placed with. `unchecked` has no checksum.
   * `unknown` is a whole target, of which this config has no records.
   */
  state: "damaged" | "unreadable" | "unchecked" | "unknown" | "edited" | "moved" | "deleted";
  path: string;
  /** Where it has been moved to, or why it is unreadable. */
  detail?: string;
}

export interface Verification {
  intact: number;
  findings: Finding[];
  /** How many other files lie in the targets, if any do. They have no record, so nothing is said of them. */
  unrecorded?: number;
}

/** What each finding means for the verdict. Only what the user is known to have done counts for nothing. */
export const WEIGHTS: Record<Finding["state"], "damage" | "doubt" | "by hand"> = {
  damaged: "damage",
  unreadable: "doubt",
  unchecked: "doubt",
  unknown: "doubt",
  edited: "by hand",
  moved: "by hand",
  deleted: "by hand",
};

const placedAt = ({ root, record }: Placed): string => joinPath(root.path, record.path);

/** Looks for the content of missing files among the `others` of their roots, and takes those that it finds out. */
async function findMoved(missing: readonly Placed[], others: Set<Item>, reader: Reader): Promise<Finding[]> {
  const sizes = new Set(missing.map(({ record }) => record.size));
  const candidates = [...others].filter(({ size, type }) => type === "file" && sizes.has(size));
  await reader.read(candidates, "sha256");
  const byDigest = groupBy(candidates, (item) => reader.known(item, "sha256") ?? "unreadable");
  return missing.map((placed) => {
    const moved = byDigest.get(placed.record.sha256 ?? "")?.pop();
    if (!moved) return { state: "deleted", path: placedAt(placed) };
    others.delete(moved);
    return { state: "moved", path: placedAt(placed), detail: pathOf(moved) };
  });
}

const SECTOR_BYTES = 512;

/** A crash or a repair of its volume leaves a file empty, or ends it at a block, and its time as it was. */
function isCutShort(was: Fingerprint, now: Fingerprint): boolean {
  const isShorter = now.type === undefined && was.type === undefined && now.size < was.size;
  return isShorter && now.size % SECTOR_BYTES === 0 && isSameTime(was.mtime, now.mtime);
}

function stateOf(
  { record }: Placed,
  { fingerprint, sha256 }: Examined,
  isLinked: boolean,
): Finding["state"] | "intact" {
  if (record.sha256 !== undefined && sha256 === record.sha256) return "intact";
  if (record.type === "symlink" && !isLinked) return fingerprint.type === "symlink" ? "intact" : "edited";
  // A link that stands for a file has its own size and time in the record, and the file's in the origin.
  const was = (isLinked && record.origins[0]) || record;
  if (isCutShort(was, fingerprint)) return "damaged";
  if (!isUnchanged(was, fingerprint)) return "edited";
  return record.sha256 === undefined ? "unchecked" : "damaged";
}

async function readAgain(catalog: Placed[], { pool, progress }: Reader): Promise<Verification & { missing: Placed[] }> {
  const { disk } = pool;
  const [findings, missing]: [Finding[], Placed[]] = [[], []];
  let intact = 0;
  /** Where the content lies, if a link that Refinery made stands for it. */
  const linkedFrom = (placed: Placed): string | undefined => {
    const [path, { type, origins }] = [placedAt(placed), placed.record];
    const standsForFile = type === "symlink" && origins[0]?.type !== "symlink" && disk.stat(path)?.type === "symlink";
    return standsForFile ? posix.resolve(parentOf(path), disk.readLink(path)) : undefined;
  };
  const isGone = (path: string): boolean => {
    try {
      return disk.stat(path) === undefined;
    } catch {
      return false;
    }
  };
  progress.begin("Verifying", { files: catalog.length, bytes: sum(catalog, ({ record }) => record.size) });
  await pool.run(EXAMINE_JOB, catalog, {
    input: (placed) => ({ path: linkedFrom(placed) ?? placedAt(placed), hash: placed.record.sha256 !== undefined }),
    cost: ({ record }) => COST_OF_OPENING + record.size,
    done(placed, examined) {
      const state = stateOf(placed, examined, linkedFrom(placed) !== undefined);
      if (state === "intact") intact++;
      else findings.push({ state, path: placedAt(placed) });
      progress.advance(1, placed.record.size);
    },
    failed(placed, { code, message }) {
      // "Not found" also comes from a link whose file is away, and from a remote that lists what it will not hand out.
      if (code === "ENOENT" && isGone(placedAt(placed))) missing.push(placed);
      else findings.push({ state: "unreadable", path: placedAt(placed), detail: message });
      progress.advance(1, placed.record.size);
    },
  });
  progress.signal?.throwIfAborted();
  return { intact, findings, missing };
}

interface Records {
  roots: Root[];
  /** One record for each path. */
  placed: Map<string, Placed>;
  /** Sources that hold placed files and are away, and targets of which nothing is known. */
  doubts: Finding[];
}

async function readRecords(settings: Settings, journal: Journal | undefined, volumes: Volumes): Promise<Records> {
  const sources = settings.sources.map((source) => ({ ...source, optional: true }));
  const [marks, runs] = [journal?.marks ?? {}, journal?.runs() ?? []];
  const found = resolveRoots({ ...settings, sources }, marks, new Progress({}), volumes).roots;
  const roots = found.filter((root) => root.isTarget || lostMount(root, runs) === undefined);
  const isAway = (path: string): boolean =>
    settings.sources.some((source) => rootPath(source.path) === path) && !roots.some((root) => root.path === path);
  const holders = new Set<string>();
  await journal?.eachRecord((_, { root, gone }) => gone ?? holders.add(root));
  const catalog = (await readCatalog(journal, roots)).filter(({ record }) => !record.gone);
  return {
    roots,
    // A path that was placed again after the user deleted it has two records, and the later one counts.
    placed: new Map(catalog.map((placed) => [placedAt(placed), placed])),
    doubts: [
      ...[...holders]
        .filter(isAway)
        .map((path): Finding => ({ state: "unreadable", path, detail: "its disk is away" })),
      ...unknownTargets(roots, marks).map(({ path }): Finding => ({ state: "unknown", path })),
      ...[...(journal?.targetsInDoubt ?? [])].map((path): Finding => ({
        state: "unreadable",
        path: joinPath(path, RECORDS_FOLDER),
        detail: "records are lacking",
      })),
    ],
  };
}

/** Reads every placed file again, and compares it with the digest that it came in with. It uses no cache. */
export async function verifyPlaced(settings: Settings, session: Session): Promise<Verification> {
  const { roots, placed, doubts } = await using(await openJournal(settings, session, false, "all"), (journal) =>
    readRecords(settings, journal, volumesOf(session)),
  );
  // A file that cannot be read counts through the verdict alone, so that the exit code never says otherwise.
  const progress = session.progress.withoutProblems();
  return using(createPool(session, settings), async (pool) => {
    const reader = new Reader(pool, undefined, progress);
    const { intact, findings, missing } = await readAgain([...placed.values()], reader);
    const isKnown = (path: string, name: string): boolean =>
      name.startsWith(OWN_PREFIX) || placed.has(path) || roots.some((root) => root.path === path);
    const all = [findings, doubts];
    let unrecorded = 0;
    for (const root of roots) {
      const lost = missing.filter((each) => each.root === root);
      if (lost.length === 0 && (!root.isTarget || doubts.some(({ path }) => path === root.path))) continue;
      progress.begin("Looking for other files");
      const others = new Set((await listEverything(root, isKnown, reader)).items);
      all.push(await findMoved(lost, others, reader));
      if (placed.size === 0 && others.size > 0) all.push([{ state: "unknown", path: root.path }]);
      else if (root.isTarget) unrecorded += others.size;
    }
    const sorted = flatten(all).sort((a, b) => compareText(a.path, b.path));
    return { intact, findings: sorted, ...(unrecorded > 0 && { unrecorded }) };
  });
}
