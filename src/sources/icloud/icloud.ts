import { findItem } from "../../model/item.js";
import type { SourceType } from "../source-type.js";
import { joinLists } from "./join.js";
import { checkParts } from "./parts.js";

export const ICLOUD: SourceType = {
  title: "an iCloud export",
  about: "Apple's export of iCloud Photos",
  signs: {
    name: /^icloud[ -](?!drive)(photos\.zip$|\D+ \d{1,3} \p{L}+ \d{1,3}\b)/iu,
    path: /\/icloud[ -](?!drive)[^/]+ \d{1,3} \p{L}+ \d{1,3}\/Photos$|\/Photos\/Photo Details\.csv$/iu,
    isIn: (scanned) => findItem(scanned, "Photo Details.csv") !== undefined,
  },
  lists: /\.(csv|json)$/i,
  archives: {
    isPart: ({ name, folder }) => folder.dir === "" || /^icloud/i.test(name),
    // Shared albums come in zips of their own, inside the first part.
    inner: /(^|\/)icloud[^/]*\.zip$/i,
    checkParts,
  },
  sidecars: { join: (_, tools) => joinLists(tools) },
};
