/** Where leaving out idle files pays. Tests lift them to try small libraries. */
export const LIMITS = {
  /** As guessed from the size of the journal. With fewer, a whole plan takes no time to speak of. */
  leastPlaced: 2000,
  /** A plan for new files is mostly made twice. So with a larger share of new files, a whole one is quicker. */
  shareNew: 0.1,
  /** So it is if a larger share of the files, or of the records, must be looked at anyway. */
  shareTaken: 0.5,
  /** Hashing this many bytes takes about as long as deciding on one file. */
  bytesOfOneFile: 100_000,
  /** A plan is remembered anew once this share of the files lies in folders whose times it does not have. */
  shareOutdated: 0.01,
  /** A folder that changed this shortly before a scan could change again, and keep its time. */
  folderAgeMs: 2000,
};
