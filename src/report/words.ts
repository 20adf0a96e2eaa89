import type { Review, Standing } from "../engine/review/reviewed.js";
import { counted } from "../model/quantities.js";
import type { Banner } from "./page/data.js";

/** What a keeper has over a duplicate, where a plan gives only a name from the config. */
const LOSS_WORDS = new Map([
  ["highest-resolution", "it has more pixels"],
  ["highest-bitrate", "it has more detail"],
  ["largest", "it is larger"],
  ["smallest", "it is smaller"],
  ["oldest", "it is older"],
  ["newest", "it is newer"],
  ["clean-name", "its name is not that of a copy"],
  ["readable-name", "its name says more"],
  ["shortest-name", "its name is shorter"],
  ["shortest-path", "its path is shorter"],
  ["source-order", "its source is listed first"],
  ["prefer", "the config prefers it"],
  ["first by path", "they are equal, and it comes first"],
  ["unanswered", "the config asks you to choose"],
]);

/** A remark can follow the name. */
export function lossInWords(lostBy: string): string {
  return lostBy.replace(/^[^,]*/, (name) => LOSS_WORDS.get(name) ?? name);
}

/** The reason of an operation. That of a duplicate has what decided in brackets. */
export function reasonInWords(reason: string): string {
  if (!/^(duplicate of|similar to) /.test(reason)) return reason;
  return reason.replace(/ \(([^()]*)\)(?=; |$)/, (whole, lostBy: string) =>
    lossInWords(lostBy) === lostBy ? whole : ` (kept, as ${lossInWords(lostBy)})`,
  );
}

/** Some decoders put their own name before what they have found. */
export function damageInWords(damage: string): string {
  if (/premature end|truncated|unexpected end|end of (file|stream)/i.test(damage)) return "it ends early";
  return damage.replace(
    /^(Input buffer has corrupt header: )?(Vips\w+|\w*load\w*|\w+2vips): (.*)/i,
    "it does not decode ($3)",
  );
}

let timeFormat: Intl.DateTimeFormat | undefined;

export function timeInWords(time: number): string {
  return (timeFormat ??= new Intl.DateTimeFormat("en-GB", { dateStyle: "long", timeStyle: "short" })).format(time);
}

/** What stands at the top of a plan or a run that no longer speaks of the files as they are. */
export function standingInWords(
  { run, made, standing: own }: Review,
  standing: Standing | undefined = own,
): Banner | undefined {
  if (!standing) return undefined;
  const [what, began] = run
    ? ["run", `It began on ${timeInWords(made)}`]
    : ["plan", `It was made on ${timeInWords(made)}`];
  if (standing.is === "outdated") return { title: "This plan is outdated.", text: `${began}. ${standing.why}` };
  if (standing.is === "incomplete")
    return {
      title: "This plan is not complete.",
      text: `${began}. A new one has ${counted(standing.more, "more change")}.`,
    };
  const asRun = run ? "" : ` It was run ${standing.run}.`;
  const text = `${began}, and was ${standing.is} on ${timeInWords(standing.at)}.${asRun}`;
  return { title: `This ${what} has been ${standing.is}.`, text };
}
