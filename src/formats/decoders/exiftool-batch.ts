import { randomBytes } from "node:crypto";
import { MessageChannel } from "node:worker_threads";
import { nameOf, nativePath } from "../../model/paths.js";
import { systemPath } from "../../model/system-paths.js";
import { startExiftool } from "./exiftool.js";

/** It reads a whole file before it writes the first byte of some formats. */
const SILENCE_MS = 300_000;
const BUFFER_BYTES = 256 * 1024;

/** One file for exiftool to write anew. It only reads `path`, and hands the new bytes to `write`. */
export interface Rewrite {
  path: string;
  /** None may hold a line break. */
  arguments: string[];
  /** Neither this nor `end` may throw, or keep the bytes. */
  write(bytes: Buffer): void;
  /** `refusal` is exiftool's reason, if the bytes are of no use. */
  end(refusal: string | undefined): void;
  /** Comes in the place of `end` if exiftool stopped at this file. */
  fail(why: string): void;
}

const nowhere = new MessageChannel().port1;
nowhere.close();

/** Handing a buffer to a closed port frees it at once. Left to the garbage collector, the chunks take a third of the time. */
function free({ buffer, length }: Buffer): void {
  if (buffer instanceof ArrayBuffer && buffer.byteLength === length) nowhere.postMessage(undefined, [buffer]);
}

function commandFor({ path, arguments: own }: Rewrite, mark: string): Buffer {
  const options = ["-q", "-q", "-charset", "filename=utf8", "-api", "LargeFileSupport=1", "-o", "-"];
  const ending = ["", "-echo3", `${mark}\${status}`, "-execute", ""];
  const parts = [[...own, ...options, ""].join("\n"), nativePath(systemPath(path)), ending.join("\n")];
  return Buffer.concat(parts.map((part) => Buffer.from(part)));
}

/**
 * Has one process write all the files, as starting it takes as long as twenty photos. They come back through its
 * output, each followed by a mark. So it makes no file itself, and ends with this process, however that ends.
 * Gives the number of files that it has dealt with.
 */
async function rewriteSome(rewrites: readonly Rewrite[], signal: AbortSignal | undefined): Promise<number> {
  const mark = randomBytes(16).toString("hex");
  const markBytes = mark.length + "255\r\n".length;
  const child = await startExiftool(["-@", "-"], { signal });
  const ended = new Promise((resolve) => child.on("error", resolve).on("close", resolve));
  const timer = setTimeout(() => child.kill("SIGKILL"), SILENCE_MS);
  let messages = "";
  child.stderr.setEncoding("utf8").on("data", (text: string) => (messages += text));
  child.stdin.on("error", () => undefined).end(Buffer.concat(rewrites.map((each) => commandFor(each, mark))));

  const refused: Rewrite[] = [];
  const buffer = Buffer.allocUnsafeSlow(BUFFER_BYTES);
  let [index, filled] = [0, 0];
  const handOn = (upTo: number, dropUpTo = upTo): void => {
    rewrites[index]?.write(buffer.subarray(0, upTo));
    filled = buffer.copy(buffer, 0, dropUpTo, filled);
  };
  const take = (piece: Buffer): void => {
    if (filled + piece.length > buffer.length) handOn(filled - markBytes);
    let from = Math.max(0, filled - markBytes);
    filled += piece.copy(buffer, filled);
    for (; ; index++, from = 0) {
      const held = buffer.subarray(0, filled);
      const at = held.indexOf(mark, from);
      const end = at < 0 ? -1 : held.indexOf("\n", at);
      if (end < 0) return;
      const [rewrite, isWritten] = [rewrites[index], held.toString("latin1", at + mark.length, end).trim() === "0"];
      handOn(at, end + 1);
      if (isWritten) rewrite?.end(undefined);
      else if (rewrite) refused.push(rewrite);
    }
  };
  child.stdout.on("data", (chunk: Buffer) => {
    for (let at = 0; at < chunk.length; at += BUFFER_BYTES / 2) take(chunk.subarray(at, at + BUFFER_BYTES / 2));
    free(chunk);
    timer.refresh();
  });
  await ended;
  clearTimeout(timer);
  const errors = messages.split(/\r?\n/).filter((line) => line.startsWith("Error: "));
  for (const rewrite of refused) {
    const line = errors.find((each) => each.endsWith(nameOf(rewrite.path)));
    rewrite.end(/^Error: (?:\[minor\] )?(.*?) - /i.exec(line ?? "")?.[1] ?? "no reason given");
  }
  if (!signal?.aborted) rewrites[index]?.fail(`exiftool stopped (${messages.trim().split("\n").at(-1) ?? ""})`);
  return index + 1;
}

/** A file at which exiftool stops keeps no other from being written. The signal leaves the rest without an answer. */
export async function rewriteAll(rewrites: readonly Rewrite[], signal: AbortSignal | undefined): Promise<void> {
  for (let done = 0; done < rewrites.length && !signal?.aborted;)
    done += await rewriteSome(rewrites.slice(done), signal);
}
