import { type Tags, wordsOf } from "../../model/tags.js";

export const NAMESPACES = {
  rdf: "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
  dc: "http://purl.org/dc/elements/1.1/",
  xmp: "http://ns.adobe.com/xap/1.0/",
  exif: "http://ns.adobe.com/exif/1.0/",
  photoshop: "http://ns.adobe.com/photoshop/1.0/",
  lr: "http://ns.adobe.com/lightroom/1.0/",
  digiKam: "http://www.digikam.org/ns/1.0/",
  Iptc4xmpExt: "http://iptc.org/std/Iptc4xmpExt/2008-02-29/",
};

export interface Property {
  prefix: keyof typeof NAMESPACES;
  name: string;
  /** RDF's form for it, unless it is plain text. `Alt` is one text in several languages. */
  form?: "Alt" | "Bag" | "Seq";
  values: string[];
}

export const isList = ({ form }: Property): boolean => form === "Bag" || form === "Seq";

/** Such as "48,51.5N". */
function coordinate(degrees: number, [positive, negative]: string): string {
  const millionthsOfMinutes = Math.round(Math.abs(degrees) * 60e6);
  const minutes = ((millionthsOfMinutes % 60e6) / 1e6).toFixed(6);
  return `${Math.floor(millionthsOfMinutes / 60e6)},${minutes}${(degrees < 0 ? negative : positive) ?? ""}`;
}

/** A path cannot escape its separator, so a name that has one gets a character that looks the same. */
function pathsOf({ keywords = [], people = [], albums = [] }: Tags, separator: string, lookalike: string): string[] {
  const below = (start: string, names: string[]): string[] =>
    names.map((name) => start + name.replaceAll(separator, lookalike));
  return [...below("", keywords), ...below(`People${separator}`, people), ...below(`Albums${separator}`, albums)];
}

/** The properties in which photo programs look for these tags. */
export function propertiesOf(tags: Tags): Property[] {
  const { taken, position, description, rating, people = [] } = tags;
  const one = (value: string | undefined): string[] => (value === undefined ? [] : [value]);
  const all: Property[] = [
    { prefix: "exif", name: "DateTimeOriginal", values: one(taken) },
    { prefix: "photoshop", name: "DateCreated", values: one(taken) },
    { prefix: "exif", name: "GPSLatitude", values: one(position && coordinate(position[0], "NS")) },
    { prefix: "exif", name: "GPSLongitude", values: one(position && coordinate(position[1], "EW")) },
    { prefix: "xmp", name: "Rating", values: one(rating?.toString()) },
    { prefix: "dc", name: "description", form: "Alt", values: one(description) },
    { prefix: "dc", name: "subject", form: "Bag", values: wordsOf(tags) },
    { prefix: "digiKam", name: "TagsList", form: "Seq", values: pathsOf(tags, "/", "\u2215") },
    { prefix: "lr", name: "hierarchicalSubject", form: "Bag", values: pathsOf(tags, "|", "\u2223") },
    { prefix: "Iptc4xmpExt", name: "PersonInImage", form: "Bag", values: people },
  ];
  return all.filter(({ values }) => values.length > 0);
}

/** Text that XML can hold. It has no way to write most control characters. */
export function asXmlText(text: string): string {
  const lines = text.replace(/\r\n?/g, "\n").replace(/[\p{Cs}\ufffe\uffff]/gu, "\ufffd");
  return lines.replace(/(?![\t\n])\p{Cc}/gu, " ").trim();
}

const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "'": "&#39;" };
const escaped = (text: string): string => asXmlText(text).replace(/[&<>"']/g, (each) => ENTITIES[each] ?? each);

function linesOf({ prefix, name, form, values }: Property): string[] {
  const tag = `${prefix}:${name}`;
  if (!form) return [`<${tag}>${escaped(values[0] ?? "")}</${tag}>`];
  const language = form === "Alt" ? ' xml:lang="x-default"' : "";
  const items = values.map((value) => `  <rdf:li${language}>${escaped(value)}</rdf:li>`);
  return [`<${tag}>`, ` <rdf:${form}>`, ...items, ` </rdf:${form}>`, `</${tag}>`];
}

/** An element that declares all its prefixes, and so fits into any packet. All of a packet's must agree in `about`. */
export function descriptionOf(properties: readonly Property[], about = ""): string {
  const prefixes = new Set(["rdf" as const, ...properties.map(({ prefix }) => prefix)]);
  const declarations = [...prefixes].map((prefix) => `\n    xmlns:${prefix}="${NAMESPACES[prefix]}"`).join("");
  const body = properties.flatMap(linesOf).map((line) => `   ${line}\n`);
  return `  <rdf:Description rdf:about="${escaped(about)}"${declarations}>\n${body.join("")}  </rdf:Description>\n`;
}

export function sidecarText(tags: Tags): string {
  return (
    '<?xpacket begin="\ufeff" id="W5M0MpCehiHzreSzNTczkc9d"?>\n' +
    '<x:xmpmeta xmlns:x="adobe:ns:meta/" x:xmptk="Refinery">\n' +
    ` <rdf:RDF xmlns:rdf="${NAMESPACES.rdf}">\n${descriptionOf(propertiesOf(tags))} </rdf:RDF>\n` +
    '</x:xmpmeta>\n<?xpacket end="w"?>\n'
  );
}
