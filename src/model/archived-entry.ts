/** `entry` is the index in the archive `from`. The other keys describe that entry. */
export interface ArchivedEntry {
  from: string;
  entry: number;
  name: string;
  size: number;
  mtime: number;
  sha256: string;
  modified?: number | undefined;
}
