import { isRemote } from "../../model/paths.js";

const holdsValues = (value: unknown): value is object =>
  typeof value === "object" && value !== null && !ArrayBuffer.isView(value);

/** Whether a job's input names a remote path anywhere. */
export function namesRemote(input: unknown): boolean {
  return typeof input === "string" ? isRemote(input) : holdsValues(input) && Object.values(input).some(namesRemote);
}

/** A job's input with each remote path replaced. */
export function mapRemotePaths(input: unknown, replace: (path: string) => string): unknown {
  if (!namesRemote(input)) return input;
  if (typeof input === "string") return replace(input);
  if (Array.isArray(input)) return input.map((value) => mapRemotePaths(value, replace));
  const entries = Object.entries(input as object).map(([key, value]) => [key, mapRemotePaths(value, replace)]);
  return Object.fromEntries(entries);
}
