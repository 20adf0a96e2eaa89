/** Names inside a source or target that belong to Refinery all start with this. */
export const OWN_PREFIX = ".refinery";
export const TRASH_FOLDER = ".refinery-trash";
export const MARK_FILE = ".refinery-id";
export const RECORDS_FOLDER = ".refinery-records";
export const REPORT_MARK = ".refinery-report";
export const QUARANTINE_FOLDER = "_Quarantine";

/** A copy in the making, its version with tags, a file about to be removed, a new name that is taken back, and a file that waits during a swap. */
export const TEMPORARY_PREFIXES = {
  staged: ".refinery-new-",
  tagged: ".refinery-tags-",
  aside: ".refinery-old-",
  withdrawn: ".refinery-back-",
  parked: ".refinery-swap-",
} as const;
