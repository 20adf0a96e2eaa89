import { execFile } from "node:child_process";
import { errorCode, UserError } from "../../model/errors.js";
import { installCommand, installLanguageCommand } from "../../volumes/local/conventions.js";
import { NoText } from "./builder.js";
import { tooSlow } from "./guarded.js";

export interface OcrSettings {
  /** Tesseract's names, such as `eng` and `deu`. */
  languages: string[];
  /** The most pages of one file that are read. */
  maxPages: number;
}

type Program = "tesseract" | "pdftoppm";

const MOST_OUTPUT_BYTES = 128 * 1024 * 1024;
const SECONDS_TO_ANSWER = 120;

/** Files go in through stdin, so no name of a user's is ever an argument. */
export function runOcrProgram(program: Program, args: string[], seconds: number, input?: Buffer): Promise<Buffer> {
  const options = {
    encoding: "buffer",
    timeout: Math.ceil(seconds * 1000),
    killSignal: "SIGKILL",
    maxBuffer: MOST_OUTPUT_BYTES,
    // Several files are read at once, and tesseract's own threads would only get in each other's way.
    env: { ...process.env, OMP_THREAD_LIMIT: "1" },
  } as const;
  return new Promise((resolve, reject) => {
    const child = execFile(program, args, options, (error, stdout) => {
      if (!error) resolve(stdout);
      else if (errorCode(error) === "ENOENT" || errorCode(error) === "EACCES") {
        const nextStep = `Install it with ${installCommand(program)}, or take "ocr" out of the config.`;
        reject(new UserError(`OCR needs the program ${program}, which was not found.`, nextStep));
      } else if (error.killed === true) reject(tooSlow(seconds));
      else if (typeof error.code === "number" || /SEGV|ABRT|FPE/.test(error.signal ?? ""))
        reject(new NoText(`${program} cannot read it`));
      else reject(new Error(`${program} ended with ${error.signal ?? error.code ?? "an error"}`));
    });
    child.stdin?.on("error", () => undefined).end(input);
  });
}

/** Throws unless both programs and all languages are installed. */
export async function requireOcr({ languages }: OcrSettings): Promise<void> {
  const ask = (program: Program, flag: string): Promise<Buffer> =>
    runOcrProgram(program, [flag], SECONDS_TO_ANSWER).catch((cause: unknown) => {
      if (!(cause instanceof NoText)) throw cause;
      throw new UserError(`OCR needs the program ${program}, which does not run.`, `Try \`${program} ${flag}\`.`);
    });
  const installed = String(await ask("tesseract", "--list-langs")).split(/\r?\n/);
  await ask("pdftoppm", "-v");
  const missing = languages.find((language) => !installed.includes(language));
  if (missing === undefined) return;
  throw new UserError(
    `Tesseract has no data for the language "${missing}". It has ${installed.slice(1).join(" ").trim() || "none"}.`,
    `Install it with ${installLanguageCommand(missing)}, or change content.ocr.languages.`,
  );
}
