// `node:fs` for paths in the inner form. No other module imports it. Except on Windows, these are Node's own functions.
import nodeFs from "node:fs";
import { decodeName, nativePath } from "../../model/paths.js";
import { IS_WINDOWS, isTop } from "../../model/system-paths.js";
import { fromWindows, toWindows } from "../../model/windows-paths.js";
import { createRetry, HELD_OR_DENIED } from "./windows/retry.js";

export type { BigIntStats, Stats } from "node:fs";
export type { FileHandle } from "node:fs/promises";

const TAKES_TWO_PATHS = /^(rename|link|symlink|copyFile|cp)(Sync)?$/;
const GIVES_A_PATH = /^(realpath|native|mkdtemp|mkdir)(Sync)?$/;

function converted(value: unknown, convert: (path: string) => string): unknown {
  if (typeof value === "string") return convert(value);
  if (Buffer.isBuffer(value)) return Buffer.from(nativePath(convert(decodeName(value))));
  return value instanceof Promise ? value.then((given) => converted(given, convert)) : value;
}

/** A copy of a module's functions, each of which converts the paths that it takes and gives. */
function forWindows<Module extends object>(module: Module): Module {
  const members = Object.entries(module).map(([name, member]: [string, unknown]) => {
    if (name === "promises") return [name, forWindows(member as object)];
    if (typeof member !== "function" || !/^[a-z]/.test(name)) return [name, member];
    const [paths, givesPath] = [TAKES_TWO_PATHS.test(name) ? 2 : 1, GIVES_A_PATH.test(name)];
    const call = (...args: unknown[]): unknown => {
      const own = args.map((each, index) => (index < paths ? converted(each, toWindows) : each));
      const result: unknown = Reflect.apply(member, module, own);
      return givesPath ? converted(result, fromWindows) : result;
    };
    return [name, Object.assign(call, forWindows(member))];
  });
  return Object.fromEntries(members) as Module;
}

const plain = IS_WINDOWS ? forWindows(nodeFs) : nodeFs;

function withWindowsQuirks(): typeof nodeFs {
  const retry = createRetry();
  return {
    ...plain,
    renameSync: (from, to) => retry(HELD_OR_DENIED, () => plain.renameSync(from, to)),
    // Windows refuses to make a drive's top folder, even where nothing is to be done.
    mkdirSync: ((path: nodeFs.PathLike, options?: nodeFs.MakeDirectoryOptions) =>
      typeof path === "string" && isTop(path) && plain.existsSync(path)
        ? undefined
        : plain.mkdirSync(path, options)) as typeof plain.mkdirSync,
  };
}

const fs = IS_WINDOWS ? withWindowsQuirks() : plain;

/** For a caller that tries again by itself. */
export const renameOnce = (from: string | Buffer, to: string | Buffer): void => plain.renameSync(from, to);

export default fs;
export const {
  closeSync,
  constants,
  existsSync,
  fstatSync,
  lstatSync,
  mkdirSync,
  mkdtempSync,
  openSync,
  readdirSync,
  readFileSync,
  readSync,
  realpathSync,
  rmSync,
  statfsSync,
  statSync,
  symlinkSync,
  writeFileSync,
} = fs;
export const { access, open, writeFile } = fs.promises;
