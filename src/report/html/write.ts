import { dirname, join } from "node:path/posix";
import Handlebars from "handlebars";
import type { Session } from "../../engine/session.js";
import { PACKAGE_FOLDER } from "../../model/own-names.js";
import { REPORT_MARK } from "../../model/reserved-names.js";
import type { Review } from "../../engine/review/reviewed.js";
import fs from "../../volumes/local/fs.js";
import { writeWhole, writingTo } from "../destination.js";
import { dashboard } from "./dashboard.js";
import { partScripts } from "./parts.js";
import { writeThumbnails } from "./thumbnails.js";

const template = (name: string): string => fs.readFileSync(join(PACKAGE_FOLDER, "templates/report", name), "utf8");

/** A page that is opened from disk may load no modules, so those of page/ are joined. Their names must not clash. */
function joinModules(file: string, seen = new Set<string>()): string {
  if (seen.size === seen.add(file).size) return "";
  return fs
    .readFileSync(file, "utf8")
    .replace(/^export (\{\s*\};$)?/gm, "")
    .replace(/^import [^;]*? from "(.+)";$/gm, (_, name: string) => joinModules(join(dirname(file), name), seen));
}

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
  const script = joinModules(join(PACKAGE_FOLDER, "dist/report/page/main.js"));
  writeWhole(join(folder, "report.js"), [`(() => {\n"use strict";\n${script}})();\n`]);
  writeWhole(join(folder, "report.css"), [template("report.css")]);
  const render = Handlebars.compile(template("index.hbs"));
  writeWhole(join(folder, "index.html"), [render({ ...dashboard(review, thumbnails), parts: parts.size })]);

  writingTo(folder, () => {
    removeStale(join(folder, "data"), /^part-\d+\.js$/, parts);
    removeStale(join(folder, "thumbnails"), /^[\da-f]{20}\.jpg$/, new Set(thumbnails.values()));
  });
  return join(folder, "index.html");
}
