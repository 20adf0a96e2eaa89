import type { ArchivedEntry } from "../model/archived-entry.js";
import type { Fingerprint } from "../model/catalog.js";
import type { Check } from "../model/shape.js";
import type { Change } from "./operation.js";

/** The new name is the old file. Between two volumes it is a copy, and the old file goes once that is whole. */
interface Rename {
  by: "rename";
  /** The executor chooses `to`, in the run's trash, and lists the file in its manifest. */
  toTrash: boolean;
  /** A later line reads it there, and brings a new version to its old place. */
  isBackup?: true;
  /** `from` lies in the trash, which no other line may reach. */
  fromTrash?: true;
  /** Hard links to the same file. A move to another volume links to one that is there, and copies nothing. */
  otherNames?: string[] | undefined;
}

/** How the content comes to `to`. Whatever must be written is first made whole under a temporary name. */
export type Staging =
  | Rename
  /** `omit` are paths inside a unit that are left out. */
  | { by: "copy" | "reflink" | "hardlink"; omit: string[] | undefined; fromBackup?: true }
  /** A user's own link stands for no content, so nothing reads what it leads to. */
  | { by: "symlink"; link: string; isUsersOwn?: true }
  | { by: "extraction"; entry: ArchivedEntry }
  | { by: "text"; text: () => string };

/**
 * What makes it safe to remove a file that gets no new name: it is a symlink with this text, `twin` has the same bytes,
 * or it has this digest and can be made again, if need be from an archive that is still as it was.
 */
export type Proof =
  { link: string } | { twin: string } | { sha256: string; archive?: (Fingerprint & { path: string }) | undefined };

/** The file that is kept in place of `from`. With `similar` it has other bytes, and must have that digest. */
export interface Keeper {
  path: string;
  similar?: string;
}

export interface SpaceUse {
  /** The bytes that it needs on the volume of `to`. Left out if it writes no content. */
  taken?: number;
  /** The bytes that the plan shows as "to copy". */
  copied?: number;
  /** When the space of `from` becomes free. */
  freed?: "at once" | "after a purge";
}

/** What the journal knows of an operation that is done. */
export interface DoneOperation<Done> {
  change: Done;
  /** The type and size of what it left behind. */
  type: Fingerprint["type"];
  size: number;
  /** `from` as it was found. */
  was: Fingerprint | undefined;
  sha256: string | undefined;
}

type WithoutReason<Each> = Each extends unknown ? Omit<Each, "reason"> : never;

export interface Reversal {
  change: WithoutReason<Change>;
  /** The metadata that the file gets back: what the operation took from it, or all that it had. */
  restores?: "what was lost" | "everything";
  /**
   * If the file to take back is gone: only put its record back, report it as lost or as purged,
   * or copy it from a keeper with this digest.
   */
  ifMissing?: "forget" | "lost" | "purged" | { keeper: string; sha256: string };
}

/** A line of the plan view. `before` and `after` are dimmed. */
export interface Description {
  before?: string;
  subject: string;
  after?: string;
}

/** What each kind must say of itself. The executor tells kinds apart by these answers, and never by their names. */
export interface KindAnswers<Line, Done> {
  /** Checks each key of its line in a plan file. `undefined` if no plan may ask for it. */
  line: { [Key in Exclude<keyof Line, "op">]-?: Check<Line[Key]> } | undefined;
  /** Whether what was found at `from` is what the line speaks of. `asFound` is set if it may have been edited. */
  expects: (line: Line, found: Fingerprint, asFound: boolean) => boolean;
  /** Whether it is left undone while `from` is in use. */
  waitsIfInUse: boolean;
  keeper: (line: Line) => Keeper | undefined;
  space: (line: Line) => SpaceUse;
  /** The operation that takes it back. */
  reverse: (done: DoneOperation<Done>) => Reversal | undefined;
  /** Passes each path but `from` and `to` through `map`, in place. The journal follows a moved root with it. */
  mapOtherPaths: (change: Done, map: (path: string) => string) => void;
  /** Follows "Did not" in a message. */
  verb: string;
  countedAs: "toAdd" | "toMove" | "toRemove" | "toUpdate";
  /** `name` makes a path fit to print. */
  describe: (line: Line, name: (path: string) => string) => Description;
}

/**
 * What happens to `from`. It may lie in a read-only source only if it is just `read`, or `recorded` in the catalog.
 * A file that is `changed` gets the time `modified`.
 */
export type SourceEffect = "none" | "read" | "recorded" | "changed" | "removed";

/**
 * What recovery does with an operation that was under way. It finishes one that has its `new name`, or has lost
 * its `old name`, and takes back any other. One that leaves no such sign it can `repeat`, or `drop`.
 */
export type Recovery = "new name" | "old name" | "repeat" | "drop";

type WithNewName<Line, Done> = { recovery: "new name" } & (Done extends { from: string }
  ? | { source: "removed"; staging: (line: Line) => Rename }
    | { source: "read"; staging: (line: Line) => Exclude<Staging, Rename> }
  : { source: "none"; staging: (line: Line) => Staging & { by: "text" } });

type WithoutNewName<Line> = { staging: undefined } & (
  | { source: "removed"; proof: (line: Line) => Proof; recovery: "old name" }
  | ("modified" extends keyof Line
      ? { source: "changed"; recovery: "repeat" }
      : { source: "recorded"; recovery: "drop" })
);

/**
 * Only answers that agree with each other compile: a rename removes its source, and a removal has a proof.
 * `Done` is the line as the executor runs it, if that has more keys.
 */
export type OperationKind<Line, Done extends Line = Line> = KindAnswers<Line, Done> &
  (Done extends { to: string }
    ? WithNewName<Line, Done>
    : Done extends { from: string }
      ? WithoutNewName<Line>
      : never);
