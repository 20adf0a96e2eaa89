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

zoneFrom: [offset, gps]

rules:
  - name: hidden
    reason: locked or hidden in its export
    when: { kind: [image, video], hidden: true }
    layout: "Hidden/{{name}}"
    examples:
      - facts: { path: Locked Folder/a.jpg, taken: 2022-01-31, hidden: true }
        to: Hidden/a.jpg
  - name: thumbnails
    description: What phones, cameras and chat apps keep beside the photos.
    when:
      kind: [image, video]
      any:
        - dir:
            {
              matches: '(^|/)(\.thumbnails|\.thumbs|THMBNL|@eaDir|\.@__thumb|PhotoData/Thumbnails|WhatsApp (Business )?(Backup Excluded )?Stickers|Telegram Stickers)(/|$)',
            }
        - name: { matches: '^STK-\d{8}-WA\d+|\.(jpg|mp4|webp|tgs)_thumb\.jpg$' }
        # People give these names to their own folders too, so only small pictures count.
        - {
            path: { matches: '(^|/)\.?(thumb(nail)?s|stickers)/|_thumb\.jpg$' },
            width: { lte: 640 },
            height: { lte: 640 },
          }
    action: ignore
    examples:
      - facts: { path: DCIM/.thumbnails/1563201745912.jpg }
        action: ignore
      - facts: { path: WhatsApp/Media/WhatsApp Stickers/STK-20200101-WA0001.webp }
        action: ignore
      - facts: { path: Stickers/laptop.jpg, width: 4000, height: 3000 }
        match: false
  - name: screenshots
    when: { kind: [image, video], screenshot: true }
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
  - name: roughly-dated
    description: A date that is only a year or a month is filed as far as it is known.
    when: { kind: [image, video] }
    layout: "{{taken.year}}/{{#if taken.month}}{{taken.month}}/{{/if}}{{name}}"
    examples:
      - facts: { path: Scans/grandma.jpg }
        match: false
  - name: undated
    when: { kind: [image, video] }
    layout: "Undated/{{name}}"
    examples:
      - facts: { path: Scans/grandma.jpg }
        to: Undated/grandma.jpg
      - facts: { path: IMG_1.jpg, taken: 2021-04-30 }
        match: false
  - name: discs
    reason: a video disc, which only plays whole
    when: { disc: true }
    layout: "Discs/{{path}}"
    examples:
      - facts: { path: Wedding, has: [AUDIO_TS, VIDEO_TS] }
        to: Discs/Wedding
