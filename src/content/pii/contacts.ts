import { type Detector, detector, digitsOf, textBefore } from "./kinds.js";

const DOMAIN = /@(?:[\p{L}\d][\p{L}\d-]{0,62}\.){1,8}\p{L}{2,24}(?![\p{L}\d])/gu;
const MAILBOX = /[\p{L}\d_][\p{L}\d._%+'-]*$/u;
const FILE_ENDING = /\.(png|jpe?g|gif|webp|svg|css|js|json|html?|txt|pdf|service)$/i;

/** It starts from each @, which is much faster than trying each word as a mailbox. */
export const findEmails: Detector = function* (text) {
  for (const found of text.matchAll(DOMAIN)) {
    const before = textBefore(found, 64);
    const mailbox = MAILBOX.exec(before)?.[0];
    const end = found.index + found[0].length;
    if (mailbox === undefined || FILE_ENDING.test(found[0])) continue;
    // A login in a URL, or in an address for git or scp.
    if (/:\/\/[^\s/]*$/.test(before) || mailbox === "git" || /^:[~/]/.test(text.slice(end, end + 2))) continue;
    yield [found.index - mailbox.length, end];
  }
};

const PHONE_WORDS =
  /(?<!\p{L})(t[eé]l([eé](ph|f)ono?e?)?|telefoon|phone|ph|mob(il[e]?)?|m[oó]vil|cell|fax|call|ring|dial|text|hotline|handy|portable|whatsapp|reach|contact)(?!\p{L})[^\d\n]{0,24}\n?$/iu;
const NORTH_AMERICAN = /^(1[ .-]?)?(\([2-9]\d\d\) ?[2-9]\d\d[ .-]|[2-9]\d\d([.-])[2-9]\d\d\3)\d{4}$/;
const DATE_OR_AMOUNT =
  /^(\d{1,2}([./-])\d{1,2}\2\d{2,4}|(19|20)\d\d([./-])\d\d?\4\d\d?)(?!\d|[./-]\d)|^\d+\.\d+$|^(\d{1,3}\.){3}\d{1,3}$/;

function isPhoneNumber(value: string, before: string): boolean {
  const count = digitsOf(value).length;
  if (count < 7 || count > 15 || DATE_OR_AMOUNT.test(value)) return false;
  if (/^\(?\+/.test(value)) {
    // A signed amount or a coordinate has one point, or points between its thousands.
    const isNumber = /^\+(\d+\.\d+|\d{1,3}(\.\d{3})+)$|^\+0|\.\d{5}/.test(value) && !/^\+\d{1,3}\.\d{9,}$/.test(value);
    return !isNumber && count >= (/^\+1/.test(value) ? 11 : 9);
  }
  if (NORTH_AMERICAN.test(value) || PHONE_WORDS.test(before)) return true;
  // The usual ways to write a French or British number, and an area code in brackets.
  return /^0[1-9]([ .]\d\d){4}$|^0(7\d{3} \d{3} ?\d{3}|2\d \d{4} \d{4})$|^\(0\d{1,4}\) ?[\d -]{6,}$/.test(value);
}

/** A number counts if its form shows it to be one, or a word such as "phone" stands before it. */
export const findPhones = detector(
  /(?<![\w+/=-]|\d[.,:])(?:\(?\+ ?|\()?\d(?:[ ()./–-]{0,3}\d){6,18}(?!\w|[,:]\d)/g,
  (found) => {
    const before = textBefore(found);
    // What follows may be another number, so shorter readings are tried too.
    for (let value = found[0]; value.length >= 7; value = value.replace(/(^|[ (/–-]* )[^ ]*$/, "")) {
      if (isPhoneNumber(value, before)) return value.length;
    }
    return false;
  },
);
