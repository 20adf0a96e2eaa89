import type { MusicTags } from "../../formats/media/audio.js";
import { type Origin, originKey } from "../../model/catalog.js";
import { obtain } from "../../model/collections.js";
import { type Inventory, itemsOf } from "../../model/inventory.js";
import type { Item } from "../../model/item-table.js";
import { contentPath, type Folder, hasUnitContent, presentOrigin } from "../../model/item.js";
import { compareText, foldText, nameOf, parentOf, pathBelow } from "../../model/paths.js";
import type { FactSource } from "../definition.js";
import type { Reader } from "../reader.js";
import { artistOfAlbum, sharedTags } from "./artist.js";
import { type AlbumFacts, looseAlbums, type Member } from "./loose.js";
import { albumDirOf, isPictureOrNote, isTrack, namesTracks } from "./names.js";

/** The key of the album's folder in which a file was found, and the file's path below that. */
function placeOf({ root, source, path }: Origin): [key: string, path: string] {
  const dir = albumDirOf(parentOf(path));
  return [`${root ?? source}\0${dir}`, dir === "" ? path : pathBelow(dir, path)];
}

type Found = Omit<Member, "tags">;

const DISC_IN_TITLE = /[\s,-]*[([]?\b(?:cd|dis[ck]) ?\d+[)\]]?$/i;

/** Gives the facts that come from several sound files: those in a unit, and those of one folder. */
export class Albums {
  readonly #inventory: Pick<Inventory, "folders">;
  readonly #reader: Reader;
  readonly #listBelow: (folders: Folder[]) => Promise<readonly Item[]>;
  #folders: Map<string, Map<string, Found>> | undefined;
  readonly #loose = new Map<string, Map<string, AlbumFacts>>();
  readonly #units = new Map<Item, MusicTags[]>();
  readonly #wanted = { folders: new Set<string>(), units: new Set<Item>() };

  constructor(
    inventory: Pick<Inventory, "folders">,
    reader: Reader,
    listBelow: (folders: Folder[]) => Promise<readonly Item[]>,
  ) {
    this.#inventory = inventory;
    this.#reader = reader;
    this.#listBelow = listBelow;
  }

  /** The tags that the tracks of a unit share. */
  tagsOfUnit(source: FactSource): MusicTags {
    return sharedTags(this.#tracksIn(source));
  }

  factsOf(source: FactSource): AlbumFacts | undefined {
    if (hasUnitContent(source.item)) {
      const tracks = this.#tracksIn(source);
      const [title, ...others] = tracks.flatMap(({ album }) => album?.replace(DISC_IN_TITLE, "") ?? []);
      const isOne = title !== "" && others.every((other) => foldText(other) === foldText(title ?? ""));
      return { artist: artistOfAlbum(tracks), title: isOne ? title : undefined };
    }
    const origin = source.origin ?? presentOrigin(source.item);
    const [key] = placeOf(origin);
    if (!(this.#folders ??= this.#findFolders()).has(key)) return undefined;
    if (!this.#loose.has(key)) this.#want(this.#wanted.folders, key, source);
    return this.#loose.get(key)?.get(originKey(origin));
  }

  #tracksIn(source: FactSource): MusicTags[] {
    if (!this.#units.has(source.item)) this.#want(this.#wanted.units, source.item, source);
    return this.#units.get(source.item) ?? [];
  }

  #want<Key>(wanted: Set<Key>, key: Key, source: FactSource): void {
    if (source.isWaiting) return;
    wanted.add(key);
    source.postpone?.(this.#readWanted);
  }

  /** The folders that have or had sound files. A placed file stands for the one that it is a copy of. */
  #findFolders(): Map<string, Map<string, Found>> {
    const folders = new Map<string, Map<string, Found>>();
    for (const item of itemsOf(this.#inventory)) {
      const origin = item.managed?.record.origins[0];
      const name = origin ? nameOf(origin.path) : item.name;
      const isLeftOut = item.skippedAtScan !== undefined && item.skippedAtScan !== "changing";
      if (isLeftOut || hasUnitContent(item) || !(isTrack(name) || namesTracks(name) || isPictureOrNote(name))) continue;
      const found = origin ?? presentOrigin(item);
      const [[folder, path], key] = [placeOf(found), originKey(found)];
      const files = obtain(folders, folder, () => new Map<string, Found>());
      if (origin ?? !files.has(key)) files.set(key, { item, key, path });
    }
    for (const [key, files] of folders)
      if (![...files.values()].some(({ path }) => isTrack(nameOf(path)))) folders.delete(key);
    return folders;
  }

  #tagsOf(track: Item): MusicTags {
    const media = this.#reader.known(track, "media");
    return media ? (media.tags ?? {}) : {};
  }

  readonly #readWanted = async (): Promise<void> => {
    const [keys, units] = [[...this.#wanted.folders], [...this.#wanted.units]];
    for (const wanted of Object.values(this.#wanted)) wanted.clear();
    const tops = new Map(units.map((unit) => [contentPath(unit), unit]));
    const inside = await this.#listBelow([...tops].map(([path, { folder }]) => ({ ...folder, path })));
    const inUnits = inside.filter(({ name, type, size }) => type === "file" && size > 0 && isTrack(name));
    const filesOf = (key: string): Found[] => [...(this.#folders?.get(key)?.values() ?? [])];
    const loose = keys.flatMap(filesOf).flatMap(({ path, item }) => (isTrack(nameOf(path)) ? item : []));
    await this.#reader.read([...inUnits, ...loose], "media");
    for (const unit of units) this.#units.set(unit, []);
    for (const track of inUnits) {
      for (let dir = track.folder.path; dir !== parentOf(dir); dir = parentOf(dir)) {
        const unit = tops.get(dir);
        if (unit) this.#units.get(unit)?.push(this.#tagsOf(track));
      }
    }
    for (const key of keys) {
      const members = filesOf(key).map((file) => ({ ...file, tags: this.#tagsOf(file.item) }));
      // The order of a scan changes as files are placed, and must not change which spelling comes first.
      members.sort((a, b) => compareText(a.key, b.key));
      this.#loose.set(key, looseAlbums(members, !key.endsWith("\0")));
    }
  };
}
