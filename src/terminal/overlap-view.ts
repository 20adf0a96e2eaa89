import type { AbsentCopy, FolderOverlap, SharedChunks } from "../model/duplicates.js";
import { pathBelow, printable } from "../model/paths.js";
import { counted, formatCount, formatSize } from "../model/quantities.js";
import { shortPath, style } from "./style.js";

const MOST_SHOWN = 5;

/** Rounded down, so that only all is 100%. */
const percent = (share: number): string => `${Math.floor(share * 100)}%`;

function* onlyIn(folder: string, paths: readonly string[], showsAll: boolean): Generator<string> {
  if (paths.length === 0) return;
  const shown = showsAll ? paths : paths.slice(0, MOST_SHOWN);
  yield style.dim(`  only in ${shortPath(folder)}/`);
  for (const path of shown) yield `    ${printable(pathBelow(folder, path)) || "(it cannot be read)"}`;
  if (shown.length < paths.length)
    yield style.dim(`    … and ${formatCount(paths.length - shown.length)} more (-v lists them)`);
}

export function* overlapLines(overlaps: readonly FolderOverlap[], showsAll: boolean): Generator<string> {
  for (const { folder, other, contained, share, sharedBytes, sharedFiles, onlyInFolder, onlyInOther } of overlaps) {
    const relation = contained ? "is contained in" : "is mostly in";
    const files = counted(sharedFiles + onlyInFolder.length, "file");
    const amount = contained
      ? `${files}, ${formatSize(sharedBytes)}`
      : `${formatCount(sharedFiles)} of ${files}, ${formatSize(sharedBytes)}, ${percent(Math.min(share, 0.999))} of its bytes`;
    yield `${style.bold(`${shortPath(folder)}/`)} ${relation} ${style.bold(`${shortPath(other)}/`)} ${style.dim(`(${amount})`)}`;
    yield* onlyIn(folder, onlyInFolder, showsAll);
    yield* onlyIn(other, onlyInOther ?? [], showsAll);
    yield "";
  }
}

export function* versionLines(versions: readonly SharedChunks[]): Generator<string> {
  for (const { files, share, sharedBytes } of versions) {
    yield `${style.bold(`${percent(Math.min(share, 0.999))} the same`)} ${style.dim(`(${formatSize(sharedBytes)} shared)`)}`;
    for (const path of files) yield `       ${shortPath(path)}`;
    yield "";
  }
}

export function describeAbsentCopy({ source, path, scanned, certain }: AbsentCopy): string {
  return `${certain ? "" : "probably "}also on disk ${printable(source)}: ${shortPath(path)} ${style.dim(`(away; scanned ${scanned})`)}`;
}

export function* absentLines(files: readonly { path: string; copies: AbsentCopy[] }[]): Generator<string> {
  for (const { path, copies } of files) {
    yield shortPath(path);
    for (const copy of copies) yield `  ${describeAbsentCopy(copy)}`;
  }
  if (files.length > 0) yield "";
}
