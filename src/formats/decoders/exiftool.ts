import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { delimiter } from "node:path";
import { text } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import type { ByteSource } from "../../model/bytes.js";
import { isRecord } from "../../model/collections.js";
import { errorCode, UserError } from "../../model/errors.js";
import { installCommand } from "../../volumes/local/conventions.js";
import { existsSync } from "../../volumes/local/fs.js";
import { SYSTEM } from "../../volumes/local/system.js";

const NEEDS_PERL = SYSTEM !== "windows";
const TIMEOUT_MS = 60_000;
const CHUNK_BYTES = 1024 * 1024;
/** Some RAW formats have their directory at the end. A larger file is a video, with its header at the start. */
const MOST_BYTES = 128 * CHUNK_BYTES;

export const HOW_TO_INSTALL_PERL = `Install it with ${installCommand("perl")}.`;

let hasPerl: boolean | undefined;

export function canRunExiftool(): boolean {
  const folders = (): string[] => (process.env.PATH ?? "").split(delimiter).filter(Boolean);
  return !NEEDS_PERL || (hasPerl ??= folders().some((folder) => existsSync(`${folder}/perl`)));
}

/** Throws unless tags can be written into files. */
export function requireExiftool(): void {
  if (canRunExiftool()) return;
  throw new UserError(
    "`metadata: { write: embed }` needs Perl, which was not found.",
    `Nothing was changed. ${HOW_TO_INSTALL_PERL} \`write: sidecar\` needs no other program.`,
  );
}

export async function startExiftool(
  args: readonly string[],
  options: { timeout?: number; signal?: AbortSignal | undefined },
): Promise<ChildProcessWithoutNullStreams> {
  const program = await (await import("exiftool-vendored")).exiftoolPath();
  // The empty config keeps the user's own from running.
  const all = ["-config", "", ...args];
  return spawn(NEEDS_PERL ? "perl" : program, NEEDS_PERL ? [program, ...all] : all, {
    env: { ...process.env, TZ: "UTC" },
    killSignal: "SIGKILL",
    windowsHide: true,
    ...options,
  });
}

/** Parts that are not at hand become zeros, so that the rest keeps its place. */
function* chunksOf(source: ByteSource): Generator<Buffer> {
  const size = Math.min(source.size, MOST_BYTES);
  for (let at = 0; at < size; at += CHUNK_BYTES) {
    const length = Math.min(CHUNK_BYTES, size - at);
    yield Buffer.concat([source.read(at, length)], length);
  }
}

/**
 * The values of some tags, with numbers as numbers. The bytes go through a pipe, so that they can lie in an archive or
 * on a remote, and no name reaches a command line. A process for each file cannot be left behind when a thread ends.
 */
export async function askExiftool(source: ByteSource, tags: readonly string[]): Promise<Record<string, unknown>> {
  if (!canRunExiftool())
    throw new UserError("Reading rare formats needs Perl, which was not found.", HOW_TO_INSTALL_PERL);
  const args = ["-json", "-n", "-q", "-q", ...tags.map((tag) => `-${tag}`), "-"];
  const child = await startExiftool(args, { timeout: TIMEOUT_MS });
  child.stderr.resume();
  const ended = new Promise<number | null>((resolve, reject) => child.on("error", reject).on("close", resolve));
  const fed = pipeline(chunksOf(source), child.stdin).catch((error: unknown) => {
    // It stops reading once it has found the end of the headers.
    if (!/^(EPIPE|EOF|ECONNRESET|ERR_STREAM)/.test(errorCode(error) ?? "")) throw error;
  });
  const [output, status] = await Promise.all([text(child.stdout), ended, fed]);
  if (status === null) throw new Error("exiftool gave no answer and was ended");
  // It ends with 1 for a file that it cannot make sense of.
  if (status > 1) throw new Error(`exiftool ended with ${status}`);
  const [found] = output.trim() === "" ? [] : (JSON.parse(output) as unknown[]);
  return isRecord(found) ? found : {};
}
