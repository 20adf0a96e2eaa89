// The words that say what a date in a letter is the date of, in English, German, French and Spanish. They are matched
// without accents.

/**
 * - `issue`: it is the date of the document itself.
 * - `invoice`: it is that of an invoice, which a reminder only quotes.
 * - `plain`: it is a date, and no more is said.
 * - `doubtful`: the word "Date" follows others, which may or may not belong to it.
 * - `title`: it stands in a heading, as in "Invoice 17 of 3 May".
 * - `event`: it stands in for the date of issue where nothing else does, as the day of a purchase on a receipt.
 * - `other`: it is the date of something else.
 */
export type Label = "issue" | "invoice" | "plain" | "doubtful" | "title" | "event" | "other";

const INVOICES =
  "invoice|inv\\.?|bill|billing|rechnung|rech\\.|re\\.|rg\\.|facture|facturation|factura|facturacion|fra\\.";
const OTHER_PAPERS =
  "statement|receipt|letter|notice|document|quote|quotation|estimate|report|credit note|certificate|reminder|" +
  "remittance|advice|notification|confirmation|decision|mailing|lieferschein|bescheinigung|bestatigung|mitteilung|" +
  "compte rendu|attestation|quittance|certificat|lettre|notificacion|aviso|certificado|albaran|resolucion|" +
  "beleg|brief|schreiben|bescheid|angebot|auszug|kontoauszug|gutschrift|quittung|dokument|abrechnung|mahnung|mahn|" +
  "avis|avoir|devis|releve|recu|courrier|relance|recibo|extracto|presupuesto|documento|carta|informe";

const dateOf = (papers: string): string =>
  `(?:${papers})s?(?:[ -]?(?:date|datum)|-? ?(?:/|und|&) ?[a-z. ]{2,12}(?:date|datum)| n[or]\\.? (?:&|and) date:? \\S*\\d)|(?:date|datum|fecha|f\\.) ?(?:of |der |des |de |du |del |d')?(?:the |this |la |l')?(?:${papers})s?`;

const WORDS = {
  invoice: `${dateOf(INVOICES)}|(?:billed|invoiced)(?: on)?|tax point(?: date)?|facturee? le`,
  issue:
    `${dateOf(OTHER_PAPERS)}|issu(?:e|ed|ing|ance) date|date of issu(?:e|ance)|date issued|issued(?: on| at)?|` +
    "(?:ausstell|erstell)(?:ungs)?(?:datum|tag)|(?:ausgestellt|erstellt)(?: am)?|" +
    "date d'(?:emission|edition|etablissement)|(?:emise?|etablie?|editee?|delivree?)(?: le)?|fait(?: (?:a|en) [a-z\\d', -]{2,60})? le|" +
    "(?:fecha(?: y hora)?|f\\.) ?(?:de )?(?:emision|expedicion|corte)(?: de (?:la )?factura)?|(?:emitid|expedid)[oa](?: el)?",
  event:
    "(?:order|p\\.?o\\.?|purchase|transaction|payment|pay|sale|closing|print) date|date (?:paid|of (?:purchase|sale|payment|order))|" +
    "(?:paid|ordered|placed|purchased|printed|typed|written|generated|created|prepared|signed|published|sent on|mailed|made|entered into)(?: on| as of| this)?|dated this|" +
    "(?:kauf|bestell|druck|auftrags)datum|(?:gedruckt|bezahlt|gekauft) am|" +
    "date (?:d'achat|de (?:la )?(?:commande|vente))|(?:imprimee?|payee?|signee?|envoyee?) le|date d'envoi|arrete (?:au|le)|" +
    "(?:extiende|expide|firma)(?: [a-z,]+){0,8} a los|" +
    "fecha de(?:l| la)? (?:compra|pedido|impresion)|(?:firmad|pagad|impres)[oa] el|(?:firman?|firmo|firmad[oa]|expid[eo]|dad[oa])(?: [a-z]+){0,3} en [a-z ]{2,30},? (?:a|el)",
  plain:
    "date|dated|datum|fecha|sent|gesendet|date(?: and | ?[&/] ?)time|datum ?/ ?(?:uhr)?zeit|date et heure|fecha y hora",
};

const OF_SOMETHING_ELSE =
  "born|birth\\w*|d\\.?o\\.?b|due|payable|deadline|expir\\w+|valid\\w*|until|till|thru|through|since|before|after|by|from|" +
  "deliver\\w+|ship(?:ped|ping|ment)?|dispatch\\w*|period|effective|renew\\w*|start(?:s|ing)?|end(?:s|ing)?|appointment|" +
  "service|supply|arrival|departure|check-?(?:in|out)|admi(?:tted|ssion)|discharged?|visit|registered|founded|revised|" +
  "updated|rev|version|v(?!\\. ?[a-z])|release|build|firmware|sort code|tel|phone|fax|" +
  "geb|geboren|geburts\\w+|\\w*fallig\\w*|zahlbar|zahlungsziel|\\w*frist|bis|ab|seit|zum|gultig\\w*|liefer\\w+|leistungs\\w+|" +
  "\\w*zeitraum|\\w*beginn|(?:vertrags|miet)ende|\\w*termin|anreise|abreise|eintritt\\w*|valuta|stand|" +
  "nee?|naissance|echeance|limite|avant|jusqu'au|depuis|compter|partir|livr\\w+|periode|valable|vigueur|tard|effet|debut|fin|" +
  "prelevement|rendez-vous|arrivee|depart|prestation|" +
  "nacid[oa]|nacimiento|nac|venc\\w+|vto|hasta|desde|antes|entrega|periodo|cargo|caducidad|alta|baja|inicio|vigor|cita|entrada|" +
  "salida|operacion|efecto";
/** With one of these, the words speak of another document. */
const OF_ANOTHER =
  "next|last|previous|prior|original|passport|licen[cs]e|card|nachste[mnrs]?|letzte[mnrs]?|vorherige[mnrs]?|\\w*ausweis|" +
  "ursprungliche[mnrs]?|prochaine?|derniere?|precedente?|initiale?|passeport|permis|carte|proxim[oa]|ultim[oa]|anterior|dni";
const YOURS = "your|our|ihre?[mnrs]?|unsere?[mnrs]?|votre|vos|notre|su|nuestr[oa]";

const word = (words: string): RegExp => new RegExp(`(?<![a-z])(?:${words})(?![a-z])`, "i");
/** A second label after a slash, a remark such as "(dd/mm/yyyy)" or an article may stand between a label and its date. */
const endingIn = (words: string): RegExp =>
  new RegExp(`${word(words).source}(?: ?/ ?[a-z' ]{3,25}| ?\\([^)]*\\))?[^a-z\\d]*(?:(?:the|le|den|el|a) )?$`, "i");

const ENDINGS = Object.entries(WORDS).map(([label, words]) => [label as Label, endingIn(words)] as const);
const SOMETHING_ELSE = word(OF_SOMETHING_ELSE);
const ANOTHER = word(OF_ANOTHER);
const QUOTED = word(`${OF_ANOTHER}|${YOURS}`);
/** "Your invoice of" can head a bill, but "Your letter of" names what is being answered. */
const ANSWERED = word(
  `(?:${YOURS}) (?:letter|quote|quotation|estimate|brief|schreiben|angebot|lettre|courrier|devis|carta|presupuesto)`,
);
const SOME_DATE = "[a-z]+-?datum|(?:date|fecha|datum) (?:of |de la |de |du |del |der |des |d')[a-z]+";
const ANY_OTHER_DATE = endingIn(SOME_DATE);
const TITLE = new RegExp(
  `^\\W*(?:[a-z]+ )?[a-z]*(?:${INVOICES}|${OTHER_PAPERS})\\b(?:.{0,30}\\b(?:vom|du|del|(?:de|con) fecha|dated|of)|(?: n[a-z°º]*\\W*)?(?: ?\\S*\\d\\S*)?)\\W*$`,
  "i",
);
/** A wide gap or a bar parts two fields of one line, and so does the number in the field before. */
const EARLIER_FIELDS = /^.*(?: {3}|[\t|;·•]|\d[ ,]|[a-z]{5}\. )(?=.*[a-z])/i;
/** At the start of a line, a star is a bullet or an emphasis. */
const BORN_SIGN = /[a-z][ ,(]+\* ?$/i;
const WORDS_THAT_COUNT = 4;

export const withoutAccents = (text: string): string =>
  text.normalize("NFD").replace(/\p{M}/gu, "").replaceAll("’", "'").replaceAll("ß", "ss");

const lastWords = (text: string, count: number): string => (text.match(/\S+/g) ?? []).slice(-count).join(" ");

/**
 * The word "date" after other words. In lower case it belongs to them, as in "reading date" or "con fecha". With a
 * capital it may begin a field of its own, since a PDF's columns run into one line.
 */
function plainLabel(lead: string, found: string): Label {
  if (!/[a-z]\.? ?$/i.test(lead) || /^(the|today's)$/i.test(lead)) return "plain";
  if (/^[a-z]/.test(found)) return "other";
  return /^date\b/i.test(found) ? "doubtful" : "plain";
}

/** What the words before a date say of it. They have no accents. */
export function labelIn(before: string): Label | undefined {
  const field = before.replace(EARLIER_FIELDS, "").replace(/\s+/g, " ");
  const isTitle = TITLE.test(before) && /^\W*[A-Z]/.test(before) && !ANOTHER.test(before) && !ANSWERED.test(before);
  for (const [label, ending] of ENDINGS) {
    const found = ending.exec(field);
    if (!found || (isTitle && /^(dated|fecha)/.test(found[0]))) continue;
    const lead = lastWords(field.slice(0, found.index), 2);
    if (label === "issue" || label === "invoice") return ANOTHER.test(lead) ? "other" : label;
    if (SOMETHING_ELSE.test(lastWords(lead, 1)) || ANOTHER.test(lead) || /\b(be|sera)\b/.test(lead)) return "other";
    if (label === "plain" && /^dated/.test(found[0]) && !/^(this|is) /i.test(lead)) return "other";
    return label === "plain" ? plainLabel(lead, found[0]) : label;
  }
  if (isTitle) return "title";
  const near = lastWords(field, WORDS_THAT_COUNT);
  const isOther =
    SOMETHING_ELSE.test(near) || QUOTED.test(near) || ANY_OTHER_DATE.test(field) || BORN_SIGN.test(before);
  return isOther ? "other" : undefined;
}

const DUE =
  "due(?: on| by)?|fallig(?: am|keit)?|zahlbar bis|zahlungsziel|echeance|vencimiento|vto|dob|valid until|gultig bis";
const PERIOD = word("period|[a-z]*zeitraum|periode|periodo");
/** Each of these is one heading, or else two that stand side by side. */
const TWO_WORDS = "date (?:due|limite|shipped|echeance|livraison)|fecha (?:limite|vencimiento|valor|entrega)";
const ONE_HEADING = [
  "(?:next|last|previous) [a-z]+ date|(?:payment )?due date",
  WORDS.invoice,
  WORDS.issue,
  WORDS.event,
  SOME_DATE,
  `(?:${OF_SOMETHING_ELSE}) date|(?:${YOURS}) [a-z]+ (?:vom|of|du)`,
  DUE,
  PERIOD.source,
  WORDS.plain,
].join("|");
const HEADINGS = [`${TWO_WORDS}|${ONE_HEADING}`, ONE_HEADING].map((words) => new RegExp(word(words), "gi"));
/** These head the columns of a list of payments or items, whose dates are not the document's. */
const LIST_COLUMNS = word(
  "description|details|particulars|balance|debit|beschreibung|[a-z]+text|vorgang|libelle|designation|concepto|descripcion|saldo",
);

/** The labels that stand above some dates, in a row or a column of their own. A period stands for two dates. */
export function headingsIn(lines: string, dates: number): Label[] {
  const bare = lines.replace(/\b(?:amount|total|balance) due\b/gi, "amount");
  const readings = HEADINGS.map((headings) =>
    [...bare.matchAll(headings)].flatMap(([heading]): Label[] => {
      if (PERIOD.test(heading)) return ["other", "other"];
      return [labelOfColumn(heading, bare)];
    }),
  );
  return readings.find(({ length }) => length >= dates) ?? readings[0] ?? [];
}

/** What the heading of one column in `row` says of the date below it. */
export function labelOfColumn(heading: string, row: string): Label {
  const label = labelIn(heading) ?? "other";
  return label === "plain" && LIST_COLUMNS.test(row) ? "other" : label;
}

const GREETING =
  /^[ \t]*(?:Dear|Hello|Sehr geehrte[rs]?|Liebe[rs]?|Guten Tag|Hallo|Madame|Monsieur|Mesdames|Messieurs|Ch[eè]re?s?|Bonjour|(?:Estimad|Querid|Distinguid)[oa]s?|Hola)\b.{0,60}[,:!][ \t]*$/m;

/** Where a letter's greeting begins, or 0 if it has none. */
export const endOfLetterhead = (text: string): number => GREETING.exec(text)?.index ?? 0;

const REMINDER = word(
  "reminder|overdue notice|final notice|credit note|[a-z]*mahnung|zahlungserinnerung|gutschrift|relance|lettre de rappel|" +
    "mise en demeure|recordatorio|(?:aviso|requerimiento|reclamacion) de (?:pago|impago|deuda)|rectificativa",
);
const LONGEST_HEADING = 50;

/** Whether a heading in its opening shows a document that is about an earlier invoice. */
export function quotesInvoice(opening: string): boolean {
  return opening.split("\n").some((line) => line.trim().length <= LONGEST_HEADING && REMINDER.test(line));
}
