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
  - name: untagged-music
    description: Without tags, the folders are all that says what a file is.
    when: { kind: audio }
    layout: "Untagged/{{path}}"
