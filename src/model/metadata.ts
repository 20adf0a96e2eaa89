/** What an entry has beside its name and bytes. */
export interface Metadata {
  mode: number;
  uid: number;
  gid: number;
  /** Microseconds since 1970. */
  mtime: number;
  /** When it was made, on a system where that can be set. */
  created?: number;
  /** Extended attributes, with their values in base64. */
  attributes?: Record<string, string>;
}

/** Metadata for one entry of a unit, or with `path: ""` for the file or unit itself. */
export interface MetadataPatch extends Partial<Metadata> {
  path: string;
}
