description: Files photos and videos by the month in which they were shot. Screenshots and undated files go apart.

# The default order, except that a copy with a date beats one that has lost it.
keep:
  - highest-resolution
  - highest-bitrate
  - { prefer: { taken: { exists: true } } }
  - clean-name
  - readable-name
  - shortest-name
  - oldest

rules:
  - name: screenshots
    when:
      kind: [image, video]
      any:
        - name:
            matches: "screen[ _-]?(shot|cap(?!e)|record)|^(bildschirm(foto|aufnahme)|capture d.[ée]cran|enregistrement de l.[ée]cran|captura de (pantalla|tela|ecr[ãa])|schermata|schermafbeelding|sk[äæ]rm(avbild|bild|billede)|skjermbilde|n[äa]ytt[öo]kuva|zrzut ekranu|sn[íi]mek obrazovky|ekran (resmi|görüntüsü)|снимок экрана|знімок екрана|スクリーンショット|스크린샷|屏幕(截图|快照)|螢幕(截圖|快照)|截屏|截圖)"
        - dir: { matches: "(^|/)screen ?(shots|recordings)$" }
    layout: 'Screenshots/{{default taken.year "Undated"}}/{{name}}'
    examples:
      - facts: { path: Screenshot_1.png, taken: 2022-01-31 }
        to: Screenshots/2022/Screenshot_1.png
      - facts: { path: Screenshots/a.png }
        to: Screenshots/Undated/a.png
      - facts: { path: sunscreen.jpg }
        match: false
  - name: photos
    description: By year and month, unless there is a templates/dated-photo.hbs beside the config.
    when: { kind: [image, video] }
    layout: "{{> dated-photo}}"
    examples:
      # None names a path, as that would fail where the template is replaced.
      - facts: { path: DCIM/IMG_1.jpg }
        match: false
      - facts: { path: notes.txt, taken: 2021-04-30 }
        match: false
  - name: undated
    when: { kind: [image, video] }
    layout: "Undated/{{name}}"
    examples:
      - facts: { path: Scans/grandma.jpg }
        to: Undated/grandma.jpg
      - facts: { path: IMG_1.jpg, taken: 2021-04-30 }
        match: false
