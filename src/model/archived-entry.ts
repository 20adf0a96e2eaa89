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

/** Where an entry lies in its zip, so that it can be read without the table of contents. */
export interface Packed {
  start: number;
  compressedSize: number;
  uncompressedSize: number;
  compressionMethod: number;
  crc32: number;
}
