import { join } from "node:path/posix";
import Handlebars from "handlebars";
import type { Review } from "../../engine/review/reviewed.js";
import { obtain } from "../../model/collections.js";
import { PACKAGE_FOLDER } from "../../model/own-names.js";
import { printable } from "../../model/paths.js";
import { readFileSync } from "../../volumes/local/fs.js";
import { titleOf } from "../overview.js";
import { standingInWords } from "../words.js";
import { dashboard } from "./dashboard.js";
import { urlPath } from "./parts.js";

const shipped = (path: string): string => readFileSync(join(PACKAGE_FOLDER, path), "utf8");
const STYLES = ["base", "dashboard", "lists", "viewer", "actions"];

/** What a page loads beside its data. */
export const PAGE_FILES = {
  "report.js": { type: "text/javascript", read: () => shipped("dist/report/page.js") },
  "report.css": {
    type: "text/css",
    read: () => STYLES.map((name) => shipped(`templates/report/${name}.css`)).join("\n"),
  },
};

const templates = new Map<string, Handlebars.TemplateDelegate>();

function render(name: string, values: object): string {
  return obtain(templates, name, () => Handlebars.compile(shipped(`templates/report/${name}.hbs`)))(values);
}

export function renderDashboard(...values: Parameters<typeof dashboard>): string {
  return render("dashboard", dashboard(...values));
}

/** A report has its data in so many `parts`. A served page asks for it at `home`. */
export function renderPage(review: Review, dashboardHtml: string, from: { parts: number } | { home: string }): string {
  const isServed = "home" in from;
  return render("index", {
    ...from,
    dashboard: dashboardHtml,
    title: printable(titleOf(review)),
    isRun: review.run !== undefined,
    isLive: isServed && review.run === undefined,
    standing: standingInWords(review),
    hasAlbums: review.files.some(({ about }) => about.albums?.length),
    config: isServed ? undefined : urlPath(review.config),
    profile: review.profile,
  });
}
