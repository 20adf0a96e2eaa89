import { counted, formatSize } from "../../model/quantities.js";
import type { PageFile } from "./data.js";
import { library } from "./library.js";
import { capitalized, endingOf } from "./words.js";

/** A member of a group, with its number there. */
export type Copy = [file: PageFile, number: number];

const EARTH_RADIUS = 6_371_000;
const PERIODS = [
  ["year", 365 * 86_400],
  ["day", 86_400],
  ["hour", 3600],
  ["minute", 60],
  ["second", 1],
] as const;

const factor = (ratio: number): string =>
  ratio >= 1.95
    ? `${Number(ratio.toFixed(ratio < 10 ? 1 : 0))} times as many`
    : `${Math.round(100 * ratio - 100)}% more`;

function timeApart(a: string, b: string): string {
  const [first = 0, second = 0] = [a, b].map((text) =>
    Date.parse(text.length > 7 ? `${text.replace(" ", "T")}Z` : text),
  );
  const seconds = Math.abs(first - second) / 1000;
  const [unit, length] = PERIODS.find(([, each]) => seconds >= each) ?? ["second", 1];
  return a.length === b.length
    ? `Their dates are ${counted(Math.round(seconds / length), unit)} apart.`
    : "One has a more exact date.";
}

function distanceApart(a: string, b: string): string {
  const [lat = 0, lon = 0, otherLat = 0, otherLon = 0] = `${a},${b}`
    .split(",")
    .map((degrees) => (Number(degrees) * Math.PI) / 180);
  const half = (angle: number): number => Math.sin(angle / 2) ** 2;
  const chord = Math.sqrt(half(lat - otherLat) + Math.cos(lat) * Math.cos(otherLat) * half(lon - otherLon));
  const metres = 2 * EARTH_RADIUS * Math.asin(Math.min(1, chord));
  return `Their places are ${metres < 1000 ? `${Math.round(metres)} m` : `${Math.round(metres / 1000)} km`} apart.`;
}

const companionEndings = (file: PageFile): string | undefined =>
  library
    .companionsOf(file)
    .map(({ name }) => endingOf(name)?.toUpperCase())
    .sort()
    .join(", ") || undefined;

interface Trait {
  of: (file: PageFile) => string | undefined;
  /** Follows "Only copy 1". */
  only: (file: PageFile) => string;
  /** For two that both have it. Without it, they say nothing. */
  differ?: (a: string, b: string) => string;
}

const against = (what: string) => (a: string, b: string) => `${what}: ${a} against ${b}.`;

const TRAITS: Trait[] = [
  { of: ({ damage }) => damage, only: ({ damage = "" }) => `is broken: ${damage}` },
  { of: ({ duration }) => duration, only: () => "has a length", differ: against("They differ in length") },
  { of: ({ taken }) => taken, only: () => "has a date", differ: timeApart },
  {
    of: ({ exposure }) => exposure,
    only: () => "says how it was exposed",
    differ: against("They were exposed differently"),
  },
  {
    of: ({ position }) => position,
    only: ({ place }) => `has a place${place ? ` (${place})` : ""}`,
    differ: distanceApart,
  },
  { of: ({ camera }) => camera, only: () => "names its camera", differ: against("They are from different cameras") },
  { of: ({ description }) => description, only: () => "has a caption", differ: () => "Their captions differ." },
  { of: ({ people }) => people, only: () => "names people" },
  { of: companionEndings, only: (file) => `has companions (${companionEndings(file) ?? ""})` },
];

/** What sets two copies apart, the weightiest first. */
export function differences(one: Copy, other: Copy, areIdentical: boolean): string[] {
  const [[a], [b]] = [one, other];
  const more = (amountOf: (file: PageFile) => number, what: string, textOf: (file: PageFile) => string): string[] => {
    const [[larger, number], [smaller]] = amountOf(a) >= amountOf(b) ? [one, other] : [other, one];
    const ratio = amountOf(larger) / amountOf(smaller);
    if (!(ratio >= 1.01 && ratio < Infinity)) return [];
    return [`Copy ${number} has ${factor(ratio)} ${what}: ${textOf(larger)} against ${textOf(smaller)}.`];
  };
  const pixelsOf = ({ pixels = "0" }: PageFile): number =>
    pixels.split(" × ").reduce((all, side) => all * Number(side), 1);
  const formatOf = ({ mime = "" }: PageFile): string => mime.replace(/^.*\/(x-)?/, "").toUpperCase();
  const ofTraits = TRAITS.flatMap(({ of, only, differ }) => {
    const [own, others] = [of(a), of(b)];
    if (own === others) return [];
    if (own !== undefined && others !== undefined) return differ?.(own, others) ?? [];
    const [file, number] = own === undefined ? other : one;
    return `Only copy ${number} ${only(file)}.`;
  });
  if (areIdentical) return ["They are identical, byte for byte.", ...ofTraits];
  const found = [
    ...more(pixelsOf, "pixels", ({ pixels = "" }) => pixels),
    ...ofTraits,
    ...(formatOf(a) === formatOf(b) ? [] : [against("They differ in format")(formatOf(a), formatOf(b))]),
    ...more(
      ({ size }) => size,
      "bytes",
      ({ size }) => formatSize(size),
    ),
  ];
  return found.length > 0 ? found.map(capitalized) : ["Their bytes differ, but not their size, date or place."];
}
