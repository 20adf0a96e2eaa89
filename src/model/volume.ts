/** What a file system can hold. */
export interface Abilities {
  /** `A` and `a` are one name. */
  foldsCase: boolean;
  /** Composed and decomposed accents are one name. */
  foldsUnicode: boolean;
  /** Names follow the rules of Windows: no `:` or `?`, no `CON`, no dot at the end. */
  windowsNames: boolean;
  hardlinks: boolean;
  symlinks: boolean;
  reflinks: boolean;
  /** The holes of a sparse file take no room. */
  holes: boolean;
  largestFile: number;
}

export interface Volume extends Abilities {
  device: number;
  mount: string;
  blockSize: number;
}
