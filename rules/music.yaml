description: Files music by artist and album, with covers, cue sheets and playlists. It names tracks by disc, number and title, unless one of those refers to them.

units:
  - { album.folder: true }

rules:
  - name: albums
    description: A folder with a cue sheet, a playlist or a log stays whole, so that what they refer to is still there.
    when: { album.folder: true }
    layout: "{{album.artist}}/{{default album.title name}}"
    examples:
      - facts: { path: Rips/Unsorted, has: [01.flac, Live.cue], audio: { artist: Band, album: Live } }
        to: Band/Live
      - facts: { path: Game, has: [music.ogg, game.exe, crash.log], audio.artist: Band }
        match: false
  - name: music
    when:
      kind: audio
      any:
        - { audio.albumArtist: { exists: true } }
        - { audio.artist: { exists: true } }
        - { audio.album: { exists: true } }
    layout: |
      {{default album.artist "Unknown Artist"}}/
      {{default album.title "Unknown Album"}}/
      {{#if album.path}}{{album.path}}{{else}}
        {{#if audio.track}}{{#if audio.disc}}{{audio.disc}}-{{/if}}{{pad audio.track 2}} {{/if}}{{default audio.title stem}}
        {{#if ext}}.{{ext}}{{/if}}
      {{/if}}
    examples:
      - facts: { path: a.flac, audio: { artist: AC/DC, album: Live, disc: 2, track: 3, title: Intro } }
        to: AC_DC/Live/2-03 Intro.flac
      - facts: { path: demo.mp3, audio.artist: Band }
        to: Band/Unknown Album/demo.mp3
      - facts: { path: memo.mp3 }
        match: false
  - name: album-extras
    description: Covers, booklets, cue sheets, playlists and logs that lie with the tracks of one album.
    when: { not: { kind: audio }, album.path: { exists: true } }
    layout: '{{default album.artist "Unknown Artist"}}/{{album.title}}/{{album.path}}'
    examples:
      - facts: { path: Rips/Scans/back.jpg, album: { artist: Band, title: Live, path: Scans/back.jpg } }
        to: Band/Live/Scans/back.jpg
  - name: untagged-music
    description: Without tags, the folders are all that says what a file is.
    when: { any: [{ kind: audio }, { album.folder: true }] }
    layout: "Untagged/{{path}}"
    examples:
      - facts: { path: Rips/01.wav }
        to: Untagged/Rips/01.wav
