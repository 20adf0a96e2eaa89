import type { Moment } from "../../model/moment.js";
import { wallTime } from "../../formats/calendar.js";

/** UUIDs and digests hold runs of digits by chance. A digest has a letter after its first digit and before its last. */
const RANDOM_ID = /[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}|(?<![\da-f])(?=[a-f]*\d+[a-f]+\d)[\da-f]{12,}/gi;

/** Facebook and Instagram name a file by several ids, of which the first can look like a day. */
const SOCIAL_ID = /(?<!\d)\d{5,}_\d{12,}(?:_\d+)?_[no](?![a-z])/g;

/** A Unix time in seconds or milliseconds, alone or after the name of an app that is known to use one. */
const UNIX_TIME =
  /^(?:(\d{10})|(?:FB_(?:IMG|VID)_|mmexport|wx_camera_|microMsg\.|line_|IMG_|VID_|Screenshot_)?(\d{13}))(?: ?\(\d+\)|~\d+|-\p{L}+(?:\(\d+\))?)?$/u;
/** Android numbers its media from 1,000,000,000, which as a time is in 2001. */
const EARLIEST_UNIX_TIME = Date.UTC(2005, 0);

const YEAR = String.raw`(?<year>(?:19|20)\d\d)`;
const DAYS = [
  String.raw`${YEAR}(?<gap>[-_. ])(?<month>\d\d)\k<gap>(?<day>\d\d)`,
  String.raw`${YEAR}(?<gap>[-.])(?<month>\d\d?)\k<gap>(?<day>\d\d?)(?!\d)`,
  String.raw`${YEAR}(?<month>\d\d)(?<day>\d\d)`,
  String.raw`${YEAR}[年년] ?(?<month>\d\d?)[月월] ?(?<day>\d\d?)[日일]`,
  String.raw`(?<either>\d\d?)(?<gap>[-_.])(?<other>\d\d?)\k<gap>${YEAR}`,
].map((day) => new RegExp(String.raw`(?<!\d)${day}`, "gu"));

/** What stands between the day and the time: signs, or a short word such as "at", "um" or "à". */
const LINK = String.raw`(?:[-_ T.@,]{1,3}|,? [\p{L}\p{M}. ]{1,10} |_at_)`;
const HALF_DAY = String.raw`(?:[\s_]?([ap])\.?\s?m(?!\p{L}))?`;
const TIMES = [
  String.raw`${LINK}(\d\d?)[-_.:h時时 ](\d\d)[-_.:m分 ](\d\d)(?:\d{3})?(?!\d)${HALF_DAY}`,
  String.raw`${LINK}?(\d\d)(\d\d)(\d\d)(?:\d{3})?(?!\d)`,
].map((time) => new RegExp(`^${time}`, "iu"));
const AFTERNOON = /^\s?(?:오후|下午|午後)/u;
const MORNING = /^\s?(?:오전|上午|午前)/u;

/** Hour, minute and second, from what follows a day. */
function timeIn(rest: string): number[] | undefined {
  const halfBefore = AFTERNOON.test(rest) ? "p" : MORNING.test(rest) ? "a" : undefined;
  const text = rest.replace(AFTERNOON, " ").replace(MORNING, " ");
  for (const pattern of TIMES) {
    const [, hour, minute, second, half = halfBefore] = pattern.exec(text) ?? [];
    if (hour === undefined) continue;
    const hours = half === undefined ? Number(hour) : (Number(hour) % 12) + (half.toLowerCase() === "p" ? 12 : 0);
    return [hours, Number(minute), Number(second)];
  }
  return undefined;
}

/** Year, month and day. With the year last, only a number above 12, or two equal ones, can settle the order. */
function dayIn({ year, month, day, either, other }: Record<string, string | undefined>): number[] | undefined {
  if (either === undefined) return [year, month, day].map(Number);
  const [low = 0, high = 0] = [Number(either), Number(other)].sort((a, b) => a - b);
  return high > 12 || low === high ? [Number(year), low, high] : undefined;
}

function momentAt(match: RegExpExecArray): Moment | undefined {
  const day = dayIn(match.groups ?? {});
  if (!day) return undefined;
  const rest = match.input.slice(match.index + match[0].length);
  const time = timeIn(rest);
  // Digits that run on are a time or part of a longer number. After a gap they may be a counter.
  return (time && wallTime([...day, ...time])) ?? (/^\d/.test(rest) ? undefined : wallTime(day));
}

/** The first date that a file's stem spells out beyond doubt. A day without a time is its midnight. */
export function dateInName(stem: string): Moment | undefined {
  // The shortest date has a year and two more digits, which spares most cameras' counters the search.
  if (!/\d{4}/.test(stem) || !/^(?:\D*\d){6}/.test(stem)) return undefined;
  const [, seconds, milliseconds] = UNIX_TIME.exec(stem) ?? [];
  const instant = Number(milliseconds ?? `${seconds ?? ""}000`);
  if (instant >= EARLIEST_UNIX_TIME) return instant;
  const text = stem.normalize("NFC").replace(RANDOM_ID, "#").replace(SOCIAL_ID, "#");
  const matches = DAYS.flatMap((pattern) => [...text.matchAll(pattern)]).sort((a, b) => a.index - b.index);
  // Digits that one form has taken for a date, even a doubtful one, are not read again in another.
  let end = 0;
  for (const match of matches) {
    const moment = match.index < end ? undefined : momentAt(match);
    if (moment !== undefined) return moment;
    if (match.groups?.either !== undefined) end = match.index + match[0].length;
  }
  return undefined;
}
