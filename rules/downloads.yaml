description: Sorts a downloads folder by type, and documents by year. Folders stay whole.

units:
  - { depth: 1 }

rules:
  - name: installers
    when:
      any:
        - { kind: executable }
        - { ext: [dmg, pkg, mpkg, app, msi, exe, deb, rpm, apk, appimage, iso] }
    layout: "Installers/{{name}}"
    examples:
      - facts: { path: setup.exe }
        to: Installers/setup.exe
      - facts: { path: Editor.dmg }
        to: Installers/Editor.dmg
  - name: folders
    when: { kind: folder }
    layout: "Folders/{{name}}"
    examples:
      - facts: { path: Holiday, kind: folder }
        to: Folders/Holiday
  - name: documents
    when: { kind: document }
    layout: "Documents/{{modified.year}}/{{name}}"
    examples:
      - facts: { path: invoice.pdf, modified: 2023-05-02 }
        to: Documents/2023/invoice.pdf
  - name: pictures
    when: { kind: image }
    layout: "Pictures/{{name}}"
    examples:
      - facts: { path: cat.png }
        to: Pictures/cat.png
  - name: videos
    when: { kind: video }
    layout: "Videos/{{name}}"
    examples:
      - facts: { path: talk.mkv }
        to: Videos/talk.mkv
  - name: audio
    when: { kind: audio }
    layout: "Audio/{{name}}"
    examples:
      - facts: { path: episode.mp3 }
        to: Audio/episode.mp3
  - name: archives
    when: { kind: archive }
    layout: "Archives/{{name}}"
    examples:
      - facts: { path: backup.tar.gz }
        to: Archives/backup.tar.gz
  - name: code
    when: { kind: code }
    layout: "Code/{{name}}"
    examples:
      - facts: { path: tool.py }
        to: Code/tool.py
  - name: other
    layout: "Other/{{name}}"
    examples:
      - facts: { path: data.xyz123 }
        to: Other/data.xyz123
      - facts: { path: cat.png }
        match: false
