import type { Settings } from "../../config/settings.js";
import { BARE_DIGEST_JOB, EXAMINE_JOB } from "../../executor/jobs.js";
import { rootOfTrashed } from "../../executor/purge.js";
import { mayHaveBareDigest } from "../../formats/bare/names.js";
import { flatten, sum } from "../../model/collections.js";
import { UserError } from "../../model/errors.js";
import type { Run } from "../../model/journal.js";
import { compareText, printable } from "../../model/paths.js";
import { PLAN_FORMAT, type PlanHeader, recordKeys } from "../../model/plan.js";
import type { Progress } from "../../model/progress.js";
import type { Operation } from "../../operations/operation.js";
import { Summary } from "../../operations/summary.js";
import type { Journal } from "../../store/journal.js";
import type { Disk } from "../../volumes/disk.js";
import { COST_OF_OPENING, type Pool } from "../../workers/pool.js";
import { applyMade, closeInterrupted, findResumable } from "../apply.js";
import { type MadePlan, planRoot } from "../plan.js";
import { rootsWithTrash } from "../purge.js";
import { createPool, openJournal, type Session, using, volumesOf } from "../session.js";
import { type ListedFile, readTrash } from "../trash.js";
import { forgetUnrestored, leaveRestored, type Restoring } from "./choices.js";
import { addRecordsOfOthers, findRecords } from "./records.js";
import { selectTrashed } from "./select.js";

/** A plan that brings files back from the trash. */
export interface RestorePlan extends MadePlan {
  files: Restoring[];
}

function isFree(set: readonly ListedFile[], disk: Disk, progress: Progress): boolean {
  const taken = set.find(({ path }) => disk.stat(path));
  if (!taken) return true;
  progress.problem(
    `Did not restore ${printable(set[0]?.path ?? "")}: ${printable(taken.path)} exists, and nothing is ever overwritten.`,
    "Move that out of the way, and restore again.",
    taken.path,
  );
  return false;
}

/** Reads each file, as the choice that guards it goes by content. A set with a file that cannot be read drops out. */
async function examineSets(
  sets: ListedFile[][],
  journal: Journal | undefined,
  pool: Pool,
  progress: Progress,
): Promise<Restoring[][]> {
  const files = flatten(sets);
  const [records, examined] = [findRecords(files, journal), new Map<ListedFile, Restoring>()];
  progress.begin("Reading the trash", { files: files.length, bytes: sum(files, ({ size }) => size) });
  await pool.run(EXAMINE_JOB, files, {
    input: ({ at }) => ({ path: at, hash: pool.disk.stat(at)?.type === "file" }),
    cost: ({ size }) => COST_OF_OPENING + size,
    done(file, { fingerprint, sha256 }) {
      examined.set(file, { ...file, found: fingerprint, sha256, managed: records.get(file.at) });
      progress.advance(1, file.size);
    },
    failed: ({ at }, { message }) =>
      progress.problem(`Cannot read ${printable(at)}: ${message}.`, "Check the disk and the permissions.", at),
  });
  await pool.run(
    BARE_DIGEST_JOB,
    [...examined.values()].filter(
      ({ at, found, managed }) => !managed && found.type === undefined && mayHaveBareDigest(at),
    ),
    {
      input: ({ at }) => at,
      cost: ({ size }) => COST_OF_OPENING + size,
      done: (file, { bare }) => (file.bare = bare),
      // Its choice then goes by its bytes alone.
      failed: () => undefined,
    },
  );
  progress.signal?.throwIfAborted();
  return sets
    .filter((set) => set.every((file) => examined.has(file)))
    .map((set) => set.flatMap((file) => examined.get(file) ?? []));
}

function operationFor({ at, path, item, found, managed }: Restoring, set: Operation["set"]): Operation {
  const { from, reason, keeper, sha256, similar } = item;
  const { origins = [], wanted, role, pinned, companion, carried } = managed?.record ?? {};
  return {
    op: "restore",
    from: at,
    to: path,
    reason: `was trashed: ${reason}`,
    group: "restore",
    ...found,
    set,
    id: managed?.id,
    record: managed && { origins, wanted, role, pinned, companion, carried },
    listed: { from, reason, keeper, sha256, similar },
  };
}

function headerFor(
  settings: Settings,
  files: readonly Restoring[],
  journal: Journal | undefined,
  session: Session,
): PlanHeader {
  const used = new Set(files.map(({ item }) => rootOfTrashed(item)));
  const roots = rootsWithTrash(settings, journal, volumesOf(session)).filter(({ path }) => used.has(path));
  return {
    format: PLAN_FORMAT,
    generator: "refinery",
    command: "restore",
    config: settings.file,
    profile: settings.profile,
    state: settings.state,
    ...recordKeys(settings),
    after: journal?.runs().at(-1)?.id ?? 0,
    roots: roots.map(planRoot),
    protected: [],
    checksums: settings.checksums ? undefined : false,
    left: {},
  };
}

/** Closing a run takes back its half-done sets, and so changes what lies in the trash. */
async function closeEarlierRestore(settings: Settings, session: Session): Promise<void> {
  const interrupted = await findResumable(settings, session);
  if (interrupted?.command === "restore") return closeInterrupted(settings, session);
  if (!interrupted) return;
  throw new UserError(
    `Run ${interrupted.id} was interrupted.`,
    "Nothing was changed. Run `refinery apply` or `refinery undo` first.",
  );
}

/** Works out how to bring back the trashed files that these old paths and globs name, with their companions. */
export async function planRestore(
  settings: Settings,
  session: Session,
  patterns: readonly string[],
): Promise<RestorePlan> {
  const { progress } = session;
  await closeEarlierRestore(settings, session);
  return using(await openJournal(settings, session), (journal) =>
    using(createPool(session, settings), async (pool) => {
      const selected = selectTrashed(patterns, readTrash(settings, journal, pool.disk, session), progress);
      const free = selected.filter((set) => isFree(set, pool.disk, progress));
      // A folder must be back before what was trashed from inside it.
      free.sort((a, b) => compareText(a[0]?.path ?? "", b[0]?.path ?? ""));
      const sets = await examineSets(free, journal, pool, progress);
      const files = flatten(sets);
      await addRecordsOfOthers(files, journal, rootsWithTrash(settings, journal, volumesOf(session)));
      const operations = sets.flatMap((set, index) =>
        set.map((file) => operationFor(file, set.length > 1 ? [index + 1, set.length] : undefined)),
      );
      const summary = new Summary(Infinity);
      for (const operation of operations) summary.add(operation);
      return { header: headerFor(settings, files, journal, session), operations, summary, uses: [], files };
    }),
  );
}

/** Restores as a run like any other, and records that plans are to leave the files alone. */
export async function applyRestore(plan: RestorePlan, settings: Settings, session: Session): Promise<Run | undefined> {
  if (plan.files.length === 0) return undefined;
  const { roots } = plan.header;
  leaveRestored(settings, plan.files, roots);
  const { run } = await applyMade(plan, session);
  if (run?.left) await using(createPool(session, settings), ({ disk }) => forgetUnrestored(settings, roots, disk));
  return run;
}
