// The only module that knows fluent-ffmpeg, which is archived and may have to be replaced.
import type { ChildProcess } from "node:child_process";
import { tmpdir } from "node:os";
import { join } from "node:path/posix";
import { PassThrough } from "node:stream";
import ffmpeg from "fluent-ffmpeg";
import { nativePath } from "../../model/paths.js";
import { IS_WINDOWS, systemPath } from "../../model/system-paths.js";
import { mkdtempSync, rmSync, symlinkSync } from "../../volumes/local/fs.js";
import { asMissing, pathOfProgram, tooSlow } from "./programs.js";

/** A video as ffmpeg is to be told of it. */
export interface Input {
  name: string;
  /** Seconds that a call may go without giving anything. */
  timeout: number;
  isStopped: () => boolean;
}

const VIDEO_FORMATS = "mov,matroska,avi,asf,flv,mpeg,mpegts,mpegvideo,m4v,h264,hevc,ogg,dv,mxf,rm";
const SOUND_FORMATS = "mp3,wav,flac,aac,aiff,amr,ape,wv";

/** A playlist under a video's name would make ffmpeg open other files, or the network. */
const onlyFilesOf = (formats: string): string[] => ["-protocol_whitelist", "file", "-format_whitelist", formats];
export const ONLY_VIDEO_FILES = onlyFilesOf(VIDEO_FORMATS);

/**
 * Gives `use` a name that ffmpeg takes for nothing but this file. An absolute path is no option and no protocol.
 * One that holds a `%`, or bytes that cannot be passed to a program, is reached through a link.
 */
export async function withInput<Result>(
  path: string,
  limits: Omit<Input, "name">,
  use: (input: Input) => Promise<Result>,
): Promise<Result> {
  // On Windows few may make a link. A `%` counts only for picture formats, which are not let in.
  if (IS_WINDOWS || (path.isWellFormed() && !path.includes("%"))) return use({ ...limits, name: systemPath(path) });
  const folder = mkdtempSync(join(tmpdir(), "refinery-"));
  try {
    symlinkSync(nativePath(path), join(folder, "video"));
    return await use({ ...limits, name: join(folder, "video") });
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** The two calls that fluent-ffmpeg makes before the first command have no timeout, and are not needed. */
const NO_PRELIMINARIES = {
  _checkCapabilities: (done: () => void) => done(),
  availableEncoders: (done: (error: null, encoders: object) => void) => done(null, {}),
};

/** A running ffmpeg, whose output is read in records of one size. It must be closed. */
export class Decoding {
  /** What ffmpeg found wrong, once `next` has given `undefined`. */
  complaints = "";
  readonly #input: Input;
  readonly #recordBytes: number;
  readonly #output = new PassThrough({ autoDestroy: false, highWaterMark: 1024 * 1024 });
  #process: ChildProcess | undefined;
  #state: "running" | "ended" | "closed" | Error = "running";
  #wake = (): void => undefined;

  constructor(input: Input, from: number, outputOptions: string[], recordBytes: number, formats = VIDEO_FORMATS) {
    this.#input = input;
    this.#recordBytes = recordBytes;
    const seek = from > 0 ? ["-ss", from.toFixed(3)] : [];
    const command = Object.assign(ffmpeg(input.name, { stdoutLines: 20 }), NO_PRELIMINARIES)
      .setFfmpegPath(pathOfProgram("ffmpeg"))
      .inputOptions("-v", "error", "-nostdin", ...onlyFilesOf(formats), ...seek)
      .outputOptions(...outputOptions);
    const end = (error: Error | undefined, stderr: string | null | undefined): void => {
      this.complaints = stderr?.trim() ?? "";
      // ffmpeg gives 255 when it is interrupted. That, like a signal, says nothing about the file.
      const isVerdict = !error || /exited with code (?!255)/.test(error.message);
      if (this.#state === "running") this.#state = isVerdict ? "ended" : (asMissing("ffmpeg", error) ?? error);
      this.#wake();
    };
    command.on("start", () => {
      this.#process = (command as { ffmpegProc?: ChildProcess }).ffmpegProc;
      if (this.#state === "closed") this.close();
    });
    command.on("end", (_, stderr) => end(undefined, stderr));
    command.on("error", (error, _, stderr) => end(error, stderr));
    for (const event of ["readable", "end"]) this.#output.on(event, () => this.#wake());
    command.pipe(this.#output, { end: true });
  }

  /** The next record, or `undefined` after the last. */
  async next(): Promise<Buffer | undefined> {
    for (;;) {
      if (this.#state instanceof Error) throw this.#state;
      if (this.#input.isStopped()) throw new Error("the work was stopped");
      const record = this.#output.read(this.#recordBytes) as Buffer | null;
      if (record?.length === this.#recordBytes) return record;
      if (this.#state !== "running" && this.#output.readableEnded) return undefined;
      await this.#change();
    }
  }

  close(): void {
    this.#state = "closed";
    this.#process?.kill("SIGKILL");
    this.#process?.stdout?.destroy();
    this.#process?.stderr?.destroy();
  }

  #change(): Promise<void> {
    const { timeout } = this.#input;
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => reject(tooSlow("ffmpeg", timeout)), timeout * 1000);
      this.#wake = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }
}

export interface FrameOrder {
  stream: number;
  from?: number;
  /** How many frames at most. */
  count?: number;
  /** They must leave frames of `bytes` bytes. */
  filters: string[];
  bytes: number;
  /** No frame is repeated or dropped to keep a steady rate. */
  isAsStored?: boolean;
}

export function decodeFrames(input: Input, order: FrameOrder): Decoding {
  const { stream, from = 0, count, filters, bytes, isAsStored } = order;
  // Frames that are one step of the output's clock apart need no option, whose name differs between versions.
  const steady = isAsStored ? ["settb=1/25", "setpts=N", "fps=25"] : [];
  const limit = count === undefined ? [] : ["-frames:v", String(count)];
  const options = ["-map", `0:${stream}`, "-vf", [...filters, ...steady].join(","), ...limit, "-f", "rawvideo"];
  return new Decoding(input, from, options, bytes);
}

/** The first sound track in one channel. Each record has `samples` signed 16-bit values. */
export function decodeSound(input: Input, rate: number, samples: number): Decoding {
  const options = ["-map", "0:a:0", "-ac", "1", "-af", `aresample=${rate}:async=1`, "-f", "s16le"];
  return new Decoding(input, 0, options, samples * 2, `${VIDEO_FORMATS},${SOUND_FORMATS}`);
}

/** Hands each record to `visit`. Gives what ffmpeg found wrong. */
export async function eachRecord(decoding: Decoding, visit: (record: Buffer) => void): Promise<string> {
  try {
    for (let record; (record = await decoding.next());) visit(record);
    return decoding.complaints;
  } finally {
    decoding.close();
  }
}
