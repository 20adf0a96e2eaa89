import { groupBy } from "../model/collections.js";
import type { Disk, OpenFile, RemoteDisk, ScannedEntry, Stat } from "./disk.js";
import { forKindOf } from "./kinds.js";
import type { VolumeKind } from "./volume.js";

/** One `Disk` over all open volumes. It hands each call to the disk that holds the path. */
export class RoutedDisk implements Disk {
  readonly #local: Disk;
  readonly #remotes: ReadonlyMap<VolumeKind, RemoteDisk>;

  constructor(local: Disk, remotes: ReadonlyMap<VolumeKind, RemoteDisk>) {
    this.#local = local;
    this.#remotes = remotes;
  }

  remoteAt(path: string): RemoteDisk | undefined {
    return forKindOf(path, this.#remotes);
  }

  /** Drops what is remembered of remote files. */
  forget(): void {
    for (const disk of this.#remotes.values()) disk.forget();
  }

  stat(path: string): Stat | undefined {
    return this.#at(path).stat(path);
  }

  list(folder: string): string[] {
    return this.#at(folder).list(folder);
  }

  scan(path: string): ScannedEntry | undefined {
    return this.#at(path).scan(path);
  }

  readLink(path: string): string {
    return this.#at(path).readLink(path);
  }

  readAttributes(path: string): Record<string, string> | undefined {
    return this.#at(path).readAttributes(path);
  }

  open(path: string): OpenFile {
    return this.#at(path).open(path);
  }

  create(path: string, mode: number, mtime?: number): OpenFile {
    return this.#at(path).create(path, mode, mtime);
  }

  append(path: string, text: string): void {
    this.#at(path).append(path, text);
  }

  clone(from: string, to: string): void {
    this.#between(from, to).clone(from, to);
  }

  link(from: string, to: string): void {
    this.#between(from, to).link(from, to);
  }

  symlink(text: string, to: string): void {
    this.#at(to).symlink(text, to);
  }

  rename(from: string, to: string): void {
    this.#between(from, to).rename(from, to);
  }

  unlink(path: string): void {
    this.#at(path).unlink(path);
  }

  makeFolder(path: string, mode: number): void {
    this.#at(path).makeFolder(path, mode);
  }

  removeFolder(path: string): void {
    this.#at(path).removeFolder(path);
  }

  setMode(path: string, mode: number): void {
    this.#at(path).setMode(path, mode);
  }

  setOwner(path: string, uid: number, gid: number): void {
    this.#at(path).setOwner(path, uid, gid);
  }

  setModified(path: string, mtime: number): void {
    this.#at(path).setModified(path, mtime);
  }

  setAttribute(path: string, name: string, value: string): void {
    this.#at(path).setAttribute(path, name, value);
  }

  async flush(paths: readonly string[]): Promise<Map<string, unknown>> {
    this.forget();
    const byDisk = groupBy(paths, (path) => this.#at(path));
    const failures = new Map<string, unknown>();
    // Local ones first, so that a remote that is lost during their sync is noticed.
    for (const disk of [this.#local, ...this.#remotes.values()]) {
      const own = byDisk.get(disk);
      if (own) for (const [path, error] of await disk.flush(own)) failures.set(path, error);
    }
    return failures;
  }

  #at(path: string): Disk {
    return this.remoteAt(path) ?? this.#local;
  }

  /** A remote disk refuses a path that is not its own, where the local one would take it for a folder's name. */
  #between(from: string, to: string): Disk {
    return this.remoteAt(to) ?? this.#at(from);
  }
}
