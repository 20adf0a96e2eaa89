import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { join } from "node:path";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { findPii, kindsOf, maskPii } from "../../dist/content/pii/find.js";
import { need, needProgram, needShared } from "../support/needs.js";
import { scratchFolder } from "../support/sandbox.js";
import { zipOf } from "../support/takeout.js";
import { PII_SET, scorePii } from "./pii-set.js";
import { CARD, documents, fixture, pdfOfPicture } from "./setup.js";

const FORENSICS = "/usr/share/forensics-samples/original-files/text1";
const byWords = (matches) => ({ rules: [{ when: { text: { matches } }, layout: "{{match.words}}/{{name}}" }] });
const allIn = (folder, files) => Object.fromEntries(Object.keys(files).map((name) => [name, `${folder}/${name}`]));
const fixtures = (...names) => Object.fromEntries(names.map((name) => [name, fixture(name)]));

test("one invoice is read from every format, and the pack files it under the year that it states", async () => {
  const said = "Invoice No. 2023-0042\nInvoice date: 14 March 2023\nGrüße from the bakery & café.\nAmount due 12.50\n";
  const files = {
    ...fixtures("letter.pdf", "letter.docx", "letter.odt", "letter.rtf"),
    ...fixtures("sheet.xlsx", "sheet.ods", "slides.pptx", "slides.odp"),
    "no extension": Buffer.concat([fixture("letter.pdf"), Buffer.from("\n")]),
    "plain.md": said,
    "windows.txt": iconv.encode(said.replaceAll("\n", "\r\n"), "windows-1252"),
    "utf-16.txt": iconv.encode(said, "utf-16le", { addBOM: true }),
    "page.html": `<script>var bakery</script><p>${said.replace("ü", "<b>&uuml;</b>").replace("& ", "&amp; ")}`,
    "mail.eml": `From: a@example.org\nSubject: Yours\nContent-Type: text/plain; charset=utf-8\nContent-Transfer-Encoding: base64\n\n${Buffer.from(said).toString("base64")}\n`,
  };
  const sandbox = documents(files, byWords("(?<words>Grüße from the bakery & café)"));
  expect(await sandbox.places()).toEqual(allIn("Grüße from the bakery & café", files));
  sandbox.configure({ sources: ["in"], target: "out", use: ["documents"] });
  expect(await sandbox.places()).toEqual(allIn("Invoices/2023", files));
  expect((await sandbox.run("plan")).stderr).not.toContain("Reading text");
});

test("plain text is decoded from the encoding that it is in", async () => {
  const russian = "Счёт на оплату. Просим оплатить этот счёт в течение десяти дней со дня его получения.";
  const japanese = "請求書をお送りします。今月の末までにお支払いくださいますよう、よろしくお願いいたします。";
  const files = { "ru.txt": iconv.encode(russian, "windows-1251"), "ja.txt": iconv.encode(japanese, "shift_jis") };
  expect(await documents(files, byWords("(?<words>Счёт|請求書)")).places()).toEqual({
    "ru.txt": "Счёт/ru.txt",
    "ja.txt": "請求書/ja.txt",
  });
});

test("Debian's sample documents are read, but for the encrypted ones", async (context) => {
  need(context, fs.existsSync(FORENSICS), "Debian's forensics-samples-files");
  const files = Object.fromEntries(
    fs.readdirSync(FORENSICS).map((name) => [name, fs.readFileSync(join(FORENSICS, name))]),
  );
  const sandbox = documents(files, byWords("a text from (?<words>LibreOffice Writer)"));
  expect(Object.keys(await sandbox.places())).toEqual(["a-text.docx", "a-text.odt", "a-text.pdf"]);
});

test("an encrypted, damaged, huge or swelling document is a warning, and the rest is done", async () => {
  const words = `<w:document xmlns:w="w"><w:p><w:t>${"bread ".repeat(3_000_000)}</w:t></w:p></w:document>`;
  const files = {
    ...fixtures("locked.pdf", "letter.odt"),
    "half.pdf": fixture("letter.pdf").subarray(0, 3000),
    "half.docx": fixture("letter.docx").subarray(0, 3000),
    "huge.txt": "bread ".repeat(40_000),
    "swelling.docx": await zipOf({ "[Content_Types].xml": "<Types/>", "word/document.xml": words }),
  };
  const sandbox = documents(files, { ...byWords("(?<words>bread)"), content: { maxSize: "200kB" } });
  const { stderr } = await sandbox.run("plan");
  expect(stderr.match(/(?<=Cannot read the text of .*\/in\/)[\w.]+/g).sort()).toEqual(
    Object.keys(files)
      .filter((name) => name !== "letter.odt")
      .sort(),
  );
  expect(stderr).toMatch(/locked\.pdf: it is encrypted/);
  expect(await sandbox.places()).toEqual({ "letter.odt": "bread/letter.odt" });
});

test("OCR reads a scanned page and a PDF of one, and only when it is switched on", async (context) => {
  needProgram(context, "tesseract", "pdftoppm");
  const page = needShared(context, "samples/lookalikes/pages-novel/c016.jpg");
  const scan = join(scratchFolder(), "scan");
  execFileSync("pdftoppm", ["-r", "150", "-png", "-singlefile", "-", scan], { input: fixture("letter.pdf") });
  const files = { "page.jpg": fs.readFileSync(page), "scan0042.pdf": await pdfOfPicture(`${scan}.png`) };
  const config = { ...byWords("to an (?<words>enchanter)"), use: ["documents"] };
  expect(await documents(files, config).places()).toEqual({});
  expect(await documents(files, { ...config, content: { ocr: true } }).places()).toEqual({
    "page.jpg": "ENCHANTER/page.jpg",
    "scan0042.pdf": "Invoices/2023/scan0042.pdf",
  });
});

test("a missing OCR program is named before the scan", async () => {
  const sandbox = documents(
    { "a.txt": "a" },
    { use: ["documents"], content: { ocr: true } },
    { PATH: scratchFolder() },
  );
  const { code, stderr } = await sandbox.attempt("plan");
  expect([code, stderr.includes("tesseract"), stderr.includes("Scanning")]).toEqual([1, true, false]);
});

test("a regular expression that runs away leaves its file to no later rule, and the rest is planned", async () => {
  const rules = [...byWords("^(?<words>a+)+$").rules, { layout: "Rest/{{name}}" }];
  const { stdout, stderr } = await documents({ "a.txt": `${"a".repeat(60)}!`, "b.txt": "aa" }, { rules }).run("plan");
  expect(stderr).toMatch(/Warning: .*\(\?<words>a\+\)\+\$\/ was stopped on the text of a\.txt/);
  expect(stdout.match(/out\/\S+/g)).toEqual(["out/aa/b.txt"]);
});

test("a personal value reaches no plan, log, report, explanation or search result", async () => {
  const text = `Card ${CARD} of secret.holder@example.org pays for the tennis club.`;
  const sandbox = documents(
    { "note.txt": text },
    {
      rules: [
        {
          when: { pii: "card", text: { matches: "card (?<number>[\\d ]+) of" } },
          layout: "{{match.number}}/{{summary}}/{{topics}}/{{name}}",
        },
      ],
    },
  );
  const commands = [
    ["plan", "--out", "saved.plan"],
    ["report", "--format", "json"],
    ["explain", "in/note.txt"],
    ["explain", "in/note.txt", "--text"],
    ["list", "--where", "{ text: { contains: tennis } }", "--format", "{{summary}}", "--json"],
    ["index"],
    ["search", "tennis"],
  ];
  let seen = "";
  for (const command of commands) seen += JSON.stringify(await sandbox.run(...command, "-v", "--log", "events.log"));
  for (const file of ["saved.plan", "events.log"]) seen += fs.readFileSync(sandbox.path(file), "utf8");
  expect(seen).toContain("Card [card] of [email] pays");
  expect(seen).not.toMatch(/4111|secret\.holder/);
});

test("pii is found as well as the docs say", () => {
  const scores = Object.values(scorePii((text) => kindsOf(findPii(text))));
  expect(PII_SET).toHaveLength(109);
  expect(scores.flatMap(({ wrong }) => wrong).length).toBeLessThanOrEqual(2);
  expect(scores.flatMap(({ missed }) => missed).length).toBeLessThanOrEqual(1);
});

test.each([
  [`01/02/2023 ${CARD} 12.50`, "01/02/2023 [card] 12.50"],
  ["Ann 4111111111111111-12/25", "Ann [card]-12/25"],
  [`Visa\t${CARD.replaceAll(" ", "\t")}`, "Visa\t[card]"],
  ["name,ssn\nAnn,123456789\nBob,234567891", "name,ssn\nAnn,[ssn]\nBob,[ssn]"],
])("the values in the row %j are masked", (text, masked) => {
  expect(maskPii(text)).toBe(masked);
});
