/** A scan that has left something out cannot take it in any more, and must start again with all files. */
export class ScanOutdated extends Error {}
