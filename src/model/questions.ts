export const SUBJECTS = ["exact", "similar", "conflict"] as const;
export const ANSWERS = ["keep-one", "keep-all", "not-duplicates"] as const;

/** A file as a prompt shows it. */
export interface Option {
  path: string;
  /** In words for people, by label. */
  facts: Record<string, string | undefined>;
  /** False where another file stays whatever the answer is, such as a protected one. */
  isChoosable: boolean;
}

export type About = (typeof SUBJECTS)[number];

/** A question as it is put to the user. The first candidate is the one that would be kept without asking. */
export interface Prompt {
  about: About;
  candidates: Option[];
  /** The path that the files of a conflict are bound for. */
  place?: string | undefined;
  number: number;
  total: number;
}

export interface Reply {
  /** A number is the index of the candidate to keep. */
  choice: number | "keep-all" | "not-duplicates" | "later";
  isForTheRest: boolean;
}

export type Ask = (prompt: Prompt) => Promise<Reply>;

/** A reply as it is remembered. */
export interface Answer {
  about: About;
  answer: (typeof ANSWERS)[number];
  /** Where the keeper came from. That tells identical files apart, and helps whoever reads the diff. */
  source?: string | undefined;
  path?: string | undefined;
  /** The keeper's digest, where the files differ. */
  keeper?: string | undefined;
  /** The digests of the files, in order. */
  content: string[];
}
