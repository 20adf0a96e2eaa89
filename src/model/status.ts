export const PLACEHOLDER_WORDS = "it is in the cloud, and has not been downloaded";

/** Why an entry is skipped, in words that follow "It is skipped: ". */
export const SKIP_REASONS = {
  excluded: "its source's `exclude` names it",
  notIncluded: "its source's `include` does not name it",
  ignoreFile: "a .refineryignore names it",
  versionControl: "it belongs to version control",
  system: "it belongs to the operating system",
  own: "it is one of Refinery's own files",
  report: "it is a report that Refinery wrote",
  quarantined: "it lies in quarantine",
  view: "it is an entry of a view",
  written: "it is a sidecar that Refinery wrote, and its file is no longer beside it or needs another",
  unreadable: "it cannot be read",
  special: "it is a FIFO, socket or device",
  download: "it is an unfinished download",
  seenTwice: "it is a second mount of a folder that was scanned already",
  holdsRoot: "it is a unit that holds a source, a target or a file that this config uses",
  exportPart: "it is a part of an export",
  inHtml: "its export is in HTML",
  changing: "it, or a file of its name, is still changing",
  deadLink: "the file that it stands for is in no source that is at hand",
  replacedLink: "it is a symlink to a file that may now be moved, and that is planned for instead",
  outside: "it lies in none of the config's sources and targets",
  imported: "it was brought in before",
  inUse: "it is in use",
  notAsked: "it lies outside the part that is planned",
  spareCompanion: "its main file has such a companion already",
  mainFileGone: "it is a companion whose main file was moved or deleted by hand",
  placeholder: PLACEHOLDER_WORDS,
  besidePlaceholder: "a file of its name is in the cloud, and has not been downloaded",
} as const;

export type SkipReason = keyof typeof SKIP_REASONS;

/**
 * - `incoming`: in a source, for the rules to take.
 * - `managed`: placed by this config.
 * - `foreign`: another file in a target. It is never moved, but its content counts.
 * - `skipped`: only its name counts.
 */
export type Status = "incoming" | "managed" | "foreign" | "skipped";

/** A status, with the reason in the place of `skipped`. */
export type StatusOrReason = Exclude<Status, "skipped"> | SkipReason;

export const isSkipReason = (status: StatusOrReason): status is SkipReason =>
  status !== "incoming" && status !== "managed" && status !== "foreign";
