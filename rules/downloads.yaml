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
  - name: folders
    when: { kind: folder }
    layout: "Folders/{{name}}"
  - name: documents
    when: { kind: document }
    layout: "Documents/{{modified.year}}/{{name}}"
  - name: pictures
    when: { kind: image }
    layout: "Pictures/{{name}}"
  - name: videos
    when: { kind: video }
    layout: "Videos/{{name}}"
  - name: audio
    when: { kind: audio }
    layout: "Audio/{{name}}"
  - name: archives
    when: { kind: archive }
    layout: "Archives/{{name}}"
  - name: code
    when: { kind: code }
    layout: "Code/{{name}}"
  - name: other
    layout: "Other/{{name}}"
