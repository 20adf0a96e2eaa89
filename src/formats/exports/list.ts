import type { ByteSource } from "../../model/bytes.js";
import type { Carried } from "../../model/catalog.js";
import { formatSize } from "../../model/quantities.js";
import { decoderForText } from "../../model/text.js";

/** What a list says of one file. */
export interface Row {
  /** The file's name, or its path in the export. */
  name: string;
  carried?: Carried;
}

/** A CSV or JSON file in which an export describes many of its files. */
export interface FileList<Each extends Row = Row> {
  rows?: Each[];
  /** What could not be read, in words that follow the list's path. The rows are those that could. */
  damage?: string | undefined;
}

/** A list of a hundred thousand files has less. */
export const LARGEST_LIST = 64 * 1024 * 1024;

export const TOO_LARGE = { damage: `is past the limit of ${formatSize(LARGEST_LIST)} for a list` };

/** A letter that an editor has spoiled costs no more than itself. */
export function wholeText(bytes: ByteSource): string {
  const raw = bytes.read(0, bytes.size);
  return decoderForText(raw).decode(raw);
}

/** `undefined` if it is not valid. */
export function wholeJson(bytes: ByteSource): unknown {
  const text = wholeText(bytes);
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

export const NOT_JSON = { damage: "is not valid JSON" };
