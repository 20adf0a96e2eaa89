import { basename, dirname } from "node:path/posix";
import { asList } from "../model/collections.js";
import type { Source } from "../model/config.js";
import { describeError } from "../model/errors.js";
import { foldText } from "../model/paths.js";
import { isTop, withSlashes } from "../model/system-paths.js";
import { isArchiveName } from "../volumes/archives/names.js";
import { addressOf, isRemote } from "../volumes/rclone/paths.js";
import { compileGlob } from "../rules/glob.js";
import type { Found } from "./layers.js";
import { hasLogin, remoteTarget } from "./remote-targets.js";
import type { Spot } from "./spot.js";
import type { WrittenSource } from "./written.js";
import { sourceTypeOf } from "../sources/table.js";

function compileGlobs(written: WrittenSource["exclude"], spot: Spot): ((folded: string) => boolean)[] {
  return asList(written).flatMap((pattern, index) => {
    try {
      if (pattern?.startsWith("!")) throw new Error("only a .refineryignore file can take back a pattern with !");
      return pattern === undefined ? [] : [compileGlob(withSlashes(pattern).replace(/^\//, ""))];
    } catch (error) {
      spot.below(index).mistake(`This glob cannot be used: ${describeError(error)}.`);
      return [];
    }
  });
}

function defaultName(path: string, type: Source["type"]): string {
  if (isRemote(path) && dirname(path) === "/") return addressOf(path)?.name ?? "root";
  if (!/[*?]/.test(basename(path)))
    return (isTop(path) ? basename(path).replace(/.*\\|:/g, "") : basename(path)) || "root";
  return sourceTypeOf({ type }).archives ? type : basename(dirname(path));
}

function placeOf({ path, rclone, transfer = "copy" }: WrittenSource, spot: Spot): string {
  if ((path === undefined) === (rclone === undefined))
    spot.mistake('A source needs either "path" or, for a remote, "rclone".');
  if (rclone === undefined && !hasLogin(spot.below("path").expand(path ?? "")))
    return spot.below("path").path(path ?? "");
  if (transfer !== "copy" && transfer !== "move")
    spot.below("transfer").mistake(`No ${transfer} can lead to a remote. Use "copy" or "move".`);
  return rclone === undefined ? remoteTarget(path ?? "", spot.below("path")) : remoteTarget({ rclone }, spot);
}

export function compileSource({ value, spot }: Found<WrittenSource | string>): Source {
  const written = typeof value === "string" ? { path: value } : value;
  const { type = "folder", transfer = "copy", optional = false } = written;
  const path = placeOf(written, spot);
  const excluded = compileGlobs(written.exclude, spot.below("exclude"));
  const included = compileGlobs(written.include, spot.below("include"));
  const { archives } = sourceTypeOf({ type });
  return {
    name: written.name ?? defaultName(path, type),
    path,
    type,
    transfer,
    optional,
    excludes(below, isFolder) {
      if (excluded.length === 0) return false;
      const folded = foldText(below);
      return excluded.some((matches) => matches(folded) || (isFolder && matches(`${folded}/`)));
    },
    // The globs speak of what is in the parts of an export, so the parts themselves are always included.
    includes: (below) =>
      included.length === 0 ||
      (archives !== undefined && isArchiveName(below, archives.mayBeBackups)) ||
      included.some((matches) => matches(foldText(below))),
  };
}
