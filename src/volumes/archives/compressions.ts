import { once } from "node:events";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { text } from "node:stream/consumers";
import { createGunzip } from "node:zlib";
import { errorCode, UserError } from "../../model/errors.js";
import { startFilter } from "../local/children.js";
import { CHUNK_BYTES, decompress, isDamage } from "./entries.js";

export type Decompressor = (chunks: Iterable<Buffer>) => AsyncIterable<Buffer>;

const CLOSED_INPUT = ["EPIPE", "ECONNRESET", "EOF"];

/** For what Node cannot unpack. These programs all take the same flags, and check their checksums. */
const byProgram = (program: string): Decompressor =>
  async function* (chunks) {
    const child = startFilter(program, ["--decompress", "--stdout"]);
    await once(child, "spawn").catch((cause: unknown) => {
      const nextStep = "Install it, or else unpack or exclude the archives of that kind.";
      throw new UserError(`Opening a tar that ${program} has packed needs that program on the PATH.`, nextStep, {
        cause,
      });
    });
    const ending = Promise.all([text(child.stderr), once(child, "close")]);
    const feeding = pipeline(Readable.from(chunks, { highWaterMark: 1 }), child.stdin).catch((error: unknown) => error);
    try {
      yield* child.stdout;
      const [complaint] = await ending;
      if (child.exitCode === 0) return;
      // A program that gives up closes its input, which is no fault of the disk.
      const failure = await feeding;
      const isOfDisk = failure !== undefined && !isDamage(failure) && !CLOSED_INPUT.includes(errorCode(failure) ?? "");
      throw isOfDisk ? (failure as Error) : new Error(complaint.trim().split("\n")[0]);
    } finally {
      child.kill();
    }
  };

/** By the first bytes of a file, in hex. */
const DECOMPRESSORS: Record<string, Decompressor> = {
  "1f8b": (chunks) => decompress(chunks, createGunzip({ chunkSize: CHUNK_BYTES })),
  "425a68": byProgram("bzip2"),
  fd377a585a00: byProgram("xz"),
  "28b52ffd": byProgram("zstd"),
};

export function decompressorFor(head: Buffer): Decompressor | undefined {
  const start = head.toString("hex");
  return Object.entries(DECOMPRESSORS).find(([magic]) => start.startsWith(magic))?.[1];
}
