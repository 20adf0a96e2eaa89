import { expect, test } from "vitest";
import { decodeText } from "../../dist/model/text.js";

const TEXT = "Grüße\n写真\n";
const marked = `\uFEFF${TEXT.replaceAll("\n", "\r\n")}`;

test.each([
  ["UTF-8", Buffer.from(TEXT), TEXT],
  ["UTF-8 with a mark", Buffer.from(marked), TEXT],
  ["UTF-16 LE", Buffer.from(marked, "utf16le"), TEXT],
  ["UTF-16 BE", Buffer.from(marked, "utf16le").swap16(), TEXT],
  ["UTF-16 without a mark", Buffer.from("*.log\n", "utf16le"), undefined],
  ["Latin-1", Buffer.from("Grüße", "latin1"), undefined],
])("%s is decoded or refused, and never guessed at", (_form, bytes, expected) => {
  expect(decodeText(bytes)).toBe(expected);
});
