import { execFile } from "node:child_process";
import { errorCode, UserError } from "../../model/errors.js";
import { installCommand } from "../../volumes/local/conventions.js";

type Program = "ffmpeg" | "ffprobe";

export const HOW_TO_INSTALL = `Install it with ${installCommand("ffmpeg")}, or set FFMPEG_PATH and FFPROBE_PATH to the programs.`;

export function pathOfProgram(program: Program): string {
  const chosen = process.env[`${program.toUpperCase()}_PATH`];
  return chosen === undefined || chosen === "" ? program : chosen;
}

/** The error to give where starting a program failed because it is not there. */
export function asMissing(program: Program, error: unknown): UserError | undefined {
  if (errorCode(error) !== "ENOENT" && errorCode(error) !== "EACCES") return undefined;
  return new UserError(`Reading videos needs ffmpeg, and ${pathOfProgram(program)} was not found.`, HOW_TO_INSTALL);
}

export function tooSlow(program: Program, seconds: number): Error {
  return new Error(`${program} gave no answer for ${seconds} s and was ended (\`ffmpegTimeout\` allows more)`);
}

export interface Outcome {
  failed: boolean;
  stdout: string;
  stderr: string;
}

/** Runs a program that prints a little text. It rejects if the program could not give its own verdict. */
export function runProgram(program: Program, args: string[], seconds: number): Promise<Outcome> {
  const options = { timeout: Math.ceil(seconds * 1000), killSignal: "SIGKILL", maxBuffer: 2 ** 26 } as const;
  return new Promise((resolve, reject) => {
    execFile(pathOfProgram(program), args, options, (error, stdout, stderr) => {
      if (!error || error.code === 1) resolve({ failed: error !== null, stdout, stderr });
      else if (error.killed === true) reject(tooSlow(program, seconds));
      else reject(asMissing(program, error) ?? new Error(`${program} ended with ${error.signal ?? error.code ?? ""}`));
    });
  });
}

/** The error that reading a video would end in, if one of the two programs is not installed. */
export async function findMissingProgram(seconds: number): Promise<UserError | undefined> {
  const outcomes = await Promise.all(
    (["ffmpeg", "ffprobe"] as const).map((program) =>
      runProgram(program, ["-version"], seconds).catch((error: unknown) => error),
    ),
  );
  return outcomes.find((outcome) => outcome instanceof UserError);
}
