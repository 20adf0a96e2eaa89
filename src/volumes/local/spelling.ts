import { foldText, joinPath, nameOf, nativePath, parentOf } from "../../model/paths.js";
import { isTop } from "../../model/system-paths.js";
import { localDisk } from "./disk.js";
import { hasStableInodes, realPath } from "./file-systems.js";
import { existsSync } from "./fs.js";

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
