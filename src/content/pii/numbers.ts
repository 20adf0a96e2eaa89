import { detector, digitsOf, textBefore } from "./kinds.js";

/** The first digits and the length of each card scheme's numbers. */
const CARD_SCHEMES = [
  /^4(\d{12}|\d{15}|\d{18})$/, // Visa
  /^(5[1-5]\d\d|222[1-9]|22[3-9]\d|2[3-6]\d\d|27[01]\d|2720)\d{12}$/, // Mastercard
  /^3[47]\d{13}$/, // American Express
  /^3(0[0-5]|[689]\d)\d{11}$/, // Diners Club
  /^(6011|64[4-9]\d|65\d\d|62\d\d|35(2[89]|[3-8]\d)|220[0-4])\d{12,15}$/, // Discover, UnionPay, JCB, Mir
  /^(5018|5020|5038|5893|6304|6759|676[1-3])\d{12,15}$/, // Maestro
];
const CARD_WORDS = /card|visa|amex|maestro|karte|carte|tarjeta|\b(pan|cc)\b/i;
const OTHER_NUMBER_WORDS = /\b(imei|ean|gtin|isbn|tracking|serial|order|parcel)\b[^\d\n]{0,16}$/i;

function passesLuhn(digits: string): boolean {
  let total = 0;
  for (let place = 0; place < digits.length; place++) {
    const digit = Number(digits[digits.length - 1 - place]) * (place % 2 === 0 ? 1 : 2);
    total += digit > 9 ? digit - 9 : digit;
  }
  return total % 10 === 0;
}

const isCardNumber = (digits: string): boolean =>
  CARD_SCHEMES.some((scheme) => scheme.test(digits)) && passesLuhn(digits);

export const findCards = detector(
  /(?<![\p{L}\d]|\d[.-])[2-6]\d{3}(?:\d{9,15}|[ \t\n.–-]{1,3}\d{6}[ \t\n.–-]{1,3}\d{4,5}|(?:[ \t\n.–-]{1,3}\d{4}){3}(?:[ -]\d{3}(?!\d))?)(?![\p{L}\d]|[.-]\d(?!\d\/\d))/gu,
  (found) => {
    const before = textBefore(found, 60);
    const isNamed = CARD_WORDS.test(before);
    // A row of years or of other numbers of four digits passes the checksum one time in ten.
    const isInRow = /(^|[^\d/.-])\d{4}[ \t]$/.test(before) || /^((19|20)\d\d\D+){3}/.test(found[0]);
    if (!isNamed && (isInRow || OTHER_NUMBER_WORDS.test(before))) return false;
    // Three more digits are the end of a long number, or else its security code.
    const value = [found[0], found[0].replace(/[ -]\d{3}$/, "")].find((each) => isCardNumber(digitsOf(each)));
    // Thirteen digits are far more often an article number.
    return value !== undefined && (isNamed || value.length > 13) && value.length;
  },
);

/** The length of an IBAN in each country that has them. */
const IBAN_LENGTHS = new Map(
  Object.entries({
    15: "NO",
    16: "BE",
    18: "DK FI FK FO GL NL SD",
    19: "MK SI",
    20: "AT BA EE KZ LT LU MN XK",
    21: "CH HR LI LV",
    22: "BG BH CR DE GB GE IE ME RS VA",
    23: "AE GI IL IQ OM SO TL",
    24: "AD CZ ES MD PK RO SA SE SK TN VG",
    25: "LY PT ST",
    26: "IS TR",
    27: "BI DJ FR GR IT MC MR SM",
    28: "AL AZ BY CY DO GT HN HU LB NI PL SV",
    29: "BR EG PS QA UA",
    30: "JO KW MU YE",
    31: "MT SC",
    32: "LC",
    33: "RU",
  }).flatMap(([length, countries]) => countries.split(" ").map((country) => [country, Number(length)] as const)),
);

function passesMod97(iban: string): boolean {
  let rest = 0;
  for (const character of iban.slice(4) + iban.slice(0, 4)) {
    const value = parseInt(character, 36);
    rest = (rest * (value > 9 ? 100 : 10) + value) % 97;
  }
  return rest === 1;
}

export const findIbans = detector(
  /(?<=^|[^a-z\d]|iban)[a-z]{2} ?\d\d(?:[ \n-]{0,2}[a-z\d]){11,29}/gi,
  (found, text) => {
    const length = IBAN_LENGTHS.get(found[0].slice(0, 2).toUpperCase());
    if (length === undefined) return false;
    const characters = [...found[0].matchAll(/[a-z\d]/gi)].slice(0, length);
    const end = (characters.at(-1)?.index ?? 0) + 1;
    const isWhole = characters.length === length && !/[a-z\d]/i.test(text.charAt(found.index + end));
    return isWhole && passesMod97(characters.join("")) && end;
  },
);

const SSN_WORDS = /\bssn?s?\b|social\s+security|soc\.? ?sec|taxpayer|\btin\b/i;
/** The first line of a table names its columns. */
const LONGEST_HEADING = 400;
const PART_WORDS = /\b(part|item|order|model|serial|sku|ref|reference|invoice|case|ticket)\b[^\d\n]{0,12}$/i;

/** There is no checksum, but some numbers are never issued. Without its dashes, one must be named to count. */
export const findSsns = detector(
  /(?<![\w.+/-])(?!000|666|9)\d{3}([ –-]?)(?!00)\d\d\1(?!0000)\d{4}(?!\w|[.-]\d)/g,
  (found) => {
    const before = textBefore(found, 48);
    const [heading = ""] = found.input.slice(0, LONGEST_HEADING).split("\n");
    if (SSN_WORDS.test(heading) && /[,;\t\n]"?$/.test(before)) return true;
    return SSN_WORDS.test(before.replace(/^[^]*\d/, "")) || (/[–-]/.test(found[0]) && !PART_WORDS.test(before));
  },
);
