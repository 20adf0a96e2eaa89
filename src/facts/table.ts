import type { Origin } from "../model/catalog.js";
import type { UserError } from "../model/errors.js";
import type { Clock } from "./clock.js";
import { Cost, type FactDefinition, type FactValue } from "./definition.js";
import { ALBUM_FACTS } from "./families/album.js";
import { BROKEN_FACTS } from "./families/broken.js";
import { DATE_FACTS } from "./families/dates.js";
import { DIGEST_FACTS } from "./families/digest.js";
import { DOCUMENT_FACTS } from "./families/document.js";
import { FILE_FACTS } from "./families/file.js";
import { FOLDER_FACTS } from "./families/folder.js";
import { MEDIA_FACTS, TAG_FACTS } from "./families/media.js";
import { MY_FACTS } from "./families/my.js";
import { PLACE_FACTS } from "./families/place.js";
import { EXPORT_FACTS } from "./families/exports.js";
import { TEXT_FACTS } from "./families/text.js";
import { TYPE_FACTS } from "./families/type.js";

const FAMILIES = {
  ...FILE_FACTS,
  ...DIGEST_FACTS,
  ...TYPE_FACTS,
  ...FOLDER_FACTS,
  ...DATE_FACTS,
  ...MEDIA_FACTS,
  ...BROKEN_FACTS,
  ...TAG_FACTS,
  ...ALBUM_FACTS,
  ...PLACE_FACTS,
  ...EXPORT_FACTS,
  ...TEXT_FACTS,
  ...DOCUMENT_FACTS,
  ...MY_FACTS,
};

export type FactName = keyof typeof FAMILIES;

/** Every fact that rules and layouts can use. The schema and the manual's table are made from this, in this order. */
export const FACTS: Record<FactName, FactDefinition> = FAMILIES;

export function isContentFact(name: FactName): boolean {
  return FACTS[name].cost >= Cost.text;
}

/** Gives one file's facts. A date is a `Moment`; a fact that the file lacks is `undefined`. `member` is the NAME of `my.NAME`. */
export type Facts = (name: FactName, member?: string) => FactValue | undefined;

/** What conditions and layouts see of one file. */
export interface Subject {
  /** It waits for a reading and can ask for no other, so all further work on it would be thrown away. */
  readonly isStuck?: boolean;
  facts: Facts;
  clock: Clock;
  /** Whether its own date is the result of a `shift`, which Refinery wrote and another program has copied. */
  isShifted?(): boolean;
  /** Values that are not the file's own: `match.NAME` from a condition, `album` in a view. */
  extras: Record<string, string>;
  /** The place that gives it its `path` and `name`, if that is not where it lies. */
  readonly origin?: Origin | undefined;
  /** Leaves the file out of the plan, as a test of it has run into a limit. Without it, that error is thrown. */
  readonly giveUp?: ((error: UserError) => void) | undefined;
}

/** Where each part lies in a `WallTime`. */
export const DATE_PARTS = { year: [0, 4], month: [5, 7], day: [8, 10] } as const;
type DatePart = keyof typeof DATE_PARTS;

/** A fact as users name it: `size`, or a part of a date such as `taken.year`. */
export interface FactReference extends FactDefinition {
  fact: FactName;
  part?: DatePart;
  /** The NAME of `my.NAME`. */
  member?: string;
}

export const FACT_REFERENCES: ReadonlyMap<string, FactReference> = new Map(
  (Object.keys(FACTS) as FactName[]).flatMap((fact): [string, FactReference][] => {
    if (fact === "my") return [];
    const whole: FactReference = { fact, ...FACTS[fact] };
    const parts = whole.type === "date" ? (Object.keys(DATE_PARTS) as DatePart[]) : [];
    return [
      [fact, whole],
      ...parts.map((part): [string, FactReference] => [
        `${fact}.${part}`,
        { ...whole, type: "number", part, about: `The ${part} of \`${fact}\`.` },
      ]),
    ];
  }),
);

/** What a name in a config stands for. Any name under `my.` passes, whether or not the config sets it. */
export function referenceTo(name: string): FactReference | undefined {
  const known = FACT_REFERENCES.get(name);
  if (known) return known;
  const member = /^my\.([\p{L}_][\p{L}\d_-]*)$/u.exec(name)?.[1];
  return member === undefined ? undefined : { fact: "my", member, ...FACTS.my };
}
