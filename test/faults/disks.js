import fs from "node:fs";
import { isWithin } from "../../dist/model/paths.js";
import { missingError } from "../../dist/volumes/tree.js";
import { localDisk } from "../../dist/volumes/local/disk.js";

export const systemError = (code) => Object.assign(new Error(`${code} from a test`), { code });

/** Sends each call of a disk, and of its open files, through `intercept({ name, paths, args }, proceed)`. */
export function intercepted(disk, intercept) {
  const wrapFile = (file, path) => {
    const wrap =
      (name) =>
      (...args) =>
        intercept({ name: `file.${name}`, paths: [path], args }, () => file[name](...args));
    return {
      ...Object.fromEntries(["stat", "read", "write", "truncate"].map((name) => [name, wrap(name)])),
      close() {
        // The system lets go of a descriptor even when it reports an error.
        file.close();
        intercept({ name: "file.close", paths: [path], args: [] }, () => undefined);
      },
    };
  };
  const wrap =
    (name) =>
    (...args) => {
      const paths = ["link", "rename", "clone"].includes(name) ? args : [args[name === "symlink" ? 1 : 0]];
      const result = intercept({ name, paths, args }, () => disk[name](...args));
      return name === "open" || name === "create" ? wrapFile(result, args[0]) : result;
    };
  return {
    ...Object.fromEntries(Object.keys(disk).map((name) => [name, wrap(name)])),
    async flush(paths) {
      const failures = new Map();
      for (const path of paths) {
        try {
          const failure = (await intercept({ name: "flush", paths: [path] }, () => disk.flush([path]))).get(path);
          if (failure) throw failure;
        } catch (error) {
          failures.set(path, error);
        }
      }
      return failures;
    },
  };
}

/** The real disk, but for two calls that tmpfs has no use for, or lacks. */
const memoryDisk = {
  ...localDisk,
  flush: async ([path]) => new Map(localDisk.stat(path) ? [] : [[path, missingError()]]),
  clone: (from, to) => fs.copyFileSync(from, to, fs.constants.COPYFILE_EXCL),
};

/**
 * Makes folders below `root` act as volumes of their own. `volumes` gives each folder its traits:
 * `device` (another device), `mount` (another mount of the same one), `noLinks` and `noAttributes`.
 */
export function withVolumes(root, volumes = {}) {
  const folders = Object.keys(volumes);
  const volumeOf = (path) => folders.find((folder) => isWithin(path, folder === "." ? root : `${root}/${folder}`));
  const has = (path, trait) => volumes[volumeOf(path)]?.includes(trait);
  return intercepted(memoryDisk, ({ name, paths: [path, other] }, proceed) => {
    if (other !== undefined && volumeOf(path) !== volumeOf(other)) throw systemError("EXDEV");
    if (name === "link" && has(path, "noLinks")) throw systemError("EPERM");
    if (name === "setAttribute" && has(path, "noAttributes")) throw systemError("ENOTSUP");
    const result = proceed();
    const isElsewhere = name.endsWith("stat") && result && has(path, "device");
    return isElsewhere ? { ...result, device: -1 - folders.indexOf(volumeOf(path)) } : result;
  });
}

const TAKES_SPACE = /^(create|append|clone|link|symlink|rename|makeFolder|setAttribute|flush|commit|file\.write)$/;

/** What a lasting fault goes on to hit: a dead disk all calls, a full one those that take space, a refusal its own kind. */
const LASTS_FOR = {
  EIO: () => true,
  ENOSPC: (call) => TAKES_SPACE.test(call.name),
  EACCES: (call, first) => call.name === first.name,
};

export const FAULTS = Object.keys(LASTS_FOR).flatMap((code) => [{ code }, { code, isLasting: true }]);
/** A write that reports success, and stores other bytes. */
export const GARBLED_WRITE = { code: "garbled" };

/** An interceptor that fails the call with the number `at`. */
export function failing(at, { code, isLasting }) {
  let count = 0;
  let first;
  return (call, proceed) => {
    const isFirst = count++ === at;
    if (isFirst) first = call;
    if (!isFirst && !(first && isLasting && LASTS_FOR[code](call, first))) return proceed();
    if (code !== GARBLED_WRITE.code) throw systemError(code);
    const [bytes] = call.args;
    bytes[0] ^= 1;
    proceed();
    bytes[0] ^= 1;
  };
}
