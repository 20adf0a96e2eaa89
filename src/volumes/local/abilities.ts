import { UserError } from "../../model/errors.js";
import { joinPath, nativePath, parentOf, printable } from "../../model/paths.js";
import { OWN_PREFIX } from "../../model/reserved-names.js";
import type { Abilities, VolumeInfo } from "../../model/volume.js";
import { localDisk } from "./disk.js";
import { fileSystemOf, mountOf, nearestExisting, spaceAt } from "./file-systems.js";
import fs from "./fs.js";
import { RESPELLING } from "./macos/disk.js";
import { SYSTEM } from "./system.js";

const POSIX: Abilities = {
  foldsCase: false,
  foldsUnicode: false,
  windowsNames: false,
  hardlinks: true,
  symlinks: true,
  reflinks: false,
  holes: true,
  largestFile: Infinity,
};
const EXFAT: Abilities = {
  ...POSIX,
  foldsCase: true,
  windowsNames: true,
  hardlinks: false,
  symlinks: false,
  holes: false,
};
const FAT: Abilities = { ...EXFAT, largestFile: 2 ** 32 - 1 };

const KNOWN: Record<string, Abilities> = {
  ext4: POSIX,
  tmpfs: POSIX,
  overlay: POSIX,
  xfs: { ...POSIX, reflinks: true },
  btrfs: { ...POSIX, reflinks: true },
  exfat: EXFAT,
  fat: FAT,
};

/** When nothing can be learned, the careful guess is that names collide. */
const GUESS: Abilities =
  SYSTEM === "windows" ? { ...EXFAT, foldsUnicode: true } : { ...POSIX, foldsCase: true, foldsUnicode: true };

const ODD_SECOND = 1_000_000_001;
const HOLE_BYTES = 1024 * 1024;

function succeeds(attempt: () => void): boolean {
  try {
    attempt();
    return true;
  } catch {
    return false;
  }
}

/** This tells FAT32 from exFAT where the system does not. */
function keepsOnlyEvenSeconds(file: string | Buffer): boolean {
  return succeeds(() => fs.utimesSync(file, ODD_SECOND, ODD_SECOND)) && fs.statSync(file).mtimeMs % 2000 === 0;
}

/** Tries things in a scratch folder, then removes it and gives `folder` its time back. */
function probe(folder: string): Abilities | undefined {
  const scratch = joinPath(folder, `${OWN_PREFIX}-probe-${process.pid}`);
  const at = (name: string): string | Buffer => nativePath(joinPath(scratch, name));
  const before = localDisk.stat(folder);
  if (!before || !succeeds(() => fs.mkdirSync(at("")))) return undefined;
  try {
    if (!succeeds(() => fs.writeFileSync(at("a\u00e9"), "probe"))) return undefined;
    // Windows itself cannot open such a name, even where the volume holds it.
    const holdsOddNames =
      SYSTEM !== "windows" &&
      succeeds(() => fs.writeFileSync(at("b:?."), "")) &&
      fs.readdirSync(at("")).includes("b:?.");
    return {
      foldsCase: fs.existsSync(at("A\u00e9")),
      foldsUnicode: fs.existsSync(at("ae\u0301")),
      windowsNames: !holdsOddNames,
      hardlinks: succeeds(() => fs.linkSync(at("a\u00e9"), at("c"))),
      symlinks: succeeds(() => fs.symlinkSync("c", at("d"))) && succeeds(() => fs.readlinkSync(at("d"))),
      reflinks: succeeds(() => fs.copyFileSync(at("a\u00e9"), at("e"), fs.constants.COPYFILE_FICLONE_FORCE)),
      holes:
        succeeds(() => fs.truncateSync(at("a\u00e9"), HOLE_BYTES)) &&
        fs.statSync(at("a\u00e9")).blocks * 512 < HOLE_BYTES,
      largestFile: SYSTEM === "windows" && keepsOnlyEvenSeconds(at("a\u00e9")) ? FAT.largestFile : Infinity,
    };
  } finally {
    fs.rmSync(at(""), { recursive: true, force: true });
    succeeds(() => localDisk.setModified(folder, before.mtime));
  }
}

/** What the volume that holds `path`, or would hold it, can do. With `mayProbe` false nothing is ever written. */
export function inspectVolume(path: string, mayProbe: boolean): VolumeInfo {
  const existing = nearestExisting(path);
  if (SYSTEM === "windows" && existing === "/" && path !== "/")
    throw new UserError(`The drive or share of ${printable(path)} is not there.`, "Connect it, or correct the path.");
  const stats = fs.statSync(nativePath(existing));
  const folder = stats.isDirectory() ? existing : parentOf(existing);
  const type = fileSystemOf(folder);
  return {
    ...(KNOWN[type] ?? (mayProbe ? probe(folder) : undefined) ?? GUESS),
    ...(SYSTEM === "macos" && RESPELLING.includes(type) && { foldsUnicode: true, composesNames: true }),
    device: stats.dev,
    inode: SYSTEM === "windows" ? (localDisk.scan(existing)?.inode ?? 0) : stats.ino,
    mount: mountOf(path),
    blockSize: spaceAt(path).blockSize || 1,
  };
}
