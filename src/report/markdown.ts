import { groupBy } from "../model/collections.js";
import { nameOf, printable } from "../model/paths.js";
import { counted, formatCount, formatSize } from "../model/quantities.js";
import { CONCERNS, type Review, type ReviewedFile } from "../engine/review/reviewed.js";
import { pathLabeller } from "./labels.js";
import { code, markdownTable } from "./markdown-text.js";
import { CONCERN_WORDS, type Overview, overviewOf, placeOf } from "./overview.js";
import { damageInWords, lossInWords, standingInWords } from "./words.js";

export const MARKDOWN_START = "<!-- refinery report -->";

// With these limits the text stays below the 65,536 characters of a comment on GitHub, whatever the plan.
const MOST_RULES = 15;
const MOST_OPERATIONS = 45;
const MOST_EXAMPLES = 5;
const LONGEST_TEXT = 160;

function short(text: string): string {
  const plain = printable(text).replace(/`{3,}/g, "``…");
  const half = LONGEST_TEXT / 2;
  return code(plain.length > LONGEST_TEXT ? `${plain.slice(0, half)}…${plain.slice(-half)}` : plain);
}

function firstFew<Value>(
  values: readonly Value[],
  most: number,
  line: (value: Value) => string,
  indent = "",
): string[] {
  const rest = values.length > most ? [`… and ${formatCount(values.length - most)} more`] : [];
  return [...values.slice(0, most).map(line), ...rest].map((text) => `${indent}- ${text}`);
}

function headLines(review: Review, { duplicates }: Overview): string[] {
  const { totals, run, config, profile } = review;
  const standing = standingInWords(review);
  const [add, move, trash] = run ? ["added", "moved", "removed"] : ["to add", "to move", "to trash"];
  const changes = [
    `**${formatCount(totals.toAdd)}** ${add}, **${formatCount(totals.toMove)}** ${move}, **${formatCount(totals.toRemove)}** ${trash}.`,
    `${formatSize(totals.bytesToCopy)} ${run ? "copied" : "to copy"}, ${formatSize(totals.bytesFreed)} freed after a purge.`,
  ];
  const found = `${counted(duplicates.files, "duplicate")} in ${counted(duplicates.groups, "group")}.`;
  const name = short(nameOf(config)) + (profile === undefined ? "" : `, profile ${short(profile)}`);
  return [
    MARKDOWN_START,
    `## Refinery ${run ? `run ${run.id} (${run.status})` : "plan"} of ${name}`,
    "",
    ...(standing ? [`> **${standing.title}** ${standing.text}`, ""] : []),
    [...(totals.operations === 0 ? ["**No changes.**"] : changes), ...(duplicates.files > 0 ? [found] : [])].join(" "),
  ];
}

/** A summary for a pull request. */
export function markdownReport(review: Review): string[] {
  const overview = overviewOf(review);
  const label = pathLabeller(review.roots);
  const path = (file: ReviewedFile): string => short(label(placeOf(file)));
  const damaged = (file: ReviewedFile): string => `${path(file)}: ${short(damageInWords(file.about.damage ?? ""))}`;
  const part = (heading: string, lines: string[]): string[] => (lines.length > 0 ? ["", heading, "", ...lines] : []);

  const rules = overview.byRule.slice(0, MOST_RULES);
  const ruleRows = rules.map(({ name, files, bytes }) => [short(name), formatCount(files), formatSize(bytes)]);
  if (overview.byRule.length > MOST_RULES) ruleRows.push([`${overview.byRule.length - MOST_RULES} more`, "", ""]);

  const problems = review.notices.filter(({ level }) => level === "problem");
  const attention = CONCERNS.flatMap((concern) => {
    const [files, { title, about }] = [overview.concerns[concern], CONCERN_WORDS[concern]];
    const heading = `- **${title}: ${formatCount(files.length)}** (${about})`;
    return files.length === 0
      ? []
      : [heading, ...firstFew(files, MOST_EXAMPLES, concern === "broken" ? damaged : path, "  ")];
  });
  if (problems.length > 0) {
    const examples = firstFew(problems, MOST_EXAMPLES, ({ message }) => short(message), "  ");
    attention.unshift(`- **Errors: ${formatCount(problems.length)}**`, ...examples);
  }

  const groups = firstFew(review.groups, MOST_EXAMPLES, ({ keeper, others, savedBytes }) => {
    const why = others[0]?.lostBy ? ` (${short(lossInWords(others[0].lostBy))})` : "";
    return `${formatSize(savedBytes)}: ${path(keeper)} is kept over ${counted(others.length, "other file")}${why}`;
  });

  const byRule = groupBy(
    review.files.filter(({ op }) => op !== "none"),
    ({ rule }) => rule ?? "other",
  );
  const ofEach = review.totals.operations <= MOST_OPERATIONS ? Infinity : Math.floor(MOST_OPERATIONS / rules.length);
  const operation = (file: ReviewedFile): string => {
    const paths = [file.from, file.fate === "remove" ? undefined : file.to].flatMap((each) => each ?? []);
    const why = file.reason === `rule ${file.rule ?? ""}` ? "" : `: ${short(file.reason)}`;
    return `${file.op} ${paths.map((each) => short(label(each))).join(" → ")}${why}`;
  };
  const operations = rules.flatMap(({ name }) =>
    part(short(name), firstFew(byRule.get(name) ?? [], ofEach, operation)),
  );

  return [
    ...headLines(review, overview),
    ...(rules.length > 0 ? ["", ...markdownTable([["Rule", "Files", "Size"], ...ruleRows])] : []),
    ...part("### Needs attention", attention),
    ...part("### Largest duplicates", groups),
    ...(rules.length > 0 ? ["", "<details><summary>Operations</summary>", ...operations, "", "</details>"] : []),
  ].map((line) => `${line}\n`);
}
