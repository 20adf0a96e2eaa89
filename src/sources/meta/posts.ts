import type { MetaRow } from "../../formats/exports/meta-json.js";
import { withoutGaps } from "../../formats/exports/values.js";
import { withGains } from "../../model/carried.js";
import type { Carried } from "../../model/catalog.js";
import { addTo, groupBy } from "../../model/collections.js";
import type { Item } from "../../model/item-table.js";
import { extensionOf, isWithin, nameOf, printable } from "../../model/paths.js";
import { type ExportFile, ListedExport } from "../lists.js";
import type { SidecarJoiner, SidecarTools } from "../source-type.js";

export interface Service {
  type: string;
  name: string;
  /** Where a row has the text that stands in for a missing description. */
  caption: "post" | "title";
}

/** The pages of an export in HTML that take the place of its lists. */
const PAGE = /\/(start_here|index|your_posts\w*|posts_\d+|your_photos|album\/\d+)\.html$/;

const isJson = ({ name }: ExportFile): boolean => extensionOf(name) === "json";

/** Leaves out a source that has pages and no lists, as its files would come in undated, and warns of an export in HTML beside one in JSON. */
function checkFormat({ files }: ListedExport, { name }: Service, joiner: SidecarJoiner): void {
  for (const own of groupBy(files, ({ item }) => item?.folder.root.source).values()) {
    const hasJson = own.some(isJson);
    const page = own.find(({ path }) => PAGE.test(path) && !(hasJson && /\/(start_here|index)\.html$/.test(path)));
    if (!page?.item || page.item.skippedAtScan === "excluded") continue;
    const where = page.item.folder.archive ?? page.item.folder.root.path;
    const message = `The ${name} export in ${printable(where)} is in HTML, which gives no dates, albums or captions.`;
    const nextStep = `Ask ${name} for a new export, with JSON as its format.`;
    const bare = `${nextStep} Until then its files are left out. To take them bare, use "type: archive".`;
    const items = own.flatMap(({ item }) => item ?? []);
    if (hasJson) joiner.warn(message, nextStep, page.item);
    else joiner.leaveOut(items, "inHtml", { message, nextStep: bare, path: where });
  }
}

/** A list and its files can lie in different parts. Of several files with the path, those of the list's own part count. */
function filesAt(path: string, list: string, byName: ReadonlyMap<string, ExportFile[]>): ExportFile[] {
  const found = byName.get(nameOf(path))?.filter((file) => file.path.endsWith(`/${path}`)) ?? [];
  const near = found.filter((file) => isWithin(list, file.path.slice(0, -path.length - 1)));
  return near.length > 0 ? near : found;
}

/** One file can be listed in an album, in a post and as a cover. It is deleted or archived only if all say so. */
function factsOf(rows: readonly MetaRow[], { caption }: Service): Carried {
  const all = rows.map(({ carried }) => carried);
  const merged = withGains(undefined, all) ?? {};
  const uploads = all.flatMap(({ uploaded }) => uploaded ?? []);
  return withoutGaps({
    ...merged,
    uploaded: uploads.length === 0 ? undefined : uploads.reduce((a, b) => Math.min(a, b)),
    description: merged.description ?? rows.find((row) => row[caption] !== undefined)?.[caption],
    trashed: all.every(({ trashed }) => trashed) || undefined,
    archived: all.every(({ archived }) => archived) || undefined,
  });
}

/** Gives the files of Facebook's or Instagram's exports what their posts and albums say. */
export async function joinPosts(service: Service, tools: SidecarTools): Promise<Item[]> {
  const exported = new ListedExport(service.type, tools);
  checkFormat(exported, service, tools.joiner);
  const present = groupBy(exported.files, ({ name }) => name);
  let former: Map<string, ExportFile[]> | undefined;
  const rowsOf = new Map<ExportFile, MetaRow[]>();
  for (const list of await exported.read("meta", isJson)) {
    const missing: string[] = [];
    for (const row of list.content.rows ?? []) {
      const path = row.name.normalize("NFC").replace(/^\.\//, "");
      let files = filesAt(path, list.path, present);
      if (files.length === 0)
        files = filesAt(path, list.path, (former ??= groupBy(exported.former, ({ name }) => name)));
      if (files.length === 0 && !row.carried.trashed) missing.push(path);
      for (const file of files) addTo(rowsOf, file, row);
    }
    exported.warnOfMissing(list, missing, "A large export comes in several zips. Check that all are in the source.");
    await tools.reader.progress.breathe();
  }
  for (const [file, rows] of rowsOf) file.carried = factsOf(rows, service);
  exported.carry();
  return [];
}
