import type { Item, ItemTable } from "../model/item-table.js";
import { pathOf, standsForFile } from "../model/item.js";
import { joinPath, nameOf, nativePath, parentOf } from "../model/paths.js";
import { traitsAt } from "../volumes/kinds.js";
import { realPath } from "../volumes/local/file-systems.js";
import { existsSync } from "../volumes/local/fs.js";

/** Notes where a user's own symlink leads, so that the planner can tell whether a move breaks it. */
export function followLink(item: Item, table: ItemTable): void {
  const isUsersOwn = !standsForFile(item) && item.managed?.record.role !== "view" && item.folder.archive === undefined;
  if (!isUsersOwn || !traitsAt(item.folder.path).isMounted || !existsSync(nativePath(pathOf(item)))) return;
  const text = (item.details?.link ?? "").replace(/(?<=.)\/+$/, "");
  const path = text.startsWith("/") ? text : joinPath(item.folder.path, text);
  // The system resolves "..", which after a symlink is not the folder that the text suggests.
  const leadsTo = /(^|\/)\.{0,2}$/.test(path) ? realPath(path) : joinPath(realPath(parentOf(path)), nameOf(path));
  table.amend(item, { details: { leadsTo } });
}
