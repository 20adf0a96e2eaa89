/** A file's content, on a disk or inside an archive, for readers that need only parts of it. */
export interface ByteSource {
  readonly size: number;
  /** Where other programs can open the same bytes. An entry of an archive has no path. */
  readonly path?: string;
  /** Gives fewer bytes than asked for at the end of the content, and where a part of it is not at hand. */
  read(position: number, length: number): Buffer;
}
