description: Files music by artist and album, and names it by disc, track and title.

rules:
  - name: music
    when:
      kind: audio
      any:
        - { audio.albumArtist: { exists: true } }
        - { audio.artist: { exists: true } }
        - { audio.album: { exists: true } }
    layout: |
      {{default audio.albumArtist audio.artist "Unknown Artist"}}/
      {{default audio.album "Unknown Album"}}/
      {{#if audio.track}}{{#if audio.disc}}{{audio.disc}}-{{/if}}{{pad audio.track 2}} {{/if}}{{default audio.title stem}}
      {{#if ext}}.{{ext}}{{/if}}
    examples:
      - facts: { path: a.flac, audio: { artist: AC/DC, album: Live, disc: 2, track: 3, title: Intro } }
        to: AC_DC/Live/2-03 Intro.flac
      - facts: { path: demo.mp3, audio.artist: Band }
        to: Band/Unknown Album/demo.mp3
      - facts: { path: memo.mp3 }
        match: false
  - name: untagged-music
    description: Without tags, the folders are all that says what a file is.
    when: { kind: audio }
    layout: "Untagged/{{path}}"
    examples:
      - facts: { path: Rips/01.wav }
        to: Untagged/Rips/01.wav
