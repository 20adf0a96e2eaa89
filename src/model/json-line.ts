import { dataForSystem, IS_WINDOWS } from "./system-paths.js";

// JSON leaves these as they are, but they would act on a terminal or hide in a diff.
const INVISIBLE = /[\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g;
const NOT_ASCII = /[\x80-\uffff]/g;

const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;

/** One line of JSON that is safe to print. */
export function encodeLine(value: unknown, indent?: number): string {
  return `${JSON.stringify(value, undefined, indent).replace(INVISIBLE, escaped)}\n`;
}

/** Like `encodeLine`, for people and other programs: paths are as the system writes them. */
export function encodeOutput(value: unknown, indent?: number): string {
  const line = encodeLine(dataForSystem(value), indent);
  // PowerShell reads a program's output in the console's code page, which only ASCII survives.
  return IS_WINDOWS ? line.replace(NOT_ASCII, escaped) : line;
}
