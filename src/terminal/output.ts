import { Socket } from "node:net";
import { describeError, errorCode, UserError } from "../model/errors.js";
import fs from "../volumes/local/fs.js";

const READER_HAS_GONE = ["EPIPE", "ECONNRESET"];

/** Node's own stream for a file takes a write for whole when the disk had room for only a part of it. */
const isFile = (): boolean => !((process.stdout as unknown) instanceof Socket);

function cannotWrite(cause: unknown): UserError {
  return new UserError(
    `Cannot write to stdout: ${describeError(cause)}.`,
    "The output is not whole. Make room there, or send it to another place.",
    { cause },
  );
}

/** Writes to stdout, and says whether the reader is still there. Any other failure is an error. */
export async function writeOutput(text: string): Promise<boolean> {
  try {
    if (isFile()) fs.writeFileSync(process.stdout.fd, text);
    else
      await new Promise<void>((resolve, reject) => {
        process.stdout.write(text, (error) => (error ? reject(error) : resolve()));
      });
    return true;
  } catch (cause) {
    if (READER_HAS_GONE.includes(errorCode(cause) ?? "")) return false;
    throw cannotWrite(cause);
  }
}

/** For the help and the version, after which the process ends without waiting for anything. */
export function writeLastOutput(text: string): void {
  try {
    if (isFile()) fs.writeFileSync(process.stdout.fd, text);
    else process.stdout.write(text);
  } catch (cause) {
    const { message, nextStep } = cannotWrite(cause);
    process.stderr.write(`Error: ${message}\n${nextStep}\n`);
    process.exit(1);
  }
}
