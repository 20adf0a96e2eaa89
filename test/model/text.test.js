import fs from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readTakeoutJson } from "../../dist/formats/exports/takeout-json.js";
import { decodeText } from "../../dist/model/text.js";
import { AnswersFile } from "../../dist/store/answers.js";
import { scratchFolder } from "../support/sandbox.js";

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

test("a sidecar and an answer outlive a letter that is no UTF-8", () => {
  const saved = (value) => Buffer.from(`${JSON.stringify(value)}\r\n`, "latin1");
  const sidecar = saved({ title: "a.jpg", description: "Grüße", photoTakenTime: { timestamp: "1500000000" } });
  expect(readTakeoutJson({ size: sidecar.length, read: () => sidecar }).carried.taken).toBe(1.5e12);

  const file = join(scratchFolder(), "answers");
  fs.writeFileSync(file, saved({ about: "exact", answer: "keep-one", path: "Grüße", content: ["0a"] }));
  expect(new AnswersFile(file).find("exact", ["0a"]).answer).toBe("keep-one");
});
