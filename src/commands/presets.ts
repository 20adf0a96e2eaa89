import { UNDOTTED_LITTER, USUAL_FOLDERS } from "../volumes/local/conventions.js";

/** What `refinery init` writes for one kind of job. */
export interface Preset {
  about: string;
  /** The defaults of --source and --target. Without a target, files stay where they are. */
  source: string;
  target?: (firstSource: string) => string;
  transfer: "copy" | "move";
  /** Further lines for each source. */
  sourceLines: string[];
  /** The rest of the config. */
  lines: string[];
  /** Its pack makes albums of symlinks. */
  packHasAlbums?: true;
}

const NO_HIDDEN = `exclude: ["**/.*", "**/{${UNDOTTED_LITTER.join(",")}}"] # hidden files and folders`;

export const PRESETS: Record<string, Preset> = {
  photos: {
    about: "Sorts photos and videos into a library by date.",
    source: "~/Pictures",
    target: () => "Library",
    transfer: "copy",
    sourceLines: [NO_HIDDEN],
    lines: [
      "use: [photos] # `refinery rules` lists its rules; your own `rules` come first",
      "dates: [embedded, sidecar, filename, folder, uploaded] # where a date is looked for, in this order",
      "facts:",
      '  - set: { albums: "{{event}}" } # a folder such as "2012-05 Italy" becomes an album',
      "views:",
      '  - { each: album, layout: "Albums/{{album}}/{{name}}", as: symlink } # or copy, on exFAT',
      "# timezone: Europe/Berlin # for dates that are stored in UTC; default: the system's",
      "# setModified: taken # gives placed files their date as modification time",
    ],
  },
  takeout: {
    about: "Turns a Google Takeout export, zipped or unpacked, into a library by date, with its albums.",
    source: "~/Downloads/takeout-*",
    target: () => "Library",
    transfer: "copy",
    sourceLines: ["type: takeout", NO_HIDDEN],
    lines: [
      "use: [takeout] # `refinery rules` lists its rules; your own `rules` and `views` come first",
      "metadata: { write: sidecar } # dates, places, captions and albums for your next app; or embed, or off",
    ],
    packHasAlbums: true,
  },
  icloud: {
    about: "Turns Apple's export of iCloud Photos, zipped or unpacked, into a library by date, with its albums.",
    source: "~/Downloads/iCloud*",
    target: () => "Library",
    transfer: "copy",
    sourceLines: ["type: icloud", NO_HIDDEN],
    lines: [
      "use: [icloud] # `refinery rules` lists its rules; your own `rules` and `views` come first",
      "metadata: { write: sidecar } # dates, favorites and albums for your next app; or embed, or off",
      "# duplicates: { similar: skip } # keeps the best copy only, as shared albums hold smaller ones",
    ],
    packHasAlbums: true,
  },
  videos: {
    about: "Sorts videos by resolution, keeps the best copy of each, and quarantines broken ones.",
    source: USUAL_FOLDERS.videos,
    target: (source) => `${source}/Sorted`,
    transfer: "move",
    sourceLines: [NO_HIDDEN],
    lines: [
      "use: [videos] # needs ffmpeg; `refinery rules` lists its rules",
      "rules:",
      "  - { name: only-videos, when: { not: [{ kind: video }, { disc: true }] }, action: ignore } # subtitles still follow their film",
      "duplicates:",
      "  similar: trash # the same footage saved another way; or report, to keep every copy",
    ],
  },
  downloads: {
    about: "Sorts downloads by type. Folders stay whole.",
    source: "~/Downloads",
    target: (source) => `${source}/Sorted`,
    transfer: "move",
    sourceLines: [NO_HIDDEN],
    lines: [
      "use: [downloads] # `refinery rules` lists its rules; your own `rules` come first",
      "watch: { delay: 10min } # `refinery watch` leaves a new download alone this long; `refinery apply` takes all",
      "duplicates:",
      "  exact: trash # or skip, to leave copies where they are",
    ],
  },
  documents: {
    about: "Files invoices, statements, contracts and letters by what they say, and by their date of issue.",
    source: "~/Scans",
    target: () => "Paperwork",
    transfer: "move",
    sourceLines: [NO_HIDDEN],
    lines: [
      "use: [documents, letters] # `refinery rules` lists their rules; `refinery explain FILE --text` shows what they see",
      "# content: { ocr: true } # reads scans; needs tesseract and poppler",
      "# facts:",
      "#   - { when: { text: { contains: Stadtwerke } }, set: { my.sender: Utilities } }",
      "# rules:",
      `#   - layout: '{{my.sender}}/{{date document.date "YYYY-MM-DD"}} {{my.sender}}.{{ext}}'`,
    ],
  },
  music: {
    about: "Sorts music by artist and album, each album with its cover, cue sheet and playlist.",
    source: "~/Music",
    target: () => "Library",
    transfer: "copy",
    sourceLines: [NO_HIDDEN],
    lines: ["use: [music] # `refinery rules` lists its rules; your own `rules` come first"],
  },
  disks: {
    about: "Empties old disks into those that you keep, with one copy of everything.",
    source: USUAL_FOLDERS.oldDisk,
    target: () => "Archive",
    transfer: "move",
    sourceLines: ["# optional: true # lets this disk be unplugged"],
    lines: [
      `# A list of targets, such as [${USUAL_FOLDERS.disks.map((disk) => `${disk}/Archive`).join(", ")}], is filled by free space.`,
      "use:",
      "  - rebuildable # trashes node_modules, target, .venv and the like, unless git tracks them",
      "  - disks # `refinery rules` lists its rules; your own `rules` come first",
      "duplicates:",
      "  exact: trash # or skip, to leave copies where they are",
    ],
  },
  dedupe: {
    about: "Keeps one of each set of identical files, and moves the others to the trash.",
    source: ".",
    transfer: "move",
    sourceLines: [NO_HIDDEN],
    lines: [
      "use: [dedupe] # keeps the cleanest name, and then the oldest file",
      "duplicates:",
      "  exact: trash # or hardlink, to keep every name",
    ],
  },
};
