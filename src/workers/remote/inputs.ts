import { traitsAt } from "../../volumes/kinds.js";

const holdsValues = (value: unknown): value is object =>
  typeof value === "object" && value !== null && !ArrayBuffer.isView(value);

/** Whether a job's input names a path that needs a driver, anywhere in it. */
export function namesRemote(input: unknown): boolean {
  if (typeof input === "string") return !traitsAt(input).isMounted;
  return holdsValues(input) && Object.values(input).some(namesRemote);
}

/** A job's input with each such path replaced. */
export function mapRemotePaths(input: unknown, replace: (path: string) => string): unknown {
  if (!namesRemote(input)) return input;
  if (typeof input === "string") return replace(input);
  if (Array.isArray(input)) return input.map((value) => mapRemotePaths(value, replace));
  const entries = Object.entries(input as object).map(([key, value]) => [key, mapRemotePaths(value, replace)]);
  return Object.fromEntries(entries);
}
