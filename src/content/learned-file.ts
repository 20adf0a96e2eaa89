import { dirname } from "node:path/posix";
import { crc32 } from "node:zlib";
import { isRecord } from "../model/collections.js";
import { describeError, errorCode, UserError } from "../model/errors.js";
import { printable } from "../model/paths.js";
import { decodeText } from "../model/text.js";
import fs from "../volumes/local/fs.js";
import { Classifier, type Model } from "./classifier.js";

const FORMAT = 1;
const LEARN_AGAIN = "Run `refinery learn DIR` again.";

/** Holds the numbers of `words`, `rarities` and `weights` in that order, four little-endian bytes each. */
function pack({ words, rarities, weights }: Model): Buffer {
  return Buffer.concat([words, rarities, weights].map(({ buffer }) => Buffer.from(buffer)));
}

export function writeLearned(file: string, { model }: Classifier): void {
  const numbers = pack(model);
  const content = { format: FORMAT, labels: model.labels, crc: crc32(numbers), numbers: numbers.toString("base64") };
  const unfinished = `${file}.${process.pid}.new`;
  try {
    fs.mkdirSync(dirname(file), { recursive: true });
    fs.writeFileSync(unfinished, `${JSON.stringify(content, undefined, 2)}\n`, { flush: true });
    fs.renameSync(unfinished, file);
  } catch (cause) {
    fs.rmSync(unfinished, { force: true });
    const message = `Cannot write ${printable(file)}: ${describeError(cause)}.`;
    throw new UserError(message, "Make room or grant access there, or set content.learned.file.", { cause });
  }
}

function readJson(file: string): unknown {
  try {
    return JSON.parse(decodeText(fs.readFileSync(file)) ?? "");
  } catch (cause) {
    if (errorCode(cause) === "ENOENT") return undefined;
    if (cause instanceof SyntaxError) return null;
    throw new UserError(`Cannot read ${printable(file)}: ${describeError(cause)}.`, "Check its permissions.", {
      cause,
    });
  }
}

/** `undefined` if nothing has been learned. Any other file in its place is an error, and so is never overwritten. */
export function readLearned(file: string): Classifier | undefined {
  const content = readJson(file);
  if (content === undefined) return undefined;
  const { format, labels, crc, numbers } = isRecord(content) ? content : {};
  if (typeof format === "number" && format > FORMAT)
    throw new UserError(`${printable(file)} has format ${format}, from a later Refinery.`, "Upgrade Refinery.");
  const names = Array.isArray(labels) ? labels.map(String) : [];
  const bytes = new Uint8Array(Buffer.from(typeof numbers === "string" ? numbers : "", "base64"));
  const count = (bytes.length / 4 - 1) / (2 + names.length);
  if (format !== FORMAT || names.length < 2 || crc32(bytes) !== crc || !Number.isInteger(count))
    throw new UserError(`${printable(file)} is damaged, or is no file of learned labels.`, `Remove it. ${LEARN_AGAIN}`);
  return new Classifier({
    labels: names,
    words: new Uint32Array(bytes.buffer, 0, count),
    rarities: new Float32Array(bytes.buffer, 4 * count, count + 1),
    weights: new Float32Array(bytes.buffer, 4 * (2 * count + 1)),
  });
}
