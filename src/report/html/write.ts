import { join } from "node:path/posix";
import type { Session } from "../../engine/session.js";
import { REPORT_MARK } from "../../model/reserved-names.js";
import type { Review } from "../../engine/review/reviewed.js";
import fs from "../../volumes/local/fs.js";
import { writeWhole, writingTo } from "../destination.js";
import { PAGE_FILES, renderDashboard, renderPage } from "./page.js";
import { partScripts } from "./parts.js";
import { writeThumbnails } from "./thumbnails.js";

/** Removes what an earlier report wrote and this one did not. Whatever else lies there is the user's. */
function removeStale(folder: string, isOurs: RegExp, current: ReadonlySet<string>): void {
  if (!fs.lstatSync(folder, { throwIfNoEntry: false })?.isDirectory()) return;
  for (const name of fs.readdirSync(folder)) if (isOurs.test(name) && !current.has(name)) fs.rmSync(join(folder, name));
}

/** Writes the report into `folder`, which must have passed `checkReportDestination`. Gives its first page. */
export async function writeHtmlReport(
  review: Review,
  folder: string,
  mostThumbnails: number,
  session: Session,
): Promise<string> {
  writeWhole(join(folder, REPORT_MARK), [
    '{"format":1,"about":"This folder is a report. `refinery report` may write it anew."}\n',
  ]);
  const thumbnails = await writeThumbnails(review, join(folder, "thumbnails"), mostThumbnails, session);

  const parts = new Set<string>();
  for (const script of partScripts(review, thumbnails)) {
    const name = `part-${parts.size}.js`;
    writeWhole(join(folder, "data", name), [script]);
    parts.add(name);
    await session.progress.breathe();
  }
  for (const [name, { read }] of Object.entries(PAGE_FILES)) writeWhole(join(folder, name), [read()]);
  const dashboard = renderDashboard(review, (file) => thumbnails.get(file)?.replace(/^/, "thumbnails/"));
  writeWhole(join(folder, "index.html"), [renderPage(review, dashboard, { parts: parts.size })]);

  writingTo(folder, () => {
    removeStale(join(folder, "data"), /^part-\d+\.js$/, parts);
    removeStale(join(folder, "thumbnails"), /^[\da-f]{20}\.jpg$/, new Set(thumbnails.values()));
  });
  return join(folder, "index.html");
}
