import { SaxesParser, type SaxesTagNS } from "saxes";
import type { TagEdit } from "../../model/tags.js";
import { descriptionOf, isList, NAMESPACES, type Property, propertiesOf, sidecarText } from "./xmp-properties.js";

// A sidecar holds other programs' work, such as faces and the steps of an edit. So it is never written out anew:
// single properties are cut out of its text, and new ones are put in.

interface Span {
  start: number;
  end: number;
}

interface Found extends Span {
  values: string[];
}

interface Packet {
  /** By namespace and name. */
  properties: Map<string, Found[]>;
  about: string;
  /** Where a description can be put in, and what must stand around it. */
  gap?: Span & { before: string; after: string };
}

const isRdf = (tag: SaxesTagNS | undefined, name: string): boolean => tag?.uri === NAMESPACES.rdf && tag.local === name;
const ATTRIBUTE = /\s+([^\s=]+)\s*=\s*("[^"]*"|'[^']*')/g;

function parse(text: string): Packet {
  const packet: Packet = { properties: new Map(), about: "" };
  const parser = new SaxesParser({ xmlns: true });
  const open: SaxesTagNS[] = [];
  let property: (Found & { tag: SaxesTagNS }) | undefined;
  let content = "";
  const startOfTag = (): number => text.lastIndexOf("<", parser.position - 1);
  const note = ({ uri, local }: { uri: string; local: string }, found: Found): unknown =>
    packet.properties.set(uri + local, [...(packet.properties.get(uri + local) ?? []), found]);
  const noteAttributes = ({ attributes }: SaxesTagNS, start: number): void => {
    for (const { 0: all, 1: name = "", index } of text.slice(start, parser.position).matchAll(ATTRIBUTE)) {
      const attribute = attributes[name];
      if (attribute?.local === "about") packet.about ||= attribute.value;
      const values = [attribute?.value.trim() ?? ""].filter(Boolean);
      if (attribute) note(attribute, { start: start + index, end: start + index + all.length, values });
    }
  };

  parser.on("opentag", (tag) => {
    if (isRdf(open.at(-1), "RDF")) noteAttributes(tag, startOfTag());
    else if (isRdf(open.at(-2), "RDF")) property = { tag, start: startOfTag(), end: 0, values: [] };
    open.push(tag);
    content = "";
  });
  for (const event of ["text", "cdata"] as const) parser.on(event, (piece) => (content += piece));
  parser.on("closetag", (tag) => {
    const end = parser.position;
    open.pop();
    if (content.trim() !== "") property?.values.push(content.trim());
    content = "";
    if (property?.tag === tag) {
      const start = text.slice(0, property.start).trimEnd().length;
      note(tag, { start, end, values: property.values });
      property = undefined;
    } else if (isRdf(tag, "RDF") && tag.isSelfClosing) {
      packet.gap ??= { start: end - "/>".length, end, before: ">\n", after: `</${tag.name}>` };
    } else if (isRdf(tag, "RDF")) packet.gap ??= { start: startOfTag(), end: startOfTag(), before: "", after: "" };
  });
  parser.write(text).close();
  return packet;
}

const keyOf = ({ prefix, name }: Property): string => NAMESPACES[prefix] + name;

/** The text of a sidecar after an edit. It replaces no value but those in `drop`. It throws if the text is no XMP. */
export function editXmp(text: string, { drop, put }: TagEdit): string {
  if (text.trim() === "") return sidecarText(put);
  const { properties, about, gap } = parse(text);
  if (!gap) throw new Error("it holds no XMP");
  const [dropped, added] = [propertiesOf(drop), propertiesOf(put)];
  const valuesIn = (list: Property[], key: string): string[] => list.find((each) => keyOf(each) === key)?.values ?? [];
  const cuts: (Span & { text?: string })[] = [];
  const written: Property[] = [];
  for (const [key, property] of new Map([...dropped, ...added].map((each) => [keyOf(each), each]))) {
    const found = properties.get(key) ?? [];
    const [present, leaving, coming] = [
      found.flatMap(({ values }) => values),
      valuesIn(dropped, key),
      valuesIn(added, key),
    ];
    if (!isList(property) && present.length > 0 && leaving.length === 0) continue;
    // Somebody has translated it, and so made it their own.
    if (property.form === "Alt" && new Set(present).size > 1) continue;
    const staying = isList(property) ? present.filter((value) => !leaving.includes(value)) : [];
    const values = [...new Set([...staying, ...coming])];
    cuts.push(...found);
    if (values.length > 0) written.push({ ...property, values });
  }
  if (written.length > 0) cuts.push({ ...gap, text: gap.before + descriptionOf(written, about) + gap.after });
  const edited = cuts
    .sort((a, b) => b.start - a.start)
    .reduce((whole, cut) => whole.slice(0, cut.start) + (cut.text ?? "") + whole.slice(cut.end), text);
  // It is saved as UTF-8, whatever it was.
  return edited.replace(/^(<\?xml [^>]*encoding=)(["'])(?!utf-8)[^"']*\2/i, '$1"UTF-8"');
}
