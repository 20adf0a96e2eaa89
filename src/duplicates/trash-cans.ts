import type { Item } from "../model/item-table.js";
import type { Folder } from "../model/item.js";

// A name in these lists only costs a file its turn as the keeper, so they can be wider than those that the scan skips.
const FOLDERS = [
  // Desktops and phones: .Trash-1000, Xiaomi's .globalTrash and .trashBin, OnePlus's .oprecyclebin, and their like.
  String.raw`\.[\w$@-]*(trash|recycle)[\w$ -]*`,
  String.raw`[$#@_]?(trash(es|ed|[ _-]?(bin|box|can))?|recycle([rd]|[ ._-]?bin)?)`,
  String.raw`\.?(recently[ _-]?)?deleted([ _-](items|files|photos|pictures|videos))?`,
  "gelöschte (elemente|dateien|objekte)|zuletzt gelöscht|kosz|koš|papirkurv|roskakori|lomtár|çöp kutusu|ごみ箱|垃圾桶|資源回收筒",
  // Google Photos in British English, MEGA, GoodSync and tinyMediaManager.
  String.raw`google photos/bin|rubbish( bin)?|_gsdata_|\.deletedbytmm`,
  "papierkorb|corbeille|papelera|cestino|prullenbak|lixeira|papperskorg|корзина|ゴミ箱|回收站|휴지통",
  // Nextcloud and ownCloud, Syncthing, Resilio, FreeFileSync, Dropbox, MEGA, Synology Drive and AFP.
  "files_trashbin|files_versions|__groupfolders/versions",
  String.raw`\.stversions|\.sync/archive|\.syncarchive|[^/]*\.ffs_tmp|\.dropbox\.cache|\.debris|syncdebris`,
  String.raw`\.synologyworkingdirectory|network trash folder`,
];
const IN_TRASH = new RegExp(`(^|/)(${FOLDERS.join("|")})(/|$)`, "iu");
/** Android renames a deleted file where it lies, and so do NFS and FUSE with one that is still open. */
const DELETED_NAME = /^\.(trashed-\d+-|pending-\d+-|nfs[\da-f]{16}|fuse_hidden[\da-f]{16})/;
const DELETED_FOLDER = /\/\.trashed-\d+-/;

const known = new WeakMap<Folder, boolean>();

export const isTrashPath = (path: string): boolean => IN_TRASH.test(path.normalize("NFC")) || DELETED_FOLDER.test(path);

/** Whether some program has deleted it, and will remove it for good without asking. */
export function liesInTrash({ folder, name, type }: Item): boolean {
  let isInTrash = known.get(folder);
  if (isInTrash === undefined) known.set(folder, (isInTrash = isTrashPath(folder.path)));
  return isInTrash || DELETED_NAME.test(name) || (type === "folder" && IN_TRASH.test(name));
}
