import fs from "node:fs";
import { expect, test } from "vitest";
import { dateOfIssue } from "../../dist/content/issue-date.js";
import { traitsOf } from "../../dist/content/traits.js";
import { parseDocument } from "../../dist/formats/documents/parse.js";
import { needShared } from "../support/needs.js";
import { createSandbox } from "../support/sandbox.js";
import { zipOf } from "../support/takeout.js";
import { DATE_LETTERS, LETTERS, scoreDates, UNSEEN_LETTERS } from "./letters.js";
import { CARD, documents, fixture, pdfOfPicture } from "./setup.js";

const daysOf = (letters) => letters.map(({ text }) => traitsOf(text).date?.slice(0, 10));

test("the dates of unseen letters are found as well as the docs say", () => {
  const { right, missed, wrong } = scoreDates(UNSEEN_LETTERS, daysOf(UNSEEN_LETTERS));
  expect([right, missed.length, wrong]).toEqual([39, 1, []]);
});

test("the dates and languages of the letters that the rules were made for are found", () => {
  expect(scoreDates(DATE_LETTERS, daysOf(DATE_LETTERS))).toEqual({ right: 140, missed: [], wrong: [] });
  const traits = LETTERS.map(({ text }) => traitsOf(text));
  const days = traits.map(({ date }) => date?.slice(0, 10));
  expect(scoreDates(LETTERS, days)).toEqual({ right: 148, missed: [], wrong: [] });
  const languages = LETTERS.map(({ language }, at) => traits[at].language?.replace(language, "right"));
  expect(languages.filter((each) => each !== "right")).toEqual([undefined, undefined]);
});

test.each([
  ["no date in the text", "Rye bread", "2020-01-02", "2020-01-02"],
  ["only a due date", "Due date: 1 May 2021", "2020-01-02", "2020-01-02"],
  ["a date beside the sender's name", "Northgate Energy 24.08.2023", "2020-01-02", "2023-08-24"],
  ["a date in the text", "Date: 1 May 2021", "2020-01-02", "2021-05-01"],
  ["two readings, of which it has one", "Date: 03/04/2023", "2023-04-03", "2023-04-03"],
  ["two readings, of which it has none", "Date: 03/04/2023", "2024-01-01", undefined],
])("with %s, the metadata counts only where it can be right", (_, text, created, expected) => {
  expect(dateOfIssue(text, "en", { created })?.slice(0, 10)).toBe(expected);
});

test("the preset files each letter by its kind and year, and a second plan is empty", async () => {
  const tree = Object.fromEntries(LETTERS.map(({ text }, at) => [`in/${at}.txt`, text]));
  const sandbox = createSandbox({ tree });
  await sandbox.run("init", "--preset", "documents", "--source", "in", "--target", "out");
  await sandbox.run("apply", "--yes");
  const places = new Map(Object.keys(sandbox.readTree()).map((path) => path.split(/\/(?=\d+\.txt)/).reverse()));
  const misfiled = LETTERS.filter(({ kind, date, text }, at) => {
    const year = date?.slice(0, 4) ?? /date: \d\d\/\d\d\/(\d{4})/i.exec(text)?.[1];
    const wanted = {
      invoice: `out/Invoices/${year ?? "Undated"}`,
      statement: `out/Statements/${year}`,
      contract: "out/Contracts",
      letter: year ? `out/Letters/${year}` : "in",
    };
    return places.get(`${at}.txt`) !== wanted[kind];
  });
  // A reminder that quotes the number and the sum of an invoice goes with the invoices.
  expect(misfiled.map(({ text }) => text.split("\n")[0])).toEqual(["Zahlungserinnerung"]);
  await sandbox.run("plan", "--detailed-exitcode");
});

test("a manual that speaks of receipts or agreements, and a table of a million rows, are no paperwork", async () => {
  const filler = "Each step of the guide explains one more option of the program.\n".repeat(100);
  const files = {
    "late.txt": `User guide\n${filler}Invoice\nTotal 1.00\nLease agreement\nThe parties hereby agree.`,
    "early.txt": `On receipt of a packet, the total rises by 1.50.\nKey agreement\nPeers check signatures.\n${filler}`,
    "licence.txt": "End User License Agreement\nThe licensor hereby grants you a licence.",
    "sensor.csv": "1234567,89\n".repeat(1_000_000),
    "bill.txt": "Invoice 7\nDate: 14 March 2023\nTotal 12.50",
  };
  const sandbox = documents(files, { use: ["documents"] });
  const { stdout, stderr } = await sandbox.run("plan", "-q");
  expect([stdout.match(/out\/\S+/g), stderr]).toEqual([["out/Invoices/2023/bill.txt"], ""]);
});

test("title, author, pages, words and the date of the file come from each format", async () => {
  const core = `<p xmlns:dc="dc"><dc:title>Card ${CARD}</dc:title><dc:creator>Office</dc:creator><created>2021-05-06T10:00:00Z</created></p>`;
  const sandbox = documents({
    "a.docx": await zipOf({
      "[Content_Types].xml": "<Types/>",
      "word/document.xml": "<d><p><t>Two words</t></p></d>",
      "docProps/core.xml": core,
      "docProps/app.xml": "<p><Pages>3</Pages></p>",
    }),
    "b.odt": await zipOf({
      "content.xml": "<d><p>面包 - bread</p></d>",
      "meta.xml": `<m><creator>Later</creator><initial-creator>First</initial-creator><s meta:page-count="2"/></m>`,
    }),
    "c.rtf": String.raw`{\rtf1{\info{\title Caf\'e9}{\author Office}{\creatim\yr2004\mo9\dy2}}Bread}`,
    "d.html": `<title>Rye &amp; wheat</title><meta name="author" content="Bakery"><p>Bread`,
    "e.eml": "From: Bakery <a@example.org>\nSubject: Yours\nDate: Tue, 14 Mar 2023 10:00:00 +0100\n\nUntil 1 May 2023",
    "f.pdf": await pdfOfPicture(undefined, "/Title(Scan)/Author(Scanner)/CreationDate(D:20190203040506Z)"),
  });
  const format =
    '{{ext}}|{{document.title}}|{{document.author}}|{{document.pages}}|{{document.words}}|{{date document.date "YYYY-MM-DD"}}';
  expect((await sandbox.run("list", "--format", format)).stdout.trim().split("\n")).toEqual([
    "docx|Card [card]|Office|3|2|2021-05-06",
    "odt||First|2|3|",
    "rtf|Café|Office||1|2004-09-02",
    "html|Rye & wheat|Bakery||3|",
    "eml|Yours|Bakery||16|2023-03-14",
    "pdf|Scan|Scanner|1||2019-02-03",
  ]);
});

test.for([
  ["testFontAfterBufferedText.rtf", "rtf", "Уважаемый клиент"],
  ["testRTFIgnoredControlWord.rtf", "rtf", "The quick brown fox"],
  ["testAltChunkHTML.docx", "office", "Simple paragraph"],
  ["testEPUB_xml_ext.epub", "office", "bright cold day in April"],
])("%s gives its text", async ([name, format, words], context) => {
  const { texts } = await parseDocument(format, fs.readFileSync(needShared(context, `samples/rare/${name}`)));
  expect(texts.join()).toContain(words);
});

test("a part that went unread is a warning where pii decides, and only there", async () => {
  const zip = await zipOf({ "card.txt": CARD });
  const mail = `From: a@example.org\nContent-Type: multipart/mixed; boundary=b\n\n--b\n\nSee the file.\n--b\nContent-Disposition: attachment; filename=a.zip\nContent-Type: application/zip\nContent-Transfer-Encoding: base64\n\n${zip.toString("base64")}\n--b--\n`;
  const unread = {
    "a.eml": mail,
    "b.html": `<p>Hi<script>pay("${CARD}")</script>`,
    "c.pdf": await pdfOfPicture(),
    "d.zip": zip,
  };
  const files = {
    ...unread,
    "e.pdf": fixture("letter.pdf"),
    "f.html": `<script src="a.js"></script>Hi`,
    "g.docx": fixture("letter.docx"),
  };
  const warnedOf = async (when) => {
    const { stderr } = await documents(files, { rules: [{ when, layout: "{{name}}" }] }).run("plan");
    return stderr.match(/\w\.\w+(?=, this went unread)/g)?.sort();
  };
  expect(await warnedOf({ pii: { exists: false } })).toEqual(Object.keys(unread));
  expect(await warnedOf({ text: { contains: "Hi" } })).toBeUndefined();
});

test("explain --text prints what rules see of any file, and says so if that is nothing", async () => {
  const sandbox = createSandbox({
    tree: { in: null, "elsewhere/a.html": `<p>Card ${CARD}<p>\u202eTwo\tcells`, "b.png": "" },
    config: { sources: ["in"] },
  });
  expect((await sandbox.run("explain", "elsewhere/a.html", "--text")).stdout).toMatch(
    /^Card \[card\]\n[ -~]+Two cells\n$/,
  );
  expect(await sandbox.attempt("explain", "b.png", "--text")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("no text"),
  });
  expect((await sandbox.attempt("explain", "gone", "--text")).stderr).toContain("does not exist");
});
