import { expect, test } from "vitest";
import { createClock } from "../../dist/facts/clock.js";
import { compileLayout } from "../../dist/rules/layout.js";
import { copyMarks, readability } from "../../dist/rules/names.js";

const FILE = {
  name: "Tom & Jerry.JPG",
  stem: "Tom & Jerry",
  path: "a/b/Tom & Jerry.JPG",
  dir: "a/b",
  size: 7,
  depth: 3,
  modified: Date.parse("2021-12-31T23:30:05Z"),
  taken: "2019-03-04T23:59:00",
};

function render(layout, facts = {}) {
  const partials = { names: () => ["dated"], read: () => "{{taken.year}}/{{name}}\n" };
  const scope = {
    usedFacts: new Set(),
    extras: new Set(),
    partials,
    mistake: (_at, message) => expect.unreachable(message),
  };
  return compileLayout(layout, scope).render({
    facts: (name) => ({ ...FILE, ...facts })[name],
    clock: createClock(0, "Asia/Tokyo"),
    extras: {},
  });
}

test.each([
  ["{{path}}", "a/b/Tom & Jerry.JPG"],
  ["{{size}}{{depth}}", "73"],
  ["{{modified.year}}/{{modified.month}}/{{modified.day}}", "2022/01/01"],
  ['{{date modified "YYYY/MM-DD_HH-mm-ss"}}', "2022/01-01_08-30-05"],
  ['{{date taken "D MMMM YYYY [at] HH"}}', "4 March 2019 at 23"],
  ['{{default camera.model "Unknown"}}/{{lower name}}', "Unknown/tom & jerry.jpg"],
  ["{{upper stem}} {{slug stem}} {{pad size 3}}", "TOM & JERRY tom-jerry 007"],
  ["{{#if camera.model}}{{camera.model}}/{{/if}}{{stem}}", "Tom & Jerry"],
  ["Photos/{{> dated}}", "Photos/2019/Tom & Jerry.JPG"],
  ['{{replace stem " & " "$&"}}', "Tom$&Jerry"],
  ['{{replace dir "/" " - "}}/{{replace stem "&" "/"}}', "a - b/Tom _ Jerry"],
  ["{{truncate stem 4}}|{{truncate stem 40}}", "Tom|Tom & Jerry"],
  ['{{truncate "👨‍👩‍👧 e\u0301e" 3}}', "👨‍👩‍👧 e\u0301"],
  ['{{#if (eq dir "A/b")}}in{{else}}out{{/if}}', "in"],
  ["{{#if (eq modified.month 1)}}in{{else}}out{{/if}}", "in"],
  ["{{#if (eq camera.make camera.model)}}in{{else}}out{{/if}}", "out"],
  ['{{replace camera.model "a" "b"}}', undefined],
  ["{{camera.model}}/{{name}}", undefined],
  ["{{lower camera.model}}/{{name}}", undefined],
])("%s gives %s", (layout, expected) => {
  expect(render(layout)).toBe(expected);
});

test.each([
  ["AC/DC", "AC_DC/x"],
  ["..", "_./x"],
  ["../..", ".._../x"],
  [".refinery-trash", "_refinery-trash/x"],
  ["", undefined],
])("the value %j stays inside one name", (artist, expected) => {
  expect(render("{{audio.artist}}/x", { "audio.artist": artist })).toBe(expected);
});

test.each([
  ["March 14, 2023", "2023-03-14"],
  ["14.03.2023", "2023-03-14"],
  ["03.04.2023", "2023-04-03"],
  ["3/14/23", "2023-03-14"],
  ["le 1er août 2021", "2021-08-01"],
  ["3 de marzo de 2020", "2020-03-03"],
  ["Scan_14_März_2023", "2023-03-14"],
  ["IMG_20230314_101500", "2023-03-14"],
  ["03/04/2023", undefined],
  ["30 February 2023", undefined],
  ["March 2023", undefined],
  ["no date at all", undefined],
])("the text %j as a date is %s", (text, expected) => {
  expect(render('{{date description "YYYY-MM-DD"}}', { description: text })).toBe(expected);
});

test("text that spells only a month gives a year and a month", () => {
  expect(render('{{date description "YYYY/MM"}}', { description: "März 2023" })).toBe("2023/03");
});

test("an empty dir leaves no empty folder name", () => {
  expect(render("{{dir}}/{{stem}}", { dir: "" })).toBe("Tom & Jerry");
});

test.each([
  ["photo", 0],
  ["photocopy", 0],
  ["Film (2019)", 0],
  ["photo (1)", 1],
  ["photo - Kopie", 1],
  ["Copy of photo", 1],
  ["copy_of_photo", 1],
  ["copy 2", 1],
  ["copy editing", 0],
  ["photo - Duplicate", 1],
  ["photo_backup_2021-03-04", 1],
  ["Backup of photo", 1],
  ["backup_photo", 1],
  ["photo [dup]", 1],
  ["photo.bak", 1],
  ["backup plan", 0],
  ["roundup", 0],
  ["写真のコピー", 1],
  ["photo copy (2)", 2],
])("%s has %i marks of a copy", (stem, marks) => {
  expect(copyMarks(stem)).toBe(marks);
});

test("words are more readable than a counter, and that more than a hash", () => {
  expect(["Beach day", "IMG_0042", "3f2a9c1be07d4a55"].map(readability)).toEqual([2, 1, 0]);
});
