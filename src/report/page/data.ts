// What the pages get from a report's folder or from the server.

export type Fate = "add" | "move" | "remove" | "update" | "view" | "left" | "stay";

/** A file as the pages know it. Paths start at the name of their root, and all text is printable. */
export interface PageFile {
  id: number;
  /** The file that it follows as a companion. */
  main?: number;
  /** It is one more operation on a file that has its own entry. */
  isFurther?: 1;
  name: string;
  folder: string;
  /** Where it lies before, if that is elsewhere. */
  fromName?: string;
  fromFolder?: string;
  fate: Fate;
  /** The total that counts its operation, and what that does. A file that does not change has neither. */
  counted?: "add" | "move" | "remove" | "update";
  verb?: string;
  size: number;
  reason: string;
  rule?: string;
  kind: string;
  month?: string;
  /** Separated by line breaks. */
  albums?: string;
  choices?: string;
  /** Separated by spaces. */
  concerns?: string;
  damage?: string;
  /** Where a removed file is by now. */
  now?: string;
  /** In a report, the name of its file. From the server, a text that changes with the content. */
  thumbnail?: string;
  /** `decide` takes it, it lies in an archive, or it can only be looked at. */
  access?: "decide" | "archived" | "look";
  /** Only in a report: its whole path, as in a URL. */
  urlFolder?: string;
  urlName?: string;
  origin?: string;
  mime?: string;
  modified?: string;
  taken?: string;
  dateSource?: string;
  pixels?: string;
  duration?: string;
  codec?: string;
  camera?: string;
  exposure?: string;
  place?: string;
  /** Like "52.52000, 13.40500". */
  position?: string;
  music?: string;
  people?: string;
  favorite?: string;
  description?: string;
}

/** Files are given by their ids. */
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

export interface Banner {
  title: string;
  text: string;
}

/** What has changed since some version. */
export interface Update {
  version: number;
  /** The number by which this very plan is applied. */
  plan: number;
  /** The files that are new or changed, and all groups. */
  part: Part;
  /** The ids of all files. */
  order: number[];
  /** HTML. */
  dashboard: string;
  totals: Record<"operations" | "toAdd" | "toMove" | "toRemove" | "toUpdate" | "bytesToCopy" | "bytesFreed", number>;
  problems: string[];
}

/** How the last job has ended. */
export interface Outcome extends Banner {
  number: number;
  tone: "add" | "warning" | "problem";
  /** The run that it made, and whether that can be undone. */
  run?: { id: number; isUndo: boolean };
  lines: string[];
}

export interface Status {
  version: number;
  job?: { title: string; phase: string; done: number; total?: number; canStop: boolean };
  outcome?: Outcome;
  standing?: Banner;
  canApply: boolean;
  canTakeBack: boolean;
}

export interface PageRun {
  id: number;
  title: string;
  status: string;
  started: string;
  operations: number;
  bytes: number;
  canUndo: boolean;
}

export type PageChoice = "keep" | "keep-all" | "leave" | "to" | "taken" | "album" | "forget";

/** What the server says to a choice, and to any request that it refuses. */
export interface Reply {
  message: string;
  nextStep?: string | undefined;
}
