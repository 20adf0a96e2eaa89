import { expect, test } from "vitest";
import { widthOf } from "../../dist/terminal/style.js";

test.each([
  ["\x1b[1ma → b\x1b[22m", 5],
  ["Grüße".normalize("NFD"), 5],
  ["写真.jpg", 8],
  ["한글".normalize("NFD"), 4],
  ["👨‍👩‍👧", 2],
])("%j takes %i columns", (text, columns) => {
  expect(widthOf(text)).toBe(columns);
});
