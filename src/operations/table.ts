// Every kind of operation, under the name that its lines have as `op`.
export { copy } from "./kinds/copy.js";
export { hardlink } from "./kinds/hardlink.js";
export { restore } from "./kinds/restore.js";
export { symlink } from "./kinds/symlink.js";
export { reflink } from "./kinds/reflink.js";
export { extract } from "./kinds/extract.js";
export { write } from "./kinds/write.js";
export { sidecar } from "./kinds/sidecar.js";
export { backup } from "./kinds/backup.js";
export { embed } from "./kinds/embed.js";
export { move } from "./kinds/move.js";
export { trash } from "./kinds/trash.js";
export { unlink } from "./kinds/unlink.js";
export { touch } from "./kinds/touch.js";
export { note } from "./kinds/note.js";
export { relink } from "./kinds/relink.js";
export { remove } from "./kinds/remove.js";
