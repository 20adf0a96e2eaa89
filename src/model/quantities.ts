const SIZE_PREFIXES = "kmgtp";

/** Reads "5MB", "1.5 GiB" or a plain count of bytes. KB is 1000 bytes and KiB is 1024. */
export function parseSize(text: string | number): number | undefined {
  const match = /^(\d+(?:\.\d+)?|\.\d+)\s*(?:([kmgtp])(i)?)?(?:b|bytes?)?$/i.exec(String(text).trim());
  if (!match) return undefined;
  const [, amount, prefix, binary] = match;
  const power = prefix === undefined ? 0 : SIZE_PREFIXES.indexOf(prefix.toLowerCase()) + 1;
  return Math.round(Number(amount) * (binary === undefined ? 1000 : 1024) ** power);
}

const DAY = 86_400;
const SECONDS_BY_UNIT: [RegExp, number][] = [
  [/^(s|secs?|seconds?)$/, 1],
  [/^(mins?|minutes?)$/, 60],
  [/^(h|hrs?|hours?)$/, 3600],
  [/^(d|days?)$/, DAY],
  [/^(w|wks?|weeks?)$/, 7 * DAY],
  [/^(mos?|months?)$/, 30.4375 * DAY],
  [/^(y|yrs?|years?)$/, 365.25 * DAY],
];

/** Reads "30d" or "2 years" as seconds. A bare number other than 0 is not read, nor is "6m", which many mean as months. */
export function parseAge(text: string | number): number | undefined {
  const [, amount, unit = ""] = /^(\d+(?:\.\d+)?)\s*([a-z]*)$/.exec(String(text).trim().toLowerCase()) ?? [];
  if (amount === "0" && unit === "") return 0;
  const seconds = SECONDS_BY_UNIT.find(([pattern]) => pattern.test(unit))?.[1];
  return seconds === undefined ? undefined : Number(amount) * seconds;
}

/** Like `parseAge`, for lengths of time that are seconds unless they say otherwise. */
export function parseSeconds(text: string | number): number | undefined {
  return parseAge(String(text).replace(/(?<=[\d ])m\s*$/, "min")) ?? parseAge(`${text}s`);
}

export function formatSize(bytes: number): string {
  if (bytes < 1000) return `${Math.round(bytes)} B`;
  const power = Math.min(Math.floor(Math.log10(bytes * 1.0005) / 3), SIZE_PREFIXES.length);
  const amount = bytes / 1000 ** power;
  return `${amount.toFixed(amount < 99.95 ? 1 : 0)} ${"kMGTP".charAt(power - 1)}B`;
}

export function formatSeconds(seconds: number): string {
  if (seconds < 59.5) return `${seconds < 9.95 ? seconds.toFixed(1) : Math.round(seconds)} s`;
  const minutes = Math.round(seconds / 60);
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export function formatCount(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ",");
}

/** "1 file", "2,000 files". */
export function counted(count: number, singular: string, plural = `${singular}s`): string {
  return `${formatCount(count)} ${count === 1 ? singular : plural}`;
}
