import fs from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { inMemory } from "../support/in-memory.js";

const manual = fs.readFileSync(join(import.meta.dirname, "../../docs/records.md"), "utf8");
const IN_THE_MANUAL = [...manual.matchAll(/^\| `(.+?)` +\| `(.+?)` +\| `(.+?)` +\|$/gm)].map((row) => row.slice(1));
const STAMP = '{{date taken "YYYY-MM-DD"}}';

test("the manual has examples", () => expect(IN_THE_MANUAL).toHaveLength(5));

test.for([
  ...IN_THE_MANUAL,
  ["IMG_1.jpg", `${STAMP}_{{name}}`, "2019-07-01_IMG_1.jpg"],
  ["IMG_20190701_123000.jpg", `${STAMP}_{{name}}`, "2019-07-01_IMG_20190701_123000.jpg"],
  ["2019-07-01_20190701_123000.jpg", `${STAMP}_{{name}}`, "2019-07-01_20190701_123000.jpg"],
  ["2018-07-01_clock was wrong.jpg", `${STAMP}_{{name}}`, "2019-07-01_clock was wrong.jpg"],
  ["2019-07-01_12-30-00_a.jpg", `${STAMP}_{{name}}`, "2019-07-01_12-30-00_a.jpg"],
  ["a_2019-07-01_2.jpg", `{{stem}}_${STAMP}.{{ext}}`, "a_2019-07-01_2.jpg"],
  ["01.07.2019 a.jpg", '{{date taken "DD.MM.YYYY"}} {{name}}', "01.07.2019 a.jpg"],
  ["2019-07-01-my-trip.jpg", `${STAMP}-{{slug stem}}.{{ext}}`, "2019-07-01-my-trip.jpg"],
  ["2019/Trip/a.jpg", "{{taken.year}}/{{dir}}/{{name}}", "2019/Trip/a.jpg"],
  ["2019/a.jpg", "{{taken.year}}/{{path}}", "2019/a.jpg"],
  ["Older/a.jpg", "Old/{{path}}", "Old/Older/a.jpg"],
  ["2019-07-01_a.jpg", `${STAMP}.{{ext}}`, "2019-07-01.jpg"],
])("%s, adopted and laid out by %s, is %s", async ([path, layout, expected]) => {
  const origins = [{ source: "", path, size: 1, mtime: 0, adopted: true }];
  const file = { text: "x", taken: "2019-07-01T12:30:00", placed: { origins } };
  const { lines } = await inMemory({ "out/elsewhere.jpg": file }, { rules: [{ layout }] }).plan();
  expect(lines).toEqual([`move out/elsewhere.jpg out/${expected}`]);
});
