/** A file as the pages know it. Paths start at the name of their root, and all text is printable. */
export interface PageFile {
  name: string;
  folder: string;
  /** Where it lies before, if that is elsewhere. */
  fromName?: string;
  fromFolder?: string;
  op: string;
  fate: "add" | "move" | "remove" | "update" | "view" | "left" | "stay";
  size: number;
  reason: string;
  rule?: string;
  kind: string;
  month?: string;
  /** Separated by line breaks. */
  albums?: string;
  /** Separated by spaces. */
  concerns?: string;
  thumbnail?: string;
  origin?: string;
  mime?: string;
  modified?: string;
  taken?: string;
  takenFrom?: string;
  pixels?: string;
  duration?: string;
  codec?: string;
  camera?: string;
  music?: string;
  people?: string;
  favorite?: string;
  description?: string;
}

/** Files are given by their place in the list of all files. */
export interface PageGroup {
  kind: "exact" | "similar";
  savedBytes: number;
  keeper: number;
  others: [file: number, lostBy: string][];
}

/** Some thousand files. Each cell is the place of its value in `values`, so what repeats is there once. */
export interface Part {
  columns: string[];
  values: (string | number | null)[];
  rows: number[][];
  groups: PageGroup[];
}
