// An NTFS file can have further streams of bytes. Node can open one by its name, but cannot list them.
import { errorCode } from "../../../model/errors.js";
import { nativePath } from "../../../model/paths.js";
import { readFileSync, writeFileSync } from "../fs.js";

/** It marks a download, so that Windows warns before it is run. */
const KNOWN_STREAM = "Zone.Identifier";
const NO_STREAM = ["ENOENT", "EINVAL", "EISDIR", "ENOTSUP"];

export function readStreams(path: string): Record<string, string> | undefined {
  try {
    return { [KNOWN_STREAM]: readFileSync(nativePath(`${path}:${KNOWN_STREAM}`), "base64") };
  } catch (error) {
    if (NO_STREAM.includes(errorCode(error) ?? "")) return undefined;
    throw error;
  }
}

export function writeStream(path: string, name: string, value: string): void {
  try {
    if (name === KNOWN_STREAM) return writeFileSync(nativePath(`${path}:${name}`), value, "base64");
  } catch (error) {
    if (!NO_STREAM.includes(errorCode(error) ?? "")) throw error;
  }
  throw Object.assign(new Error("the volume has no such stream"), { code: "ENOTSUP" });
}
