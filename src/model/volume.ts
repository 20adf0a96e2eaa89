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
  /** In bytes, if it is less than the usual 255. */
  longestName?: number | undefined;
  /** Characters, and whole names, that it would silently change. */
  alteredNames?: RegExp;
  /** Its names are listed with composed accents, however they were given. */
  composesNames?: boolean;
  /** It cannot rename a folder in one step, which a unit needs. */
  fixedFolders?: boolean;
  /** A file gets its time when it is written, and never after. */
  fixedTimes?: boolean;
  /** No kind of link can lead to its files, not even a symlink on another volume. */
  unlinkable?: boolean;
}

/** What the planner knows of the volume under a root. */
export interface VolumeInfo extends Abilities {
  device: number;
  /** Of the root itself, if that exists. 0 where the volume has no such numbers. */
  inode: number;
  mount: string;
  blockSize: number;
}
