description: The photos pack for an export of iCloud Photos. It leaves out what was recently deleted, and links each album's files under Albums/.

use: [photos]

rules:
  # To bring these in too, give your config a rule of this name with a layout.
  - name: recently-deleted
    when: { trashed: true }
    action: ignore
    examples:
      - facts: { path: Recently Deleted/IMG_1.HEIC, trashed: true }
        action: ignore
      - facts: { path: Photos/IMG_1.HEIC }
        match: false

views:
  - { each: album, layout: "Albums/{{album}}/{{name}}", as: symlink }
