description: Sorts documents by what they say, into invoices, statements, contracts and papers. Sensitive files go apart.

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
            matches: '\b((bank|account|card) statement|statement (of account|period|date)|kontoauszug|relevé de compte|extracto (bancario|de cuenta))'
        - text: { matches: '\b(balance|saldo|kontostand|solde)\b' }
      # The year of the first date in the text, in words or figures.
      text: &dated
        matches: '(?:\b\d\d?[./-]\d\d?[./-]|\b(?:jan|feb|fév|m[aä]r|apr|avr|abr|ma[yi]|jun|jul|jui|aug|aoû|ago|sep|o[ck]t|nov|de[cz]|déc|dic|ene)[a-zé]{0,7}\.?,? (?:\d\d?(?:st|nd|rd|th)?,? |de )?|\b(?=\d{4}[./-][01]\d[./-][0-3]\d\b))(?<year>(?:19|20)\d\d)\b'
    layout: "Statements/{{match.year}}/{{name}}"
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
    when:
      kind: *readable
      all:
        - text: { matches: '^[^]{0,400}(\b(agreement|contra[ct]t?o?|lease)|vertrag)\b' }
        - text:
            {
              matches: '\b(hereby|the parties|by and between|signatures?|vertragspartei(en)?|unterschrift|les parties|las partes)\b',
            }
    layout: "Contracts/{{name}}"
    examples:
      - facts: { path: flat.pdf, text: "Lease agreement\nThe parties agree that each invoice states the total." }
        to: Contracts/flat.pdf
      - facts: { path: diary.txt, text: "We came to an agreement about the dishes." }
        match: false
  - name: invoices
    when:
      kind: *readable
      all: &invoice
        - text:
            {
              matches: '^[^]{0,1500}\b(invoice|receipt|rechnung(snummer|sdatum)?|quittung|facture|factuur|factura|fattura)\b',
            }
        - text: { matches: '(total[e]?|totaal|amount|due|vat|tax|betrag|summe|mwst|montant|importe)\b\D{0,40}\d' }
      text: *dated
    layout: "Invoices/{{match.year}}/{{name}}"
    examples:
      - facts: { path: scan0042.pdf, text: "Invoice 1987\nDate: March 14, 2023\nTotal: $12.50" }
        to: Invoices/2023/scan0042.pdf
      - facts: { path: scan0043.pdf, text: "Rechnung\nDatum 2022-11-30\nGesamtbetrag 8,00 €" }
        to: Invoices/2022/scan0043.pdf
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
        - text: { matches: '^[^]{0,3000}\babstract\b' }
        - text: { matches: '\b(references|bibliography|doi|arxiv)\b' }
    layout: "Papers/{{name}}"
    examples:
      - facts: { path: 1706.03762.pdf, text: "On Moss\nAbstract\nIt grows.\nReferences\n[1] Lichen." }
        to: Papers/1706.03762.pdf
