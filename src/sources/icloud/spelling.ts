import type { ICloudList } from "../../formats/exports/icloud-lists.js";
import { addTo } from "../../model/collections.js";
import { foldText } from "../../model/paths.js";
import type { List, ListedExport } from "../lists.js";

/** What is left of a name in any code page. A spreadsheet writes "?" for each letter that its own lacks. */
const outlineOf = (name: string): string => name.replace(/[^ -~]/g, "?").toLowerCase();

/**
 * Puts right the names in lists that were saved in a code page, which a few letters cannot tell for sure.
 * A name that no file has means the only file that agrees with it in all its plain letters.
 */
export function withTrueNames(lists: List<ICloudList>[], exported: ListedExport): List<ICloudList>[] {
  const isInDoubt = ({ isInCodePage, rows = [] }: ICloudList): boolean =>
    isInCodePage === true || rows.some(({ name }) => name.includes("?"));
  if (!lists.some(({ content }) => isInDoubt(content))) return lists;
  const names = new Set([...exported.files, ...exported.former].map(({ name }) => name));
  const known = new Set([...names].map(foldText));
  const byOutline = new Map<string, string[]>();
  for (const name of names)
    for (const outline of new Set([name, name.normalize("NFD")].map(outlineOf))) addTo(byOutline, outline, name);
  return lists.map((list) => {
    const { content } = list;
    if (!isInDoubt(content)) return list;
    const listed = new Set(content.rows?.map(({ name }) => foldText(name)));
    const rows = (content.rows ?? []).map((row) => {
      if (known.has(foldText(row.name)) || !(content.isInCodePage ?? row.name.includes("?"))) return row;
      const [name, other] = byOutline.get(outlineOf(row.name))?.filter((each) => !listed.has(foldText(each))) ?? [];
      return name !== undefined && other === undefined ? { ...row, name } : row;
    });
    return { ...list, content: { ...content, rows } };
  });
}
