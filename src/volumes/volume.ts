import type { MessagePort } from "node:worker_threads";
import type { VolumeInfo } from "../model/volume.js";
import type { Disk, RemoteDisk } from "./disk.js";

export interface Space {
  free: number;
  total: number;
  blockSize: number;
}

/** The storage under one source or target. The root itself need not exist yet. */
export interface Volume {
  readonly root: string;
  /** Lists, opens and changes its files. */
  readonly disk: Disk;
  /** What lies at the root. It follows a symlink. */
  whatIsThere(): "folder" | "file" | "nothing";
  /** Whether the root goes with its last file, as a folder in a bucket does. */
  goesWhenEmpty?(): boolean;
  /** The same for every path that leads to this root, as through a bind mount. */
  identity(): string;
  /** Equal for roots that share their free space. */
  device(): number;
  space(): Space;
  /** What it can hold. With `mayProbe` false, nothing is written to find that out. */
  inspect(mayProbe: boolean): VolumeInfo;
  /** One of Refinery's own small files in the root. If there is none, it gives no bytes or fails with ENOENT. */
  readOwnFile(name: string): Buffer;
}

/** What holds for all volumes of a kind, and so is known from a path alone. */
export interface Traits {
  /** The operating system has it mounted: other programs can open its files, and it can be watched. */
  isMounted: boolean;
  /** Each question takes a trip over the network, so what is remembered is preferred where that is safe. */
  isSlowToAsk: boolean;
  /** `rename` replaces what has the new name, so that name must be claimed first. */
  renameReplaces: boolean;
  /** A folder can replace only a file, and nothing can replace a read-only one. So each claim is a plain empty file. */
  claimsWithFile?: boolean;
  /** `false` if the sync of a folder may do nothing. That of a file then makes its name last, and all older names. */
  syncsFolders?: boolean;
  /** What a file can have that Node can neither see nor copy. */
  notCarried?: string | undefined;
  /** What an entry is that can be neither read nor copied. */
  special: string;
  /** In bytes. */
  longestPath: number;
}

/** A kind of volume that the operating system does not mount, and that a driver reaches instead. */
export interface VolumeKind {
  holds(path: string): boolean;
  traits: Traits;
  /** Its code is loaded only when a config names such a volume. */
  load(): Promise<DriverModule>;
}

export interface DriverModule {
  /** With `interrupt`, it gives up each volume that does not answer after that signal. */
  startDriver(interrupt: AbortSignal | undefined): Promise<Driver>;
  /** Called in a worker thread, with the `data` of `Driver.setupForThread`. */
  diskInThread(data: never): RemoteDisk;
}

/** Holds the connections of one session to the volumes of one kind. */
export interface Driver {
  /** Makes roots known, and gives a volume that was lost another chance. It does not connect. */
  add(roots: readonly string[]): void;
  /** Connects now, and not at the first use, so that the signal can stop the wait. */
  connect(root: string, signal: AbortSignal | undefined): Promise<void>;
  volumeAt(root: string): Volume;
  /** A disk for the main thread, which asks for many names one after the other. */
  createDisk(): RemoteDisk;
  setupForThread(): { data: unknown; ports: MessagePort[] };
  /** Throws if a volume has been given up. */
  check(): void;
  close(): void;
}
