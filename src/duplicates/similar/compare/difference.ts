import type { Extras } from "../../../formats/fingerprints/extras.js";
import type { Lead, Likeness } from "../../../formats/fingerprints/fingerprint.js";

/** The difference of two files that no threshold makes similar. */
export const UNLIKE = 99;

/** How the first of two files compares with the second. */
export interface Comparison extends Likeness {
  /** For each of the two files, whether it decoded with errors. */
  glitches?: [boolean, boolean] | undefined;
  /** Those of two pictures that match. */
  extras?: [Extras, Extras] | undefined;
}

export type Leads = Pick<Likeness, "leads" | "trails">;

/** The same, as seen from the second file. */
export function reversed<Some extends Leads>(likeness: Some): Some {
  return { ...likeness, leads: likeness.trails, trails: likeness.leads };
}

/** A lead for the first file if `sign` is above zero, and for the second if it is below. */
export function leadBy(lead: Lead, sign: number): Leads {
  return sign === 0 ? {} : sign > 0 ? { leads: lead } : { trails: lead };
}

/** Sizes that are closer than this share say nothing. */
const SAME_SIZE = 0.05;

/** Of two files with the same detail, one that takes more bytes for it also holds the flaws of the other. */
export function leadBySize(first: number, second: number): Leads {
  return leadBy("size", Math.abs(first - second) > SAME_SIZE * Math.max(first, second) ? second - first : 0);
}
