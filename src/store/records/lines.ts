// A file of records is JSON Lines: a header, one line for each record, and a count. Each line ends in its checksum.
import { crc32 } from "node:zlib";
import { isRecord } from "../../model/collections.js";
import { encodeLine } from "../../model/json-line.js";
import { type Fitting, hasShape, isNumber, isText, listOf, oneOf, optional } from "../../model/shape.js";
import { isRootlessRecord, type RootlessRecord } from "../../operations/whole-record.js";

export const RECORDS_FORMAT = 1;

const HEADER = {
  format: oneOf(RECORDS_FORMAT),
  /** The config that wrote it, by which `adopt` chooses among several. */
  config: isText,
  profile: optional(isText),
  /** Milliseconds since 1970. */
  written: isNumber,
  /** It changes when files were lost, and so tells other computers to add what they know. */
  series: isText,
  /** The files that it builds on, and those that it makes needless. */
  after: listOf(isText),
  replaces: listOf(isText),
};

export type RecordsHeader = Fitting<typeof HEADER>;

/** `key` is the record's name on all computers. A line without a record takes it out of this target. */
export interface RecordLine {
  key: string;
  record?: RootlessRecord | undefined;
}

const isHeader = hasShape(HEADER);
const isLine = hasShape({ key: isText, record: optional(isRootlessRecord) });

const checksumKey = (start: string): string => `,"crc":"${crc32(start).toString(16).padStart(8, "0")}"}`;
const CHECKSUM_KEY_LENGTH = checksumKey("").length;

export function encodeChecked(value: RecordsHeader | RecordLine | { lines: number }): string {
  const start = encodeLine(value).slice(0, -"}\n".length);
  return `${start}${checksumKey(start)}\n`;
}

function decodeChecked(line: string): Record<string, unknown> | undefined {
  const start = line.slice(0, -CHECKSUM_KEY_LENGTH);
  if (!line.endsWith(checksumKey(start))) return undefined;
  try {
    const value: unknown = JSON.parse(`${start}}`);
    return isRecord(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

/** What is wrong with a file, in words that follow a colon. */
export interface Flaw {
  why: string;
  /** It is not damaged, but must neither be read nor replaced. */
  isLater?: true;
}

/** Reads one file's lines, first to last. It hands on those that are sound, and notes the first flaw. */
export class RecordsReader {
  header: RecordsHeader | undefined;
  flaw: Flaw | undefined;
  #number = 0;
  #count = 0;
  #statedCount: unknown;

  read(text: string): RecordLine | undefined {
    this.#number++;
    const line = text.trim();
    if (line === "" || this.flaw?.isLater) return undefined;
    if (this.header ?? this.flaw) return this.#readLine(line);
    this.#readHeader(line);
    return undefined;
  }

  #readLine(line: string): RecordLine | undefined {
    const value = decodeChecked(line);
    if (!value) this.flaw ??= { why: `line ${this.#number} is not as it was written` };
    else if ("lines" in value) this.#statedCount = value.lines;
    else if (isLine(value)) return (this.#count++, value);
    else this.flaw ??= { why: `line ${this.#number} is no record of a file inside the target` };
    return undefined;
  }

  end(): void {
    if (this.#statedCount === undefined) this.flaw ??= { why: "it has been cut short" };
    else if (this.#statedCount !== this.#count) this.flaw ??= { why: "lines have been added or removed" };
  }

  #readHeader(line: string): void {
    // A later format may have another checksum.
    const format = Number(/^\{\s*"format":\s*(\d+)/.exec(line)?.[1]);
    const value = decodeChecked(line);
    if (format > RECORDS_FORMAT) this.flaw = { why: `it has format ${format}, from a later Refinery`, isLater: true };
    else if (isHeader(value)) this.header = value;
    else this.flaw = { why: `line ${this.#number} is not as it was written` };
  }
}
