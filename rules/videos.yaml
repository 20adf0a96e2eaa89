description: Sorts videos by resolution and quarantines broken ones. Keeps the best copy under the most readable name.

duplicates:
  exact: trash
  similar: trash
  keeperName: best

# A camcorder's card or disc. Its clips would play alone, but the camcorder and its programs need the index.
x-avchd: &avchd { has: [INDEX.BDM] }

units: [*avchd]

rules:
  - name: broken-videos
    when: { kind: video, broken: true }
    action: quarantine
    examples:
      - facts: { path: half-downloaded.mkv, broken: true }
        action: quarantine
      - facts: { path: holiday.mp4, broken: false }
        match: false
      - facts: { path: half-downloaded.jpg, broken: true }
        match: false
  - name: videos
    when: { kind: video }
    layout: '{{default resolution "unknown"}}/{{name}}'
    examples:
      - facts: { path: Phone/holiday.mp4, width: 1080, height: 1920 }
        to: 1080p/holiday.mp4
      - facts: { path: tape.avi, width: 320, height: 240 }
        to: low/tape.avi
      - facts: { path: tape.dv }
        to: unknown/tape.dv
      - facts: { path: cover.jpg }
        match: false
  - name: discs
    reason: a video disc, which only plays whole
    when: { any: [{ disc: true }, *avchd] }
    layout: "Discs/{{path}}"
    examples:
      - facts: { path: Wedding, has: [AUDIO_TS, VIDEO_TS] }
        to: Discs/Wedding
