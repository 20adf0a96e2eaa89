import type { Region } from "../media/region.js";

/** A stretch of the file, or a text that stands for some of its values. */
export type Part = Region | string;

/** The parts of one picture or one track, in order. Among a file's streams, the order means nothing. */
export type Stream = Iterable<Part>;
