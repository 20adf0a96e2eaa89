import { randomBytes } from "node:crypto";
import { nameOf, nativePath } from "../../model/paths.js";
import { systemPath } from "../../model/system-paths.js";
import { startExiftool } from "./exiftool.js";

/** It reads a whole file before it writes the first byte of some formats. */
const SILENCE_MS = 300_000;

/** One file for exiftool to write anew. It only reads `path`, and hands the new bytes to `write`. */
export interface Rewrite {
  path: string;
  /** None may hold a line break. */
  arguments: string[];
  write(bytes: Buffer): void;
  /** `refusal` is exiftool's reason, if the bytes are of no use. */
  end(refusal: string | undefined): void;
  /** Comes in the place of `end` if exiftool stopped at this file. */
  fail(why: string): void;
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
  let [index, rest] = [0, Buffer.alloc(0)];
  try {
    for await (const chunk of child.stdout as AsyncIterable<Buffer>) {
      rest = Buffer.concat([rest, chunk]);
      for (let at; (at = rest.indexOf(mark)) >= 0 && rest.includes("\n", at); index++) {
        const rewrite = rewrites[index];
        rewrite?.write(rest.subarray(0, at));
        if (rest.toString("latin1", at + mark.length, at + mark.length + 1) === "0") rewrite?.end(undefined);
        else if (rewrite) refused.push(rewrite);
        rest = rest.subarray(rest.indexOf("\n", at) + 1);
      }
      const sure = Math.max(0, rest.length - markBytes);
      if (sure > 0) rewrites[index]?.write(rest.subarray(0, sure));
      rest = rest.subarray(sure);
      timer.refresh();
    }
  } finally {
    clearTimeout(timer);
    if (index < rewrites.length) child.kill("SIGKILL");
    await ended;
  }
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
