import { foldText, joinPath, nameOf, nativePath, parentOf } from "../../model/paths.js";
import { isTop } from "../../model/system-paths.js";
import { localDisk } from "./disk.js";
import { hasStableInodes, realPath } from "./file-systems.js";
import { existsSync, realpathSync } from "./fs.js";
import { SYSTEM } from "./system.js";

function asListed(path: string): string {
  if (isTop(path)) return path;
  const [folder, name] = [asListed(parentOf(path)), nameOf(path)];
  try {
    const names = existsSync(nativePath(path)) && !hasStableInodes(folder) ? localDisk.list(folder) : [name];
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

/** The one path of a file that is not followed if it is a symlink. Windows takes it in any letter case. */
export function filePath(path: string): string {
  if (SYSTEM !== "windows") return joinPath(realpathSync(parentOf(path)), nameOf(path));
  const listed = nameOf(rootPath(path));
  return joinPath(rootPath(parentOf(path)), foldText(listed) === foldText(nameOf(path)) ? listed : nameOf(path));
}
