import type { Settings } from "../../config/settings.js";
import { oldPathOf, rootOfTrashed } from "../../executor/purge.js";
import { type CatalogRecord, type Fingerprint, ownOrigin } from "../../model/catalog.js";
import type { Choice } from "../../model/choices.js";
import { innermostRoot, joinPath, pathBelow } from "../../model/paths.js";
import type { PlanRoot } from "../../model/plan.js";
import { TRASH_FOLDER } from "../../model/reserved-names.js";
import { AnswersFile } from "../../store/answers.js";
import type { Disk } from "../../volumes/disk.js";
import type { ListedFile } from "../trash.js";

/** A file that is about to be restored, with its record if it was a placed one. */
export interface Restoring extends ListedFile {
  found: Fingerprint;
  sha256: string | undefined;
  bare?: string | undefined;
  managed: { id: number; record: CatalogRecord } | undefined;
}

/** The choice that keeps the next plan from trashing it again. */
function choiceToLeave(
  { path, at, item, found, sha256, bare, managed }: Restoring,
  roots: readonly PlanRoot[],
): Choice {
  const root = innermostRoot(roots, path);
  const origin = managed && ownOrigin(managed.record);
  const first = managed?.record.sha256 === undefined ? undefined : (managed.record.original ?? managed.record);
  const digest = found.type === undefined && found.size > 0 ? (first?.sha256 ?? sha256) : undefined;
  return {
    about: "choice",
    choice: "leave",
    source: origin?.source ?? root?.source ?? "",
    path: origin?.path ?? oldPathOf(item),
    size: (first ?? found).size,
    mtime: (origin ?? found).mtime,
    content: digest === undefined ? [] : [digest],
    bare: first?.bare ?? bare,
    placed: managed && true,
    alone: true,
    restored: pathBelow(joinPath(rootOfTrashed(item), TRASH_FOLDER), at),
  };
}

/** It comes before the run, so that no crash leaves a file restored and unguarded. */
export function leaveRestored({ answers }: Settings, files: readonly Restoring[], roots: readonly PlanRoot[]): void {
  const choices = files.map((file) => choiceToLeave(file, roots));
  const places = new Set(choices.map(({ restored }) => restored));
  new AnswersFile(answers).add(choices, (entry) => entry.about === "choice" && places.has(entry.restored));
}

/** Forgets those choices whose file lies in the trash: its restore failed, or has been undone. */
export function forgetUnrestored({ answers }: Settings, roots: readonly PlanRoot[], disk: Disk): void {
  const isInTrash = (restored: string): boolean =>
    roots.some(({ path }) => disk.stat(joinPath(path, `${TRASH_FOLDER}/${restored}`)) !== undefined);
  new AnswersFile(answers).add(
    [],
    (entry) => entry.about === "choice" && entry.restored !== undefined && isInTrash(entry.restored),
  );
}
