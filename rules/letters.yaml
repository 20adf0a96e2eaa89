description: Files any document that has a date of issue under its year. Use it after `documents`.

rules:
  - name: letters
    when: { kind: document }
    layout: "Letters/{{document.date.year}}/{{name}}"
    examples:
      - facts: { path: scan0007.pdf, text: "Lyon, le 1er février 2022\nVotre enfant, né le 4 août 2015, est couvert." }
        to: Letters/2022/scan0007.pdf
      - facts: { path: recipe.pdf, text: "Rye bread" }
        match: false
