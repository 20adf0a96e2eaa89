import { foldText } from "../model/paths.js";

// What file managers add to the name of a copy, in the languages of Windows, macOS and GNOME.
const COPY_WORDS =
  "copy|kopie|kopia|kopi|kopio|kopya|kopyası|kopija|kópia|copie|copia|còpia|cópia|másolat|másolata|salinan|" +
  "копия|копія|копие|αντίγραφο|עותק|نسخة|สำเนา|bản sao|복사본|사본";
// What people and programs add to a spare one.
const SPARE_WORDS =
  "duplicate|duplicated|dupe|dup|duplikat|duplicado|duplicata|duplicato|duplicaat|dubblett|doublon|дубликат|" +
  "backup|back-up|bak|bkp|bkup|sicherung|sicherungskopie|sauvegarde|respaldo|reservekopie|säkerhetskopia|" +
  "recovered|restored|autosaved|copied|conflicted|conflict";
const WORDS = foldText(`${COPY_WORDS}|${SPARE_WORDS}`);
const COPY_MARKS = [
  new RegExp(`(^|[\\s_.([\\-–—])(${WORDS})([\\s_-]?\\d[\\d_.-]*)?[)\\]]?$`, "u"),
  new RegExp(`^(${WORDS})( \\(\\d+\\))?[\\s_-](of|von|van|de|di|av|af|z)[\\s_-]`, "u"),
  /^(duplicate|dup|backup|bak|copy)[_-](?!of[\s_-])/,
  /(コピー|副本|拷贝|拷貝|複本|複製|バックアップ|备份|備份)( ?\d+)?$/u,
  /\(\d{1,3}\)(?=$|[\s_(-])/,
  /conflicted copy|\(case conflict|_conflict-\d{8}|\.sync-conflict-/,
];

/** Most names bear none, which one test tells. */
const ANY_COPY_MARK = new RegExp(COPY_MARKS.map(({ source }) => source).join("|"), "u");

/** How many marks of being a copy a stem bears: "photo copy (2)" has two. */
export function copyMarks(stem: string): number {
  const folded = foldText(stem);
  if (!folded.endsWith(")") && !ANY_COPY_MARK.test(folded)) return 0;
  const unnumbered = folded.replace(/\s*\(\d{1,3}\)$/, "");
  return COPY_MARKS.filter((mark) => mark.test(unnumbered)).length + (unnumbered === folded ? 0 : 1);
}

const MACHINE_WORDS =
  /^(img|image|dsc[fn]?|pxl|vid|video|mvi|mov|dji|gopr|pic|pict|photo|file|scan|untitled|download|tmp|temp|copy|duplicate|dupe|dup|backup|bak)$/;

function isWord(token: string): boolean {
  if (/[^\p{Script=Latin}\p{N}]/u.test(token)) return true;
  const letters = token.replace(/\d+$/, "");
  const pronounceable =
    /^\p{L}{3,}$/u.test(letters) && /[aeiouy]|[^a-z]/.test(letters) && !/[b-df-hj-np-tv-xz]{6}/.test(letters);
  return pronounceable && !MACHINE_WORDS.test(letters) && !/^[a-f\d]{8,}$/.test(token);
}

/** 2 for a name with words in it, 1 for a camera's counter or a date, 0 for a hash. */
export function readability(stem: string): number {
  const folded = foldText(stem);
  if (/^[a-f\d-]{16,}$/.test(folded) && /[a-f]/.test(folded)) return 0;
  const tokens = folded.match(/[\p{L}\p{M}\p{N}]+/gu) ?? [];
  if (tokens.some(isWord)) return 2;
  return tokens.some((token) => token.length >= 8 && /\d[a-z]+\d/.test(token)) ? 0 : 1;
}
