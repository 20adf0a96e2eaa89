description: The photos pack for a Google Takeout export. It leaves out Google's trash, and links each album's files under Albums/.

use: [photos]

rules:
  # To bring these in too, give your config a rule of this name with a layout.
  - name: google-trash
    when: { trashed: true }
    action: ignore
    examples:
      - facts: { path: Trash/IMG_1.jpg, trashed: true }
        action: ignore
      - facts: { path: Photos from 2021/IMG_1.jpg }
        match: false

views:
  - { each: album, layout: "Albums/{{album}}/{{name}}", as: symlink }
