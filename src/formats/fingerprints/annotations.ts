import { EXIF_DIRECTORY, mainDirectoryOf } from "../media/exif.js";
import { fieldText, isCaption } from "../media/findings.js";
import { iptcEntries } from "../media/iptc.js";
import { Damage, type Region } from "../media/region.js";
import { ownPart, propertiesOf, propertyPattern } from "../media/xmp.js";
import type { Extras } from "./extras.js";

/** Something that a person has written into a file, and that no fact shows. */
export type Annotation = [kind: "captions" | "credits" | "marks", text: string];

type Table<Field> = Record<Annotation[0], readonly Field[]>;

const words = (text: string): string[] => text.split(" ");

/** Each program has a namespace of its own for these, so they go by their names alone. */
const XMP: Table<string> = {
  captions: words(
    "title description subject Headline Keywords hierarchicalSubject TagsList LastKeywordXMP LastKeywordIPTC categories " +
      "keywords CatalogSets Category SupplementalCategories PersonInImage PersonDisplayName People Event Location " +
      "Sublocation City State Country notes caption Instructions UserComment ImageDescription logComment comment " +
      "AltTextAccessibility ExtDescrAccessibility",
  ),
  credits: words("creator rights author Artist Copyright Credit UsageTerms"),
  marks: words("Label ColorLabel PickLabel ColorClass colorlabels Tagged tagged good pick Urgency rating"),
};
const XMP_PROPERTIES = propertyPattern([...Object.values(XMP).flat(), "Name", "Rating"].join("|"));
/** Names that mean something else in other namespaces. */
const XMP_WITH_PREFIX: Table<string> = { captions: ["mwg-rs:Name"], credits: [], marks: ["MicrosoftPhoto:Rating"] };
const IPTC: Table<number> = {
  captions: [5, 15, 20, 25, 40, 90, 92, 95, 101, 105, 120],
  credits: [80, 110, 116],
  marks: [],
};
const EXIF: Table<number> = { captions: [0x9c9f], credits: [0x13b, 0x8298, 0x9c9d], marks: [] };
const FIRST_OF_WINDOWS = 0x9c9b;
const USER_COMMENT = 0x9286;
const MOST_BYTES = 64 * 1024;
/** What programs write for a mark that is not set. */
const UNSET = /^(0|false|none)$/i;

function annotation<Field>(table: Table<Field>, field: Field, text: () => string): Annotation[] {
  const kind = (Object.keys(table) as Annotation[0][]).find((each) => table[each].includes(field));
  return kind ? [[kind, text().trim()]] : [];
}

/** A block that is damaged has none. */
export function unlessDamaged(read: () => Annotation[]): Annotation[] {
  try {
    return read();
  } catch (error) {
    if (error instanceof Damage) return [];
    throw error;
  }
}

export function annotationsInXmp(packet: string): Annotation[] {
  return [...propertiesOf(ownPart(packet), XMP_PROPERTIES)]
    .flatMap(([prefix, name, value]) =>
      [...annotation(XMP, name, () => value), ...annotation(XMP_WITH_PREFIX, `${prefix}:${name}`, () => value)].map(
        ([kind, text]): Annotation => [kind, kind === "marks" && !UNSET.test(text) ? `${name} ${text}` : text],
      ),
    )
    .filter(([kind, text]) => kind !== "marks" || !UNSET.test(text));
}

export function annotationsInIptc(block: Region): Annotation[] {
  return [...iptcEntries(block)].flatMap(([entry, bytes]) => annotation(IPTC, entry, () => fieldText(bytes)));
}

/** Eight bytes name the comment's encoding. Cameras fill the field with numbers of their own, and name none. */
function userComment(field: Region | undefined, isLittle: boolean): string {
  const [encoding, bytes] = [field?.ascii(0, 8) ?? "", field?.upTo(8, MOST_BYTES) ?? Buffer.alloc(0)];
  if (encoding.startsWith("ASCII")) return fieldText(bytes);
  if (!encoding.startsWith("UNICODE")) return "";
  return new TextDecoder(isLittle ? "utf-16le" : "utf-16be").decode(bytes).replaceAll("\0", "").trim();
}

export function annotationsInExif(block: Region): Annotation[] {
  const main = mainDirectoryOf(block);
  const textOf = (tag: number): string =>
    tag < FIRST_OF_WINDOWS
      ? main.text(tag)
      : (main.data(tag)?.upTo(0, MOST_BYTES).toString("utf16le").replaceAll("\0", "") ?? "");
  const tags = Object.values(EXIF).flat();
  return [
    ...tags.flatMap((tag) => annotation(EXIF, tag, () => textOf(tag))),
    ...main
      .children(EXIF_DIRECTORY)
      .map((shot): Annotation => ["captions", userComment(shot.data(USER_COMMENT), shot.isLittle)]),
  ];
}

/** Sorts them by kind, without what cameras write where nobody has typed anything. */
export function extrasOfAnnotations(all: readonly Annotation[]): Pick<Extras, Annotation[0]> {
  const ofKind = (wanted: Annotation[0]): string[] => [
    ...new Set(all.flatMap(([kind, text]) => (kind === wanted && isCaption(text) ? text : []))),
  ];
  return { captions: ofKind("captions"), credits: ofKind("credits"), marks: ofKind("marks") };
}
