import { existsSync } from "node:fs";
import { foldText, joinPath, nameOf, nativePath, parentOf } from "../../model/paths.js";
import { hasStableInodes, realPath } from "./file-systems.js";
import { listNames } from "./open.js";

function asListed(path: string): string {
  if (path === "/") return path;
  const [folder, name] = [asListed(parentOf(path)), nameOf(path)];
  try {
    const names = existsSync(nativePath(path)) && !hasStableInodes(folder) ? listNames(folder) : [name];
    const listed = names.includes(name) ? name : names.find((each) => foldText(each) === foldText(name));
    return joinPath(folder, listed ?? name);
  } catch {
    return joinPath(folder, name);
  }
}

/**
 * The one path of a source or target: with symlinks resolved, and spelled as its volume lists it.
 * On exFAT and shares, `photos` and `Photos` are one folder, and no inode number shows that.
 */
export function rootPath(path: string): string {
  return asListed(realPath(path));
}
