import { UserError } from "../model/errors.js";
import { printable } from "../model/paths.js";

export function parseRunNumber(text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  if (!/^#?\d+$/.test(text))
    throw new UserError(`"${printable(text)}" is not the number of a run.`, "`refinery history` lists the runs.");
  return Number(text.replace("#", ""));
}
