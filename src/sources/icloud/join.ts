import { isMediaName } from "../../formats/companion-names.js";
import type { ICloudList } from "../../formats/exports/icloud-lists.js";
import { groupBy, obtain } from "../../model/collections.js";
import type { Item } from "../../model/item-table.js";
import { extensionOf, foldText, nameOf, parentOf, printable } from "../../model/paths.js";
import { type ExportFile, type List, ListedExport, someOf } from "../lists.js";
import type { SidecarTools } from "../source-type.js";
import { albumsOf, fillAlbum, isAutomatic } from "./albums.js";
import { isDeleted, joinDetails } from "./details.js";
import { joinLivePhotos } from "./live-photos.js";
import { ALBUMS, exportKeys, type Part, partOf, PHOTOS, SHARED_ALBUMS } from "./parts.js";
import { withTrueNames } from "./spelling.js";

type Lists = readonly List<ICloudList>[];
type Located = Pick<ExportFile, "path">;

const folderNameOf = ({ path }: Located): string => nameOf(parentOf(path));
const isCsv = ({ path }: Located): boolean => extensionOf(nameOf(path)) === "csv";
const isSharedList = ({ path }: Located): boolean => nameOf(path).toLowerCase() === "albuminfo.json";
const isAlbumList = (file: Located): boolean =>
  isCsv(file) && (ALBUMS.test(folderNameOf(file)) || isAutomatic(file.path));
const isDetails = (file: Located): boolean =>
  isCsv(file) && !isAlbumList(file) && (PHOTOS.test(folderNameOf(file)) || /^photo details/i.test(nameOf(file.path)));

/** Where each file lies: in which part, and in which export. */
class Layout {
  readonly #parts = new Map<string, Part>();
  readonly #exportOf: (part: Part) => string;

  constructor(files: readonly Located[]) {
    for (const file of files) this.#partOf(file);
    this.#exportOf = exportKeys([...this.#parts.values()]);
  }

  readonly partKey = (file: Located): string => this.#partOf(file).path;
  readonly exportKey = (file: Located): string => this.#exportOf(this.#partOf(file));

  #partOf({ path }: Located): Part {
    return obtain(this.#parts, parentOf(path), partOf);
  }
}

/** A shared album is a folder of its own, which can be spread over several zips. Returns the files that are in one. */
function joinSharedAlbums(exported: ListedExport, lists: Lists): Set<ExportFile> {
  const described = groupBy(lists, folderNameOf);
  const homes = new Set(lists.map(({ path }) => parentOf(path)));
  const isShared = ({ path }: ExportFile): boolean =>
    homes.has(parentOf(path)) || SHARED_ALBUMS.test(parentOf(parentOf(path)));
  const shared = exported.files.filter((file) => isMediaName(file.name) && isShared(file));
  const byFolder = groupBy(shared, folderNameOf);
  for (const folder of new Set([...byFolder.keys(), ...described.keys()])) {
    const [files, own] = [byFolder.get(folder) ?? [], described.get(folder) ?? []];
    const title = own.find(({ content }) => content.title !== undefined)?.content.title?.normalize("NFC") ?? folder;
    const rows = new Map(own.flatMap(({ content }) => content.rows ?? []).map((row) => [foldText(row.name), row]));
    for (const file of files) file.carried = { ...rows.get(foldText(file.name))?.carried, albums: [title] };
    for (const { name } of files) rows.delete(foldText(name));
    const missing = [...rows.values()].map(({ name }) => name);
    if (own[0]) exported.warnOfMissing(own[0], missing, "Check that all zips of shared albums are in the source.");
  }
  return new Set(shared);
}

async function joinAllDetails(
  exported: ListedExport,
  lists: Lists,
  library: readonly ExportFile[],
  layout: Layout,
  tools: SidecarTools,
): Promise<void> {
  const byPart = groupBy(library, layout.partKey);
  for (const [part, own] of groupBy(lists, layout.partKey)) {
    const rows = own.flatMap(({ content }) => content.rows ?? []);
    const absent = await joinDetails(rows, byPart.get(part) ?? [], tools);
    const former = absent.length === 0 ? [] : exported.former.filter((file) => layout.partKey(file) === part);
    const missing = new Set(await joinDetails(absent, former, tools));
    for (const list of own) {
      const lost = list.content.rows?.filter((row) => missing.has(row) && !row.carried?.trashed) ?? [];
      exported.warnOfMissing(
        list,
        lost.map(({ name }) => name),
        "Download this part again. With Advanced Data Protection, Apple may list photos that it cannot hand out.",
      );
    }
    await tools.reader.progress.breathe();
  }
}

function joinAlbums(
  exported: ListedExport,
  lists: Lists,
  library: readonly ExportFile[],
  layout: Layout,
  { joiner }: SidecarTools,
): void {
  const keyOf = (file: ExportFile): string => `${layout.exportKey(file)}/${foldText(file.name)}`;
  const present = groupBy(library, keyOf);
  let former: Map<string, ExportFile[]> | undefined;
  for (const album of albumsOf(lists)) {
    const { list } = album;
    const { missing, doubtful } = fillAlbum(album, (name) => {
      const key = `${layout.exportKey(list)}/${name}`;
      return present.get(key) ?? (former ??= groupBy(exported.former, keyOf)).get(key) ?? [];
    });
    exported.warnOfMissing(list, missing, "They join it once their part is imported.");
    if (doubtful.length > 0)
      joiner.warn(
        `${printable(list.path)} has names that several photos share: ${someOf(doubtful)}.`,
        "Check that album. `refinery decide FILE --album NAME` adds a photo to it.",
        list.item,
      );
  }
}

/** Gives the files of iCloud exports their dates, flags and albums. Returns the clips that belong to no still. */
export async function joinLists(tools: SidecarTools): Promise<Item[]> {
  const exported = new ListedExport("icloud", tools);
  const found = await exported.read("icloud", (file) => isDetails(file) || isAlbumList(file) || isSharedList(file));
  const lists = withTrueNames(found, exported);
  const shared = joinSharedAlbums(exported, lists.filter(isSharedList));
  const library = exported.files.filter((file) => !shared.has(file) && !isCsv(file));
  const layout = new Layout(exported.files);
  // `Shared Library Details.csv` lies beside them, and says only who has added a photo.
  const details = lists.filter((list) => isDetails(list) && list.content.hasDetails);
  await joinAllDetails(exported, details, library, layout, tools);
  for (const file of library.filter(isDeleted)) file.carried = { ...file.carried, trashed: true };
  joinAlbums(exported, lists.filter(isAlbumList), library, layout, tools);
  exported.carry();
  return joinLivePhotos(library, tools.joiner);
}
