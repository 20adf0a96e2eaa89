import type { Reader } from "../facts/reader.js";
import type { Carried } from "../model/catalog.js";
import type { Inventory } from "../model/inventory.js";
import type { Item } from "../model/item-table.js";
import type { Folder, ScannedFolder } from "../model/item.js";
import type { Notice, Progress } from "../model/progress.js";
import type { SkipReason } from "../model/status.js";
import type { Disk } from "../volumes/disk.js";

/** How one kind of source is read. Without its optional parts, it is a folder of ordinary files. */
export interface SourceType {
  /** What messages call it, with its article. */
  title: string;
  /** What it reads, for the manual and the schema. */
  about: string;
  signs?: ExportSigns;
  /** Matches the names of the lists in which it describes its other files. */
  lists?: RegExp;
  archives?: ArchiveRules;
  sidecars?: SidecarRules;
}

/** How to know its export in a source of another type. */
export interface ExportSigns {
  /** Matches the names of its archives. */
  name: RegExp;
  /** Matches the paths that only it has. */
  path: RegExp;
  /** Whether a folder has a file that only it has. */
  isIn?(folder: ScannedFolder): boolean;
}

/** For a source that comes as zips or tars, its parts. They are read in place, and never changed. */
export interface ArchiveRules {
  /** Whether an archive in the source's folder is a part, and not one of the user's own files. */
  isPart(archive: Item): boolean;
  /** Matches the archives inside a part that are read too. Any other is a file. */
  inner?: RegExp;
  /** They can hold a whole disk, with its trash can and its snapshots, and be any kind of tar. */
  mayBeBackups?: true;
  /** Warns or throws if parts are missing. It is called before any is opened. */
  checkParts?(found: FoundParts, progress: Progress): void;
}

/** What the scan found in all sources of one type. */
export interface FoundParts {
  disk: Disk;
  parts: readonly Item[];
  /** Their folders on disk. */
  folders: readonly ScannedFolder[];
  /** The folders of all roots, of any type. */
  allFolders: readonly ScannedFolder[];
}

/** For a source in which some files describe others. */
export interface SidecarRules {
  /** Folders with the same key count as one, as when a folder is spread over several parts. */
  folderKey?(path: string): string;
  /** The same for a folder's path below its source, in this export and in any later one. */
  lastingKey?(dir: string): string;
  /**
   * Gives files their sidecars, and the facts in those. It gets the folders of its own type and the ordinary ones, where
   * an export may have been unpacked. It returns the files that must not be taken for another's companion by their name.
   */
  join(neighbourhoods: readonly Neighbourhood[], tools: SidecarTools): Promise<Iterable<Item>>;
}

/** A file under the name by which its companions know it. */
export interface Neighbour {
  item: Item;
  /** In NFC. */
  name: string;
  size: number;
}

/** The files among which companions are looked for: those of one folder, or of one folder in all parts of an export. */
export interface Neighbourhood {
  folder: Folder;
  files: Neighbour[];
}

export interface SidecarTools {
  inventory: Inventory;
  reader: Reader;
  joiner: SidecarJoiner;
  /** The managed files that came from a folder, for sidecars that arrive after their main file has left. */
  former: { of(neighbourhood: Neighbourhood): Neighbour[] };
}

/** Takes down what the sidecars say. A `tail` is what follows the main file's stem in its companion's name. */
export interface SidecarJoiner {
  /** Whether it lies in a source, and is new or was brought in before. */
  isFromSource(item: Item): boolean;
  isNew(item: Item): boolean;
  hasCompanion(main: Item, tail: string): boolean;
  /** Makes `companion` follow `main`. Says whether that worked. */
  join(main: Item, companion: Item, tail: string): boolean;
  /** Gives a file the facts that its bytes do not hold, such as its albums. */
  carry(item: Item, carried: Carried): void;
  /** Skips a sidecar that would add nothing to its main file. */
  skipSpare(sidecar: Item): void;
  /** The sidecars whose main file was not found. */
  readonly orphans: Set<Item>;
  warn(message: string, nextStep: string, about: Item): void;
  /** Skips the new ones among these files, and reports that as a problem. */
  leaveOut(items: readonly Item[], why: SkipReason, notice: Omit<Notice, "level">): void;
}
