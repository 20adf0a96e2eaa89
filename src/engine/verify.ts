import { posix } from "node:path";
import { Reader } from "../facts/reader.js";
import { isUnchanged } from "../model/catalog.js";
import { groupBy, sum } from "../model/collections.js";
import type { Settings } from "../model/config.js";
import { pathOf, type Root } from "../model/item.js";
import { OWN_PREFIX } from "../model/operation.js";
import { compareText, joinPath, parentOf } from "../model/paths.js";
import { Progress } from "../model/progress.js";
import { listEverything } from "../scan/everything.js";
import type { Placed } from "../scan/recognize.js";
import { resolveRoots } from "../scan/roots.js";
import { COST_OF_OPENING, type Pool } from "../workers/pool.js";
import { createPool, openJournal, type Session, using } from "./session.js";
import { readCatalog } from "./survey.js";

export interface Finding {
  /** `damaged` has other bytes under the size and time that it was placed with. `unchecked` has no checksum. */
  state: "damaged" | "unreadable" | "edited" | "moved" | "deleted" | "unchecked";
  path: string;
  /** Where it has been moved to, or why it is unreadable. */
  detail?: string;
}

export interface Verification {
  intact: number;
  findings: Finding[];
}

const placedAt = ({ root, record }: Placed): string => joinPath(root.path, record.path);

/** Looks for the content of missing files elsewhere in their roots. */
async function findMoved(
  missing: Placed[],
  known: ReadonlySet<string>,
  pool: Pool,
  progress: Progress,
): Promise<Finding[]> {
  const reader = new Reader(pool, undefined, progress);
  const findings: Finding[] = [];
  for (const [root, lost] of groupBy<Root, Placed>(missing, (placed) => placed.root)) {
    progress.begin("Looking for missing files");
    const sizes = new Set(lost.map(({ record }) => record.size));
    const { items } = await listEverything(
      root,
      (path, name) => name.startsWith(OWN_PREFIX) || known.has(path),
      pool,
      progress,
    );
    const candidates = items.filter(({ size, type }) => type === "file" && sizes.has(size));
    await reader.read(candidates, "sha256");
    const byDigest = groupBy(candidates, (item) => reader.known(item, "sha256") ?? "unreadable");
    for (const placed of lost) {
      const moved = byDigest.get(placed.record.sha256 ?? "")?.pop();
      findings.push(
        moved
          ? { state: "moved", path: placedAt(placed), detail: pathOf(moved) }
          : { state: "deleted", path: placedAt(placed) },
      );
    }
  }
  return findings;
}

async function readAgain(catalog: Placed[], pool: Pool, progress: Progress): Promise<Verification> {
  const { disk } = pool;
  const result: Verification = { intact: 0, findings: [] };
  const missing: Placed[] = [];
  const standsForFile = ({ record }: Placed): boolean =>
    record.type === "symlink" && record.origins[0]?.type !== "symlink";
  const contentOf = (placed: Placed): string => {
    const path = placedAt(placed);
    return standsForFile(placed) && disk.stat(path)?.type === "symlink"
      ? posix.resolve(parentOf(path), disk.readLink(path))
      : path;
  };
  progress.begin("Verifying", { files: catalog.length, bytes: sum(catalog, ({ record }) => record.size) });
  await pool.run("examine", catalog, {
    input: (placed) => ({ path: contentOf(placed), hash: placed.record.sha256 !== undefined }),
    cost: ({ record }) => COST_OF_OPENING + record.size,
    done(placed, { fingerprint, sha256 }) {
      const { record } = placed;
      const path = placedAt(placed);
      const isAsPlaced = !standsForFile(placed) && isUnchanged(record, fingerprint);
      if (record.sha256 === undefined ? record.type === "symlink" : sha256 === record.sha256) result.intact++;
      else
        result.findings.push({
          state: !isAsPlaced ? "edited" : record.sha256 === undefined ? "unchecked" : "damaged",
          path,
        });
      progress.advance(1, record.size);
    },
    failed(placed, { code, message }) {
      if (code === "ENOENT") missing.push(placed);
      else result.findings.push({ state: "unreadable", path: placedAt(placed), detail: message });
      progress.advance(1, placed.record.size);
    },
  });
  progress.signal?.throwIfAborted();
  result.findings = result.findings.concat(await findMoved(missing, new Set(catalog.map(placedAt)), pool, progress));
  result.findings.sort((a, b) => compareText(a.path, b.path));
  return result;
}

/** Reads every placed file again, and compares it with the digest that it came in with. It uses no cache. */
export async function verifyPlaced(settings: Settings, session: Session): Promise<Verification> {
  const catalog = await using(await openJournal(settings, session), (journal) => {
    const sources = settings.sources.map((source) => ({ ...source, optional: true }));
    return readCatalog(journal, resolveRoots({ ...settings, sources }, journal?.marks ?? {}, new Progress({})).roots);
  });
  // A path that was placed again after the user deleted it has two records, and the later one counts.
  const latest = new Map(catalog.filter(({ record }) => !record.gone).map((placed) => [placedAt(placed), placed]));
  return using(createPool(session, settings), (pool) => readAgain([...latest.values()], pool, session.progress));
}
