# yaml-language-server: $schema=schemas/config.schema.json
# A tour. `npm run demo` makes the messy folder demo/ and applies this config to it.
version: 1

sources:
  - path: demo/Phone # only read: its files are copied
  - path: demo/Downloads
    transfer: move # only `move` lets Refinery change a source

target: demo/Library
state: demo/.refinery # the journal; by default it lies beside the config

# The first rule that matches takes the file. A file that no rule takes stays where it is.
rules:
  - name: hands off
    when: { path: { glob: "Keep/**" } }
    action: protect

  - name: old scratch files
    when: { ext: tmp, filed: false, modified: { olderThan: 1 year } }
    action: trash

  - name: invoices
    when: { name: { matches: '^invoice-(?<year>\d{4})' } }
    layout: "Invoices/{{match.year}}/{{name}}"

  - name: photos
    when: { kind: image }
    layout: "Photos/{{taken.year}}/{{taken.month}}/{{name}}" # from EXIF, a sidecar or the name

  - name: undated photos # a rule whose layout lacks a fact does not match, so these come here
    when: { kind: image }
    layout: "Photos/Undated/{{name}}"

  - name: documents
    when: { kind: document } # goes by content, so a PDF without an extension is found
    layout: 'Documents/{{modified.year}}/{{stem}}.{{default ext "pdf"}}'

  - name: projects
    when: { kind: folder } # a git checkout is one item, and is never torn apart
    layout: "Projects/{{name}}"

  - name: archives
    when: { kind: archive }
    layout: "Archives/{{name}}"

keep: [clean-name, oldest] # which of several identical files is the keeper
duplicates: { exact: trash }
conflicts: rename # different files bound for one name: manual.pdf and manual_2.pdf
