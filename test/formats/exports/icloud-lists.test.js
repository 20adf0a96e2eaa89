import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { readICloudList } from "../../../dist/formats/exports/icloud-lists.js";
import { DETAILS_HEADER } from "../../support/exports.js";

function read(content, size) {
  const bytes = Buffer.from(content);
  return readICloudList({ size: size ?? bytes.length, read: (at, length) => bytes.subarray(at, at + length) }, "a.csv");
}

const CELLS = [
  DETAILS_HEADER.split(","),
  ["IMG_1.HEIC", "Ac+1", "yes", "no", "no", "Thursday August 29,2013 12:08 AM GMT", "0", ""],
  ["Köln, Dom.JPG", "AY/S", "no", "yes", "yes", "", "12", "Wednesday October 11,2017 12:53 PM GMT"],
];
const ROWS = [
  { name: "IMG_1.HEIC", carried: { taken: Date.parse("2013-08-29T00:08Z"), favorite: true } },
  { name: "Köln, Dom.JPG", carried: { uploaded: Date.parse("2017-10-11T12:53Z"), hidden: true, trashed: true } },
];
function table(delimiter, cells = CELLS, end = "\n") {
  const quoted = (cell) => (cell.includes(delimiter) ? `"${cell}"` : cell);
  return cells.map((row) => row.map(quoted).join(delimiter) + end).join("");
}

const quote = (cell) => `"${cell.replaceAll('"', '""')}"`;

test.each([
  ["as Apple writes them", table(",")],
  ["with a byte order mark and the line ends of Windows", `\uFEFF${table(",", CELLS, "\r\n")}`],
  ["with semicolons, and no quotes around commas", `sep=;\n${table(";")}`],
  ["with tabs, in UTF-16", Buffer.from(`\uFEFF${table("\t")}`, "utf16le")],
  ["below a title, and above empty rows", `Photo Details,,\n\n${table(",")},,,,,,,\n\n`],
  [
    "with the columns in another order",
    table(
      ",",
      CELLS.map((row) => row.toReversed()),
    ),
  ],
  ["with a spreadsheet's truth values", table(",").replaceAll("yes", "TRUE").replaceAll(",no", ",FALSE")],
  ["with a note of two lines", table(",").replace("importDate", "importDate,note").replace(",0,", ',0,,"one\ntwo"')],
  ["with dates that start with their year", table(",").replace(/"Thursday.*?"/, "2013-08-29 00:08:00")],
  ["with each line as one cell", table(",").replace(/^.*".*$/gm, quote)],
  ["with a narrow space before AM", table(",").replace(" AM", "\u202fAM").replace("29,", "29, ")],
])("details %s give the same rows", async (_, content) => {
  expect(await read(content)).toEqual({ rows: ROWS, hasDetails: true });
});

test("details in Windows-1252 give the same rows", async () => {
  expect(await read(iconv.encode(table(";"), "cp1252"))).toEqual({ rows: ROWS, hasDetails: true, isInCodePage: true });
});

test.each([
  ["29.08.2013 00:08", "11.10.2017 12:53"],
  ["29/08/2013 00:08:00", "11/10/2017 12:53:00"],
  ["8/29/13 12:08 AM", "10/11/17 12:53 PM"],
  ["29-Aug-13 0:08", "11 October 2017 at 12:53 p.m."],
  ["Donnerstag, 29. August 2013 00:08", "11 oct. 2017, 12:53"],
  ["2013-08-29T02:08:00+02:00", "Wednesday October 11,2017 5:53 AM GMT-7"],
  ["2013/8/29 0:08", "2017-10-11T12:53:00.000Z"],
  ["41515.00556", "43019,53681"],
])("dates spelled as %s and %s give the same rows", async (first, second) => {
  const content = table(";")
    .replace(/Thursday.*?GMT/, first)
    .replace(/Wednesday.*?GMT/, second);
  expect(await read(content)).toEqual({ rows: ROWS, hasDetails: true });
});

test("a date with dots has its day first, and one without a time is that day in every zone", async () => {
  const { rows } = await read("imgName;originalCreationDate\na.JPG;01.02.2013\n");
  expect(rows).toEqual([{ name: "a.JPG", carried: { taken: "2013-02-01T00:00:00" } }]);
});

test.each([
  [
    "a date whose day and month are in doubt",
    /"Thursday.*?"/,
    "08/09/2013 00:08",
    '"08/09/2013 00:08" can have its day or',
  ],
  ["a zone that is only a name", "AM GMT", "AM IST", "is no date"],
  ["a day that does not exist", "August 29", "February 30", "is no date"],
  ["a flag that is no answer", "yes,no,no", "maybe,no,no", '"maybe" is neither yes nor no'],
  ["a row that is cut short", /,no,"Thursday.*/, "", "it is cut short"],
  ["a quote that is not closed", 'AM GMT"', "AM GMT", "it is not valid CSV"],
])("%s is named with its line, and costs no other row", async (_, sound, spoiled, words) => {
  const { rows, damage } = await read(table(",").replace(sound, spoiled));
  expect(damage).toMatch(/^is damaged in line 2: /);
  expect(damage).toContain(words);
  expect(rows.at(-1)).toEqual(ROWS[1]);
});

test.each(['Images\n"a, b.JPG"\nc.MOV\n', "imgName\r\na, b.JPG\r\nc.MOV", "a, b.JPG\nc.MOV\n"])(
  "the album %j has two files",
  async (text) => {
    expect((await read(text)).rows).toEqual([{ name: "a, b.JPG" }, { name: "c.MOV" }]);
  },
);

test("a list past the limit is refused unread", async () => {
  expect((await read("", 2 ** 30)).damage).toContain("past the limit");
});
