import { createHash, randomBytes } from "node:crypto";
import { describeError } from "../../model/errors.js";
import { joinPath, parentOf } from "../../model/paths.js";
import { RECORDS_FOLDER, TEMPORARY_PREFIXES } from "../../model/reserved-names.js";
import { decoderForText } from "../../model/text.js";
import { hashFile } from "../../volumes/content.js";
import { type Disk, flushAll, syncExisting } from "../../volumes/disk.js";
import { removeIfEmpty } from "../../volumes/tree.js";
import { encodeChecked, type Flaw, type RecordLine, type RecordsHeader, RecordsReader } from "./lines.js";

const FILE_NAME = /^(\d{8})-[\da-f]{6}\.jsonl$/;
const STAGED_NAME = `${TEMPORARY_PREFIXES.staged}records`;
const CHUNK_BYTES = 256 * 1024;
const LONGEST_LINE = 400 * 1024 * 1024;

/** A file of records. Once written it never changes, so its size and time show whether it is still the same. */
export interface RecordsFile {
  name: string;
  size: number;
  mtime: number;
}

/** Files count in the order of their numbers, which run through all targets of a config. */
export const numberOfFile = (name: string): number => Number(FILE_NAME.exec(name)?.[1] ?? 0);

export const isRecordsFileName = (name: string): boolean => FILE_NAME.test(name) || name === STAGED_NAME;

/** The names of the configs that keep records in a target. */
export function listRecordsFolders(disk: Disk, target: string): string[] {
  const top = joinPath(target, RECORDS_FOLDER);
  if (disk.stat(top)?.type !== "folder") return [];
  return disk.list(top).filter((name) => disk.stat(joinPath(top, name))?.type === "folder");
}

/** The folder in which one config keeps its records of one target. */
export class RecordsFolder {
  readonly path: string;
  readonly #disk: Disk;
  readonly #target: string;

  constructor(disk: Disk, target: string, name: string) {
    this.#disk = disk;
    this.#target = target;
    this.path = joinPath(target, `${RECORDS_FOLDER}/${name}`);
  }

  /** Oldest first. */
  list(): RecordsFile[] {
    if (!this.#isFolder(parentOf(this.path)) || !this.#isFolder(this.path)) return [];
    const names = this.#disk.list(this.path).filter((name) => FILE_NAME.test(name));
    return names.sort().flatMap((name) => this.stat(name) ?? []);
  }

  stat(name: string): RecordsFile | undefined {
    const stat = this.#disk.stat(joinPath(this.path, name));
    return stat && { name, size: stat.size, mtime: stat.mtime };
  }

  /** The sound lines of a file. Afterwards `reader` has its header, and its flaw if it has one. */
  *lines(name: string, reader: RecordsReader): Generator<RecordLine> {
    try {
      for (const text of this.#texts(name)) {
        const line = reader.read(text);
        if (line) yield line;
      }
      reader.end();
    } catch (error) {
      reader.flaw ??= { why: describeError(error) };
    }
  }

  /** Reads a file as far as its header, or `toItsEnd`. */
  check(name: string, toItsEnd: boolean): { header: RecordsHeader | undefined; flaw: Flaw | undefined } {
    const reader = new RecordsReader();
    const lines = this.lines(name, reader);
    while (!lines.next().done) if (!toItsEnd) lines.return(undefined);
    return reader;
  }

  /** Adds a file, whole or not at all, with the lines that `fill` gives. A failure can leave its temporary name. */
  async add(
    number: number,
    header: RecordsHeader,
    fill: (add: (line: RecordLine) => void) => Promise<void>,
  ): Promise<string> {
    const disk = this.#disk;
    const staged = joinPath(this.path, STAGED_NAME);
    await this.#make();
    if (disk.stat(staged)) disk.unlink(staged);
    const [file, hash] = [disk.create(staged, 0o666), createHash("sha256")];
    let [piece, position, lines] = [encodeChecked(header), 0, 0];
    const writePiece = (): void => {
      const bytes = Buffer.from(piece);
      hash.update(bytes);
      file.write(bytes, position);
      [piece, position] = ["", position + bytes.length];
    };
    try {
      await fill((line) => {
        piece += encodeChecked(line);
        lines++;
        if (piece.length >= CHUNK_BYTES) writePiece();
      });
      piece += encodeChecked({ lines });
      writePiece();
    } finally {
      file.close();
    }
    // An upload is checked as it is made.
    if (!disk.remoteAt?.(staged) && hashFile(disk, staged) !== hash.digest("hex"))
      throw new Error("what was read back differs from what was written");
    await flushAll(disk, [staged]);
    const name = `${String(number).padStart(8, "0")}-${randomBytes(3).toString("hex")}.jsonl`;
    disk.rename(staged, joinPath(this.path, name));
    await flushAll(disk, [this.path]);
    return name;
  }

  async removeFiles(names: readonly string[]): Promise<void> {
    const present = names.map((name) => joinPath(this.path, name)).filter((path) => this.#disk.stat(path));
    for (const path of present) this.#disk.unlink(path);
    if (present.length > 0) await syncExisting(this.#disk, [this.path]);
  }

  /** Gives a file a name under which it no longer counts. */
  setAside(name: string): void {
    const path = joinPath(this.path, name);
    if (this.#disk.stat(path)) this.#disk.rename(path, `${path}.damaged`);
  }

  dropStaged(): Promise<void> {
    return this.removeFiles([STAGED_NAME]);
  }

  /** Removes these files, and then the folder and the one above it if nothing else is in them. */
  async remove(names: readonly string[]): Promise<void> {
    const top = parentOf(this.path);
    if (this.#isFolder(top)) {
      if (this.#isFolder(this.path)) {
        await this.removeFiles([...names, STAGED_NAME]);
        removeIfEmpty(this.#disk, this.path);
      }
      removeIfEmpty(this.#disk, top);
    }
    await syncExisting(this.#disk, [top, this.#target]);
  }

  /** It throws for anything else that has the name, as a symlink could lead out of the target. */
  #isFolder(path: string): boolean {
    const type = this.#disk.stat(path)?.type;
    if (type !== undefined && type !== "folder") throw new Error(`a ${type} lies in the place of a folder`);
    return type !== undefined;
  }

  async #make(): Promise<void> {
    const folders = [parentOf(this.path), this.path];
    for (const folder of folders.filter((each) => !this.#isFolder(each))) {
      this.#disk.makeFolder(folder, 0o777);
      // All who may write to the target must be able to keep records in it.
      const [wanted = 0, given = 0] = [this.#target, folder].map((path) => this.#disk.stat(path)?.mode);
      if ((wanted & ~given & 0o022) !== 0) this.#disk.setMode(folder, wanted);
    }
    // An earlier attempt may have made them, and not come to its sync.
    await flushAll(this.#disk, folders.map(parentOf));
  }

  *#texts(name: string): Generator<string> {
    const file = this.#disk.open(joinPath(this.path, name));
    try {
      if (file.stat().type !== "file") throw new Error("it is not a regular file");
      const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
      let decoder: InstanceType<typeof TextDecoder> | undefined;
      let unfinished = "";
      for (let position = 0, count; (count = file.read(chunk, position)) > 0; position += count) {
        decoder ??= decoderForText(chunk.subarray(0, count));
        const lines = decoder.decode(chunk.subarray(0, count), { stream: true }).split(/\r\n?|\n/);
        lines[0] = unfinished + (lines[0] ?? "");
        unfinished = lines.pop() ?? "";
        if (unfinished.length > LONGEST_LINE) throw new Error("a line does not end");
        yield* lines;
      }
      yield unfinished;
    } finally {
      file.close();
    }
  }
}
