import { pathToFileURL } from "node:url";
import { reviewNewPlan, reviewRun, reviewSavedPlan } from "../engine/review/review.js";
import { UserError } from "../model/errors.js";
import { extensionOf } from "../model/paths.js";
import type { Review } from "../engine/review/reviewed.js";
import { resolvePath, systemPath } from "../model/system-paths.js";
import { checkReportDestination, writeWhole } from "../report/destination.js";
import { markdownReport } from "../report/markdown.js";
import { csvReport, jsonReport } from "../report/tables.js";
import { readPlanFile } from "../store/plan-file.js";
import { shortPath, style } from "../terminal/style.js";
import { existsSync } from "../volumes/local/fs.js";
import type { Invocation } from "./invocation.js";
import { parseRunNumber } from "./run-number.js";

const AS_TEXT = { md: markdownReport, csv: csvReport, json: jsonReport };
type Format = "html" | keyof typeof AS_TEXT;
type Flags = { format?: Format; thumbnails: number };

const USUAL_FOLDER = "refinery-report";

function formatOf({ format, json, out = "" }: Invocation<Flags>["flags"]): Format {
  if (json && format !== undefined && format !== "json")
    throw new UserError(`--json and --format ${format} ask for different things.`, "Leave one of them out.");
  const extension = json ? "json" : extensionOf(out);
  return format ?? (Object.hasOwn(AS_TEXT, extension) ? (extension as Format) : "html");
}

async function review({ flags, args: [subject], session, loadSettings }: Invocation<Flags>): Promise<Review> {
  if (subject === undefined) return reviewNewPlan(await loadSettings(), session);
  if (/^#?\d+$/.test(subject) && !existsSync(subject))
    return reviewRun(await loadSettings(), session, parseRunNumber(subject) ?? 0);
  const plan = readPlanFile(subject);
  const { config, profile } = plan.header;
  const options = { file: flags.config ?? config, profile: flags.profile ?? profile };
  return reviewSavedPlan(plan, async () => (await import("../config/load.js")).loadSettings(options), session);
}

export async function run(invocation: Invocation<Flags>): Promise<number> {
  const { flags, terminal, session } = invocation;
  const format = formatOf(flags);
  if (format !== "html" && flags.out === undefined) {
    await terminal.write(AS_TEXT[format](await review(invocation)));
    return 0;
  }
  const out = resolvePath(flags.out ?? USUAL_FOLDER);
  checkReportDestination(out, format === "html");
  // The scan knows a folder by its mark, wherever it is moved to.
  if (format === "html") session.outputs = session.outputs?.filter((path) => path !== out);
  const reviewed = await review(invocation);
  if (format !== "html") {
    writeWhole(out, AS_TEXT[format](reviewed));
    await terminal.print([`${style.green("Wrote")} ${shortPath(out)}.`]);
    return 0;
  }
  const { writeHtmlReport } = await import("../report/html/write.js");
  const page = await writeHtmlReport(reviewed, out, flags.thumbnails, session);
  await terminal.print([
    `${style.green("Wrote")} the report. Open ${style.bold(pathToFileURL(systemPath(page)).href)}`,
  ]);
  return 0;
}
