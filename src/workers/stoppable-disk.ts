import type { Disk, OpenFile, Stat } from "../volumes/disk.js";

class StoppableFile implements OpenFile {
  readonly #file: OpenFile;
  readonly #isStopped: () => boolean;
  readonly #onRead: ((end: number) => void) | undefined;

  constructor(file: OpenFile, isStopped: () => boolean, onRead: ((end: number) => void) | undefined) {
    this.#onRead = onRead;
    this.#file = file;
    this.#isStopped = isStopped;
  }

  read(buffer: Buffer, position: number): number {
    if (this.#isStopped()) throw new Error("the work was stopped");
    const count = this.#file.read(buffer, position);
    this.#onRead?.(position + count);
    return count;
  }

  stat(): Stat {
    return this.#file.stat();
  }

  write(buffer: Buffer, position: number): void {
    this.#file.write(buffer, position);
  }

  truncate(size: number): void {
    this.#file.truncate(size);
  }

  close(): void {
    this.#file.close();
  }
}

/** A disk on which reading fails once the work is stopped, so that Ctrl-C does not wait for the end of a large file. */
export function stoppable(disk: Disk, isStopped: () => boolean, onRead?: (end: number) => void): Disk {
  return { ...disk, open: (path) => new StoppableFile(disk.open(path), isStopped, onRead) };
}
