import { createRequire } from "node:module";
import { getSystemErrorName } from "node:util";
import type * as Xattr from "@napi-rs/xattr";
import { errorCode } from "../../model/errors.js";
import { nameOf, nativePath, parentOf } from "../../model/paths.js";
import { closeSync, openSync } from "./fs.js";

let loaded: typeof Xattr | null | undefined;

/** The package is optional: there is no build of it for some systems. */
function library(): typeof Xattr | null {
  try {
    loaded ??= createRequire(import.meta.url)("@napi-rs/xattr") as typeof Xattr;
  } catch {
    loaded = null;
  }
  return loaded;
}

function unsupported(): Error {
  return Object.assign(new Error("extended attributes are out of reach"), { code: "ENOTSUP" });
}

/** The package takes only UTF-8 paths, and gives errors without a code. */
function call<Result>(path: string, use: (xattr: typeof Xattr, path: string) => Result): Result {
  const xattr = loaded === null ? null : library();
  if (!xattr || !nameOf(path).isWellFormed()) throw unsupported();
  const folder = path.isWellFormed() ? undefined : openSync(nativePath(parentOf(path)), "r");
  try {
    return use(xattr, folder === undefined ? path : `/proc/self/fd/${folder}/${nameOf(path)}`);
  } catch (error) {
    const number = /os error (\d+)/.exec(String(error))?.[1];
    throw Object.assign(new Error(String(error)), { code: number && getSystemErrorName(-Number(number)) });
  } finally {
    if (folder !== undefined) closeSync(folder);
  }
}

// The system sets these on each new file itself, so they are not copied.
const SYSTEM_LABELS = ["security.selinux", "com.apple.provenance"];

export function readAttributes(path: string): Record<string, string> | undefined {
  try {
    return call(path, (xattr, reachable) => {
      const names = xattr.listAttributesSync(reachable).filter((name) => !SYSTEM_LABELS.includes(name));
      if (names.length === 0) return undefined;
      return Object.fromEntries(
        names.map((name) => [name, xattr.getAttributeSync(reachable, name)?.toString("base64") ?? ""]),
      );
    });
  } catch (error) {
    if (errorCode(error) === "ENOTSUP" || errorCode(error) === "ENOSYS") return undefined;
    throw error;
  }
}

export function setAttribute(path: string, name: string, value: string): void {
  call(path, (xattr, reachable) => xattr.setAttributeSync(reachable, name, Buffer.from(value, "base64")));
}
