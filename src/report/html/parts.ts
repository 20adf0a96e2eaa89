import type { Review, ReviewedFile } from "../../engine/review/reviewed.js";
import { nameOf, nativePath, parentOf } from "../../model/paths.js";
import { pathForConfig } from "../../model/system-paths.js";
import { pathLabeller } from "../labels.js";
import type { PageFile } from "../page/data.js";
import { pack, pageFile, pageGroups } from "./page-files.js";

const FILES_IN_A_PART = 5000;

/** A path as in a URL, whatever bytes it is made of. */
export function urlPath(path: string): string {
  return Buffer.from(nativePath(pathForConfig(path)))
    .toString("latin1")
    .replace(/[^\w./~-]/g, (byte) => `%${byte.charCodeAt(0).toString(16).padStart(2, "0")}`);
}

/** The data of the pages, as scripts: a page that is opened from disk may load those, but may not fetch JSON. */
export function* partScripts(review: Review, thumbnails: ReadonlyMap<ReviewedFile, string>): Generator<string> {
  const label = pathLabeller(review.roots);
  const ids = new Map(review.files.map((file, id) => [file, id]));
  const idOf = (file: ReviewedFile): number => ids.get(file) ?? 0;
  const forPage = (file: ReviewedFile): PageFile => {
    const path = file.path ?? file.about.content?.path;
    const [urlFolder, urlName] = path === undefined ? [] : [parentOf(path), nameOf(path)].map(urlPath);
    const main = file.main && idOf(file.main);
    return pageFile(file, label, { id: idOf(file), main, thumbnail: thumbnails.get(file), urlFolder, urlName });
  };
  for (let start = 0; start < review.files.length; start += FILES_IN_A_PART) {
    const end = start + FILES_IN_A_PART;
    const part = pack(review.files.slice(start, end).map(forPage), pageGroups(review.groups.slice(start, end), idOf));
    // Browsers parse JSON faster than code, and inside a string no name can be anything but text.
    yield `refineryParts.push(JSON.parse(${JSON.stringify(JSON.stringify(part)).replaceAll("<", "\\u003c")}));\n`;
  }
}
