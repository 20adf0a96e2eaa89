import { homedir } from "node:os";
import { innerPath } from "./system-paths.js";

/** `undefined` if the user has none, as in a container that sets no HOME and has no account for the user's number. */
export function homeFolder(): string | undefined {
  try {
    return innerPath(homedir()) || undefined;
  } catch {
    return undefined;
  }
}
