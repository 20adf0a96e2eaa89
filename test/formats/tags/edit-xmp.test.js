import { expect, test } from "vitest";
import { readMedia } from "../../../dist/formats/media/read-media.js";
import { editXmp } from "../../../dist/formats/tags/edit-xmp.js";

const RDF = 'xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#"';
const packet = (inside) => `<x:xmpmeta xmlns:x="adobe:ns:meta/">\r\n<r:RDF ${RDF}>${inside}</r:RDF></x:xmpmeta>`;
const described = (attributes, elements = "") =>
  packet(
    `<r:Description r:about="uuid:1" xmlns:d="http://purl.org/dc/elements/1.1/" xmlns:o="urn:other" xmlns:xap="http://ns.adobe.com/xap/1.0/" ${attributes}>${elements}</r:Description>`,
  );
const put = (text, tags, drop = {}) => editXmp(text, { put: tags, drop });

function read(text) {
  const bytes = Buffer.from(text);
  return readMedia({ size: bytes.length, read: (at, length) => bytes.subarray(at, at + length) });
}

test("all that is not touched keeps its very text", () => {
  const others = "<o:faces r:parseType='Resource'><d:description>A face 🙂</d:description></o:faces><!-- <note> -->";
  const before = described("o:a='1 > 0' xap:Rating='0'", others);
  const after = put(before, { description: "New", rating: 5 });
  expect(after.replace(/ {2}<rdf:Description rdf:about="uuid:1".*<\/rdf:Description>\n/s, "")).toBe(before);
  expect(after).toContain('"x-default">New<');
  expect(after).not.toContain("xmp:Rating");
});

test("what is dropped goes, as an attribute or an element, and an empty value is filled", async () => {
  const lists =
    "<d:subject><r:Bag><r:li>a &amp; b</r:li><r:li><![CDATA[<c>]]></r:li><r:li>old</r:li></r:Bag></d:subject>";
  const before = described('xap:Rating = "5"', `${lists}<d:description><r:Alt><r:li/></r:Alt></d:description>`);
  const after = put(before, { description: "New", albums: ["new"] }, { rating: 5, albums: ["old"] });
  expect(await read(after)).toEqual({ caption: "New", keywords: ["a & b", "<c>", "new"], hasTagPaths: true });
});

test.each(["", " \n", packet(""), `<?xml version="1.0" encoding="UTF-16"?><rdf:RDF ${RDF.replace(":r", ":rdf")}/>`])(
  "an empty sidecar takes tags: %j",
  async (before) => {
    const after = put(before, { description: "a\0b\ud800" });
    expect((await read(put(after, { rating: 1 }))).caption).toBe("a b\ufffd");
    expect(after).not.toContain("UTF-16");
  },
);

test.each(["text", "<svg/>", packet("<a>"), described("", "<o:a>&undefined;</o:a>")])("%j is refused", (text) => {
  expect(() => put(text, { rating: 5 })).toThrow();
});

test("a caption that was translated since it was written stays", () => {
  const items = '<r:li xml:lang="x-default">Old</r:li><r:li xml:lang="de">Alt</r:li>';
  const before = described("", `<d:description><r:Alt>${items}</r:Alt></d:description>`);
  expect(put(before, { description: "New" }, { description: "Old" })).toBe(before);
});
