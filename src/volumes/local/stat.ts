import { lstatSync, type Stats } from "node:fs";
import { nativePath } from "../../model/paths.js";

/** What lies at a local path, without following a link. An entry that cannot be reached counts as none. */
export function statOf(path: string): Stats | undefined {
  try {
    return lstatSync(nativePath(path), { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}
