import type { Carried } from "./catalog.js";

/** A JSON file of a Google Takeout export. Any field may be absent, so its name has the last word on what it is. */
export interface TakeoutJson {
  is: "item" | "album" | "other" | "invalid";
  /** The name under which an item was uploaded, or an album's name. */
  title?: string | undefined;
  carried?: Carried;
  /** An album in the shape of old exports, which also described each day's folder so. */
  isWrapped?: true;
}

export function isArchiveName(name: string): boolean {
  return /\.(zip|tgz|tar\.gz|tar)$/i.test(name);
}
