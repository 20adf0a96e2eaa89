import { nameOf } from "../../model/paths.js";
import type { SourceType } from "../source-type.js";
import { checkParts } from "./missing-parts.js";
import { belowTop, logicalFolder } from "./parts.js";
import { joinSidecars } from "./sidecars.js";

export const TAKEOUT: SourceType = {
  title: "a Takeout export",
  about: "a Google Takeout export",
  signs: {
    name: /^takeout-\d{8}T\d{6}Z/i,
    path: /\/Takeout[^/]*\/[^/]*Google[^/]*(\/|$)|\/Google Photos\/Photos from \d{4}$/,
  },
  archives: {
    // Deeper down, a zip is one that the user kept at Google.
    isPart: ({ name, folder }) =>
      folder.dir === "" || /^takeout/i.test(name) || (belowTop(folder.path)?.length ?? 0) === 0,
    checkParts,
  },
  sidecars: { folderKey: logicalFolder, lastingKey: nameOf, join: joinSidecars },
};
