/** The difference of two files that no threshold makes similar. */
export const UNLIKE = 99;

export interface Comparison {
  /** 1 is the most that saving or encoding again is expected to do. */
  difference: number;
  /** For each of the two files, whether it decoded with errors. */
  glitches?: [boolean, boolean] | undefined;
}
