import { foldText } from "../model/paths.js";
import { maskedPart } from "./pii/find.js";
import { MASKS } from "./pii/kinds.js";

/** Topics, a summary and a label go by this much of a text. */
const OPENING_CHARACTERS = 20_000;

/** Words that say nothing of a subject, in English, German, French, Spanish, Italian, Portuguese, Dutch and Russian. */
const STOP_WORDS = new Set(
  `a about above after again against all also am an and any are as at be because been before being below between both but
  by can cannot could dear did do does doing down during each either else even every few for from further get had has have
  having he her here hers him his how however i if in into is it its itself just let like made make many may me might more
  most much must my no nor not now of off on once one only or other our ours out over own per please said same shall she
  should since so some such than thank that the their theirs them then there these they this those through to too two under
  until up upon us use used using very via was we well were what when where whether which while who whom why will with
  within without would yet you your yours com http https www org html subject page
  aber alle als auch auf aus bei bin bis bitte da damit dann das dass dem den der des die dies diese diesem dieser doch du
  durch ein eine einem einen einer eines er es für gegen habe haben hat ich ihm ihn ihnen ihr ihre ihrem ihren ihrer im ist
  kann können mehr mich mir mit nach nicht noch nur oder ohne schon sehr sein seine sich sie sind sowie um und uns unser
  unsere unter vom von vor war wenn werden wie wir wird wurde zu zum zur über
  au aussi aux avec avez avons ce ces cet cette comme dans de donc dont elle elles en est et il ils je la le les leur lui
  mais ne nos notre nous ont ou par pas plus pour qu que qui sa sans se sera ses son sont sous sur tous tout très un une
  vos votre vous été être
  al como con cuando del desde donde el ella entre esta este esto está fue hay las lo los muy más para pero por porque ser
  sin sobre su sus también tiene todo una uno ya
  alla anche che dal dalla degli dei della delle di gli nel nella non più questa questo sono sua suo
  ao aos dos ela ele em foi na nas não os pela pelo sem seu são uma você
  aan bij dat deze dit door een geen heeft het ik maar met naar niet nog ook te tot uit uw van voor wij wordt zijn
  без был была были было быть вам вас все всё где для его если еще ещё или как когда кто мне может над нас нет они при так
  также только уже что это этот`.split(/\s+/),
);

const WORD = /\p{L}[\p{L}\p{M}\d]*/gu;
const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}]/u;
const LONGEST_WORD = 32;
let segmenter: Intl.Segmenter | undefined;

/** The start of a text, with its personal values masked. All that is derived from a text is derived from this. */
export function openingOf(text: string): string {
  return maskedPart(text, 0, OPENING_CHARACTERS);
}

function* split(run: string): Generator<string> {
  segmenter ??= new Intl.Segmenter("en", { granularity: "word" });
  // Its time grows with the square of the length.
  for (let at = 0; at < run.length; at += 256)
    for (const { segment } of segmenter.segment(run.slice(at, at + 256)))
      if (!/^\p{sc=Hiragana}+$/u.test(segment)) yield segment;
}

/** The words that carry meaning, in lower case and in order. Those with digits in them are codes, not words. */
export function wordsOf(text: string): string[] {
  const runs = foldText(text.replace(MASKS, " ")).match(WORD) ?? [];
  return (UNSPACED.test(text) ? runs.flatMap((run) => (UNSPACED.test(run) ? [...split(run)] : run)) : runs).filter(
    (word) => word.length > 1 && word.length <= LONGEST_WORD && !STOP_WORDS.has(word) && !/\d/.test(word),
  );
}
