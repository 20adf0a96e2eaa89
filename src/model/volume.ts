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
  /** It is reached through rclone. A unit needs one that `movesFolders`, each in one step. */
  remote?: { movesFolders: boolean };
}

/** Characters, and whole names, that rclone would list in another form than it was given. */
export const ALTERED_BY_REMOTES = /[\p{Cc}\p{Cs}\u201b\u2400-\u2421\ufffd]|^\uff0e{1,2}$/gu;

export interface Volume extends Abilities {
  device: number;
  mount: string;
  blockSize: number;
}
