/** Where leaving out idle files pays. No plan depends on these, and tests lift them to try small libraries. */
export const LIMITS = {
  /** With fewer, a whole plan takes no time to speak of. */
  leastRecords: 2000,
  /** With more, the last plan would outgrow a value of the cache. */
  mostFiles: 10_000_000,
  /** A plan for new files is mostly made twice. So beyond these shares of all files, a whole one is quicker. */
  shareNew: 0.1,
  shareTaken: 0.5,
};
