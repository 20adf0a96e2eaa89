import type { TakeoutJson } from "../../formats/exports/takeout-json.js";
import type { Carried } from "../../model/catalog.js";
import { addTo } from "../../model/collections.js";

const TRASH = /^(Trash|Bin|Papierkorb|Corbeille|Papelera|Cestino|Kosz|Prullenbak|Lixeira|Корзина)$/i;
const ARCHIVE = /^(Archive|Archiv|Archivo|Archivio|Archiwum|Archief|Arquivo|Архив)$/i;
const LOCKED = /^(Locked Folder|Gesperrter Ordner|Dossier verrouillé|Carpeta (bloqueada|privada)|Cartella protetta)$/i;
const DAY = /^\d{4}-\d\d-\d\d(?:$|[ -])/;
const YEAR = /(?<![\d-])\d{4}(?![\d-])/;

/** One folder of an export. `album` is the content of its metadata file, if it has one. */
export interface TakeoutFolder {
  name: string;
  album: TakeoutJson | undefined;
}

/** Knows which albums each item of the exports is in. */
export class Albums {
  readonly #hasYearFolders: boolean;
  readonly #byIdentity = new Map<string, string[]>();

  constructor(folders: readonly TakeoutFolder[]) {
    this.#hasYearFolders = folders.some(({ name, album }) => !album && YEAR.test(name));
  }

  /** Notes a sidecar whose media file is not in its folder. In an album, it means that a photo in a year folder belongs to it. */
  addAbsent(folder: TakeoutFolder, sidecar: TakeoutJson | undefined): void {
    const [album, identity] = [this.#titleOf(folder), identityOf(sidecar)];
    if (album !== undefined && identity !== undefined) addTo(this.#byIdentity, identity, album);
  }

  /** The facts of a media file: those of its sidecar, and those that its folder gives. */
  factsOf(folder: TakeoutFolder, sidecar: TakeoutJson | undefined): Carried | undefined {
    const albums = [this.#titleOf(folder) ?? [], this.#byIdentity.get(identityOf(sidecar) ?? "") ?? []].flat();
    const own = sidecar?.carried;
    if (!folder.album && TRASH.test(folder.name)) return { ...own, trashed: true };
    if (!folder.album && LOCKED.test(folder.name)) return { ...own, hidden: true };
    const placed = !folder.album && ARCHIVE.test(folder.name) ? { ...own, archived: true } : own;
    return albums.length === 0 ? placed : { ...placed, albums: [...new Set(albums)].sort() };
  }

  #titleOf({ name, album }: TakeoutFolder): string | undefined {
    if (!album) return undefined;
    const title = album.title ?? name;
    // Before year folders, an export had a folder for each day, described like an album.
    const isDay = DAY.test(title) && (album.isWrapped === true || !this.#hasYearFolders);
    return isDay ? undefined : title.normalize("NFC");
  }
}

/** The same for all copies of an item's sidecar. A name alone is shared by different photos. */
export function identityOf(sidecar: TakeoutJson | undefined): string | undefined {
  const time = sidecar?.carried?.taken;
  return time === undefined || sidecar?.title === undefined ? undefined : `${time}/${sidecar.title.normalize("NFC")}`;
}
