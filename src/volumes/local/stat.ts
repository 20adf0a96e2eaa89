import { nativePath } from "../../model/paths.js";
import { lstatSync, type Stats } from "./fs.js";

/** What lies at a local path, without following a link. An entry that cannot be reached counts as none. */
export function statOf(path: string): Stats | undefined {
  try {
    return lstatSync(nativePath(path), { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}
