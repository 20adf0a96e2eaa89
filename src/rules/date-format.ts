import { isRough, type WallTime } from "../model/moment.js";

const MONTHS = "January February March April May June July August September October November December".split(" ");

const monthName = (time: WallTime): string => MONTHS[Number(time.slice(5, 7)) - 1] ?? "";
const unpadded = (digits: string): string => String(Number(digits));

export const DATE_TOKENS: Record<string, (time: WallTime) => string> = {
  YYYY: (time) => time.slice(0, 4),
  YY: (time) => time.slice(2, 4),
  MMMM: monthName,
  MMM: (time) => monthName(time).slice(0, 3),
  MM: (time) => time.slice(5, 7),
  M: (time) => unpadded(time.slice(5, 7)),
  DD: (time) => time.slice(8, 10),
  D: (time) => unpadded(time.slice(8, 10)),
  HH: (time) => time.slice(11, 13),
  mm: (time) => time.slice(14, 16),
  ss: (time) => time.slice(17, 19),
  Q: (time) => String(Math.ceil(Number(time.slice(5, 7)) / 3)),
};

// Text in brackets is literal. Any other run of one letter is a token, but for the T of ISO 8601.
const PIECE = /\[([^\]]*)\]|(?!T)([A-Za-z])\2*/g;

export function unknownDateTokens(format: string): string[] {
  return [...format.matchAll(PIECE)]
    .filter(([piece, literal]) => literal === undefined && !Object.hasOwn(DATE_TOKENS, piece))
    .map(([piece]) => piece);
}

/** How much of a wall-clock time each token needs, by its letter. */
const NEEDED_LENGTH: Record<string, number> = { Y: 4, Q: 7, M: 7 };

/** Gives `undefined` if the format asks for more than is known of a rough date. */
export function formatDate(time: WallTime, format: string): string | undefined {
  const isUnknown = ([, , letter]: RegExpExecArray): boolean =>
    letter !== undefined && (NEEDED_LENGTH[letter] ?? Infinity) > time.length;
  if (isRough(time) && [...format.matchAll(PIECE)].some(isUnknown)) return undefined;
  return format.replace(PIECE, (piece, literal?: string) => literal ?? DATE_TOKENS[piece]?.(time) ?? piece);
}
