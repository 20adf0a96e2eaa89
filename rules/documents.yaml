description: Sorts documents by what they say, into invoices, statements, contracts and papers. Sensitive files go apart.

# In a text, ^ and $ stand for the ends of a line, and (?<![^]) for the start of the whole. Each expression here begins
# with that, so that it looks only at the opening, however long the file is.
rules:
  # E-mail addresses, phone numbers and IBANs stand on every letterhead, so they make no file sensitive.
  - name: sensitive
    when: { kind: [document, code, other, image], pii: [card, ssn, private-key, api-token] }
    layout: "Sensitive/{{name}}"
    examples:
      - facts: { path: notes.txt, text: "My card is 4111 1111 1111 1111." }
        to: Sensitive/notes.txt
      - facts: { path: notes.txt, text: "Write to office@example.org." }
        match: false
  - name: statements
    when:
      kind: &readable [document, image] # a picture has text only with content.ocr
      all: &statement
        - text:
            matches: '(?<![^])[^]{0,1500}?\b((bank|account|card) statement|statement (of account|period|date)|kontoauszug|relevé de compte|extracto (bancario|de (la )?cuenta))'
        - text: { matches: '(?<![^])[^]{0,20000}?\b(balance|saldo|kontostand|solde)\b[^]{0,200}?\d[.,]\d\d(?![.,]?\d)' }
      any:
        - document.date: { exists: true }
        # One that states only its period belongs to the year in which that ends.
        - text:
            matches: '(?<![^])[^]{0,1500}?\d ?(-|–|to|through|bis|au|al?) ?(\d\d?[./-]\d\d?[./-]|(\d\d?\.? )?(de )?[a-zäéû]{3,10}\.? (\d\d?, |de )?)(?<year>(19|20)\d\d)\b'
        # 03/04/2023 can be in March or in April, but its year is sure.
        - text: &yearOnly
            matches: '(?<![^])[^]{0,3000}?(^|\t|  |\b(invoice|statement|issue) )date[: \t]+\d\d?[/-]\d\d?[/-](?<year>(19|20)\d\d)\b'
    layout: "Statements/{{default match.year document.date.year}}/{{name}}"
    examples:
      - facts: { path: 0001.pdf, text: "Account statement\n01.02.2021 to 28.02.2021\nClosing balance 20.00" }
        to: Statements/2021/0001.pdf
  - name: undated-statements
    when: { kind: *readable, all: *statement }
    layout: "Statements/Undated/{{name}}"
    examples:
      - facts: { path: 0001.pdf, text: "Kontoauszug 3\nNeuer Kontostand 20,00" }
        to: Statements/Undated/0001.pdf
  - name: contracts
    description: It has the word in a heading, or speaks of itself as one. A software licence is none.
    when:
      kind: *readable
      all:
        - text:
            matches: '(?<![^])[^]{0,600}?(^[^\n.:]{0,50}(\b(agreement|contra[ct]t?o?|lease|bail)|vertrag)\b[^\n.]{0,50}$|\bthis ([a-z]+ ){0,3}(agreement|contract|lease)\b[^.]{0,60}\b(made|entered|between)\b)'
        - text:
            matches: '(?<![^])[^]{0,200000}?\b(hereby|the parties|by and between|(made|entered into)\b[^.]{0,80}\bbetween|vertragspartei(en)?|zwischen\b[^]{0,400}\bgeschlossen|unterschrift|les parties|soussignée?s|las partes|reunidos|signatures?[ \t]*(:|_|$|of the|du |de l))'
      not:
        text:
          matches: '(?<![^])[^]{0,600}?\b(licen[cs]e agreement|(public|software|source|apache|mit) licen[cs]e|copyright-format|spdx-)'
    layout: "Contracts/{{name}}"
    examples:
      - facts: { path: flat.pdf, text: "Lease agreement\nThe parties agree that each invoice states the total." }
        to: Contracts/flat.pdf
      - facts: { path: diary.txt, text: "We came to an agreement about the dishes." }
        match: false
      - facts: { path: manual.txt, text: "Key agreement\nEach side checks the signatures of its peer." }
        match: false
  - name: invoices
    description: It calls itself one, and has a sum of money.
    when:
      kind: *readable
      all: &invoice
        - text:
            matches: '(?<![^])[^]{0,1500}?\b(invoice|(?<!\b(on|upon|after|of|acknowledge) )receipt(?! of)|bill (date|number|to)|[a-z]*rechnung(?<!berechnung)(s-?(nummer|datum|nr))?|quittung|kassenbon|facture|factuur|factura|fattura|recibo)\b'
        - text:
            matches: '(?<![^])[^]{0,50000}?(total[e]?|totaal|amount|due|paid|pay|vat|tax|betrag|summe|gesamt|mwst|montant|ttc|payer|importe|pagar)\b([: \t]{1,40}\d[\d.,]{0,12}$|[^]{0,120}?(\d[.,](\d\d|-)(?![.,]?\d)|[$€£¥₹] ?\d|\d ?(€|(eur|usd|chf|gbp)\b)|\b(eur|usd|chf|gbp) ?\d))'
      any: [{ document.date: { exists: true } }, { text: *yearOnly }]
    layout: "Invoices/{{default match.year document.date.year}}/{{name}}"
    examples:
      - facts: { path: scan0042.pdf, text: "Invoice 1987\nDate: March 14, 2023\nTotal: $12.50" }
        to: Invoices/2023/scan0042.pdf
      - facts: { path: scan0043.pdf, text: "Rechnung\nGeboren am 12.05.1971\nDatum 2022-11-30\nGesamtbetrag 8,00 €" }
        to: Invoices/2022/scan0043.pdf
      - facts: { path: scan0044.pdf, text: "Invoice 7\nDate: 03/04/2021\nTotal 8.00" }
        to: Invoices/2021/scan0044.pdf
      - facts: { path: todo.txt, text: "3 May 2023: send the invoice." }
        match: false
  - name: undated-invoices
    when: { kind: *readable, all: *invoice }
    layout: "Invoices/Undated/{{name}}"
    examples:
      - facts: { path: shop.pdf, text: "Receipt\nTotal 3.20" }
        to: Invoices/Undated/shop.pdf
  - name: papers
    when:
      kind: *readable
      all:
        - text: { matches: '(?<![^])[^]{0,3000}?^\W*abstract\b' }
        - text:
            {
              matches: '^[ \t#*\d.]{0,12}(references|bibliography|works cited|literature cited)[ \t:*]*(\[?1\b|$)|\bdoi(:|\.org)|\barxiv\b',
            }
    layout: "Papers/{{name}}"
    examples:
      - facts: { path: 1706.03762.pdf, text: "On Moss\nAbstract\nIt grows.\nReferences\n[1] Lichen." }
        to: Papers/1706.03762.pdf
