import type { TextBuilder } from "./builder.js";
import type { ZippedDocument } from "./zipped.js";

const DAY_MS = 86_400_000;
/** The day that a date of 0 stands for. */
const EPOCHS = { usual: Date.UTC(1899, 11, 30), mac: Date.UTC(1904, 0, 1) };
const BUILT_IN_DATE_FORMATS = ["14", "15", "16", "17", "22"];

async function sharedStrings(document: ZippedDocument): Promise<string[]> {
  const strings: string[] = [];
  let [current, isText, isReadingAid] = ["", false, false];
  await document.visit("xl/sharedStrings.xml", {
    open(name) {
      isText = name === "t";
      isReadingAid ||= name === "rPh";
    },
    text(piece) {
      if (isText && !isReadingAid) current += piece;
    },
    close(name) {
      isText = false;
      if (name === "rPh") isReadingAid = false;
      if (name !== "si") return;
      strings.push(current);
      current = "";
    },
  });
  return strings;
}

/** For each cell style, whether it shows a number as a date. */
async function dateStyles(document: ZippedDocument): Promise<boolean[]> {
  const formats = new Set(BUILT_IN_DATE_FORMATS);
  const styles: boolean[] = [];
  let isCellStyle = false;
  await document.visit("xl/styles.xml", {
    open(name, { numFmtId = "", formatCode = "" }) {
      if (name === "numFmt" && /[yd]/i.test(formatCode.replace(/"[^"]*"|\[[^\]]*\]|\\./g, ""))) formats.add(numFmtId);
      if (name === "xf" && isCellStyle) styles.push(formats.has(numFmtId));
      isCellStyle ||= name === "cellXfs";
    },
    close(name) {
      if (name === "cellXfs") isCellStyle = false;
    },
  });
  return styles;
}

/** Gives the names of the sheets, then a line for each row with tabs between its cells. Dates read 2023-04-30. */
export async function readWorkbook(document: ZippedDocument, text: TextBuilder): Promise<void> {
  const [strings, isDateStyle] = [await sharedStrings(document), await dateStyles(document)];
  let epoch = EPOCHS.usual;
  await document.visit("xl/workbook.xml", {
    open(element, { name = "", date1904 }) {
      if (element === "sheet") text.add(`${name}\n`);
      if (date1904 === "1" || date1904 === "true") epoch = EPOCHS.mac;
    },
  });
  const shown = (value: string, type: string, style: number): string => {
    if (type === "s") return strings[Number(value)] ?? "";
    if (type !== "n") return value;
    const number = Number(value);
    if (isDateStyle[style] && Math.abs(number) < 2e6) return new Date(epoch + number * DAY_MS).toJSON().slice(0, 10);
    // A long whole number keeps its digits. A fraction loses the noise of its binary form.
    return /[.e]/i.test(value) ? String(Number.isInteger(number) ? number : Number(number.toPrecision(15))) : value;
  };
  for (const sheet of document.named(/^xl\/worksheets\/[^/]+\.xml$/)) {
    let [type, style, value, isValue, gap] = ["n", 0, "", false, ""];
    await document.visit(sheet, {
      open(name, { t = "n", s }) {
        if (name === "c") [type, style, value] = [t, Number(s), ""];
        isValue = name === "v" || name === "t";
      },
      text(piece) {
        if (isValue) value += piece;
      },
      close(name) {
        isValue = false;
        if (name === "row" && gap !== "") gap = "\n";
        if (name !== "c" || value === "") return;
        text.add(gap + shown(value, type, style));
        gap = "\t";
      },
    });
    text.add("\n");
  }
}
