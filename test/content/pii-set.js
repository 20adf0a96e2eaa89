// Model-labelled snippets, each with the kinds of personal value that it holds. All values are made up or are published
// test values. Secrets are put together at run time, so that no scanner takes this file for a leak.
const token = (prefix, length, letters = "aB3dE5gH7jK9mN1pQ2sT4vW6yZ8cF0x") =>
  prefix + Array.from({ length }, (_, at) => letters[(at * at + 7 * at) % letters.length]).join("");
const key = (name, head = "") =>
  `-----BEGIN ${name}-----\n${head}${token("MIIE", 60)}\n${token("", 64)}\n-----END ${name}-----`;
const base64 = (value) => Buffer.from(JSON.stringify(value)).toString("base64url");

const BY_KINDS = {
  email: [
    "Write to office@example.org if it does not arrive.",
    "From: Accounts <accounts.payable+eu@mail.example.co.uk>",
    "Kontakt: büro@müller-bau.de",
    "mailto:HELP@EXAMPLE.COM?subject=Hello",
    "id,mail\n17,k_99@example.net\n",
    '{"user":{"email":"o\'brien@example.ie"}}',
    "Replies go to (team@example.io).",
    "reach me: post [at] example [dot] org",
    "Author: dev <12345+dev@users.noreply.github.com>",
  ],
  phone: [
    "Call us on +44 20 7946 0958 between 9 and 5.",
    "Tel. 030 / 23125 123",
    "(212) 555-0187",
    "Our number is 415-555-0132.",
    "Mobile: 07700 900123",
    "Téléphone : 01 99 00 12 34",
    "WhatsApp +919876543210",
    "fax +1 (202) 555-0143",
    "TEL;TYPE=CELL:+49 171 3920045",
    "Ring 0491 570 156 after six.",
    "Front desk, 020 7946 0321, open daily",
    "phone: 212.555.0199 ext. 12",
  ],
  card: [
    "Visa 4111 1111 1111 1111, valid to 04/28",
    "card_number=5555555555554444",
    "Amex: 3782 822463 10005",
    "paid with 6011-1111-1111-1117",
    "Kreditkarte 4012888888881881",
    "order,pan\n1001,5105105105105100\n",
    "JCB 3530 1113 3330 0000",
    "2223 0031 2200 3222 12/27 123",
    "Diners 3056 930902 5904",
  ],
  iban: [
    "IBAN: DE89 3704 0044 0532 0130 00",
    "Pay to GB82WEST12345698765432 by Friday.",
    "FR14 2004 1010 0505 0001 3M02 606",
    "iban nl91 abna 0417 1643 00 bic abnanl2a",
    "Konto CH93 0076 2011 6238 5295 7, Zürich",
    "<Iban>ES9121000418450200051332</Iban>",
    "BE68 5390 0754 7034",
    "NO93 8601 1117 947",
  ],
  ssn: [
    "SSN: 536-22-8145",
    "Social Security Number 536 22 8145",
    "employee,ssn\n4,442-18-7730",
    "Taxpayer 611-40-2297 filed jointly.",
    "ssn=536228145",
    "SS# 301-55-0924",
  ],
  "private-key": [
    key("RSA PRIVATE KEY"),
    key("OPENSSH PRIVATE KEY"),
    key("PRIVATE KEY"),
    key("EC PRIVATE KEY"),
    key("PGP PRIVATE KEY BLOCK", "\n"),
    JSON.stringify({ private_key: key("PRIVATE KEY") }),
    `PuTTY-User-Key-File-3: ssh-ed25519\nEncryption: none\nPrivate-Lines: 1\n${token("AAAA", 44)}`,
  ],
  "api-token": [
    `aws_access_key_id = ${token("AKIA", 16, "QWERTY234567ZXCVB")}`,
    `export GITHUB_TOKEN=${token("ghp_", 36)}`,
    `OPENAI_API_KEY="${token("sk-proj-", 64)}"`,
    `stripe.key = '${token("sk_live_", 24)}'`,
    `slack: ${token("xoxb-2048135791113-4096246810121-", 24)}`,
    `?key=${token("AIza", 35)}`,
    `Authorization: Bearer ${base64({ alg: "HS256", typ: "JWT" })}.${base64({ sub: "17", iat: 1.6e9 })}.${token("", 43)}`,
    `api_key: ${token("", 40)}`,
    `PRIVATE-TOKEN: ${token("glpat-", 20)}`,
    `The deploy secret is ${token("", 32)}, do not share it.`,
  ],
  "email phone": ["Bakery Ltd | +353 1 555 0123 | hello@example.ie", "T: +61 2 5550 1234\nE: sales@example.com.au"],
  "email iban phone": ["Tel +43 1 2345678 · info@example.at · IBAN AT61 1904 3002 3457 3201"],
  "": [
    "The meeting is on 2023-04-17 at 14:30, room 1204.",
    "Total 1,234,567.89 EUR, of which 234 567,10 is tax.",
    "ISBN 978-3-16-148410-0",
    "Order 112-4839201-7765432 has shipped.",
    "Tracking number 1Z999AA10123456784",
    "The server at 192.168.100.254 answered in 1500 ms.",
    "Version 10.15.7.1234 (build 20200914)",
    "commit 9fceb02d0ae598e95dc970b74767f19372d61af8",
    "id 550e8400-e29b-41d4-a716-446655440000",
    "Position 48.858370, 2.294481, or +51.500729 -0.124625",
    "Card 4111 1111 1111 1112 was refused as a typo.",
    "Card ending in **** **** **** 4242",
    "IBAN DE00 3704 0044 0532 0130 00 fails its check.",
    "Use the form 000-00-0000 for the SSN.",
    "Part 987-65-4321 is out of stock.",
    "Drawing 123-45-6789-B, sheet 2",
    "npm install left-pad@1.3.0 @types/node@20",
    '<img src="logo@2x.png">',
    "git clone git@github.com:example/project.git",
    "Follow @example on the usual sites.",
    "@media (min-width: 600px) { a { margin: 0 } }",
    key("CERTIFICATE"),
    key("PUBLIC KEY"),
    `ssh-ed25519 ${token("AAAAC3NzaC1lZDI1NTE5", 48)} laptop`,
    "A file that starts with -----BEGIN RSA PRIVATE KEY----- must stay secret.",
    "api_key: YOUR_API_KEY_HERE",
    "const token = process.env.GITHUB_TOKEN;",
    "password = getPasswordFromKeychain(account)",
    `"integrity": "sha512-${token("", 86)}=="`,
    "timestamp 1700000000000, next 1700000360000",
    "pi is 3.141592653589793238462643383279",
    "Population: 1990 248 709 873; 2000 281 421 906",
    "Scores 12 45 78 23 56 89 34 67",
    "EAN 4006381333931",
    "IMEI 490154203237518",
    "doi:10.1038/s41586-020-2649-2, pages 357-362",
    "Invoice 2023-000412 of 14.03.2023, customer 7730021",
    "The change was +1 250 000 over the year.",
    "Fri, 17 Mar 2023 14:30:00 +0100",
    "VAT ID DE123456789, register HRB 104233",
    "Call me tomorrow about the 2019-2023 figures.",
    "IMG_20210714_194210.jpg and DSC04512.ARW",
    "ZIP 94103-1234, PO Box 55012",
    "Model 800-555 weighs 1234 g.",
    "MAC 00:1A:2B:3C:4D:5E, serial C02XK1ABJG5H",
  ],
};

export const PII_SET = Object.entries(BY_KINDS).flatMap(([kinds, texts]) =>
  texts.map((text) => ({ text, kinds: kinds.split(" ").filter(Boolean) })),
);

/** Counts right, false and missed findings of each kind. */
export function scorePii(kindsIn) {
  const scores = {};
  const of = (kind) => (scores[kind] ??= { right: 0, wrong: [], missed: [] });
  for (const { text, kinds } of PII_SET) {
    const found = kindsIn(text);
    for (const kind of found) {
      if (kinds.includes(kind)) of(kind).right++;
      else of(kind).wrong.push(text);
    }
    for (const kind of kinds) if (!found.includes(kind)) of(kind).missed.push(text);
  }
  return scores;
}
