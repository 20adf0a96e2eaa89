import { addTo, obtain } from "../../model/collections.js";
import type { Writer, Writers } from "../../model/in-use.js";
import { nameOf } from "../../model/paths.js";
import fs from "./fs.js";
import { SYSTEM } from "./system.js";

/**
 * File systems on a local device, which answer at once. Any other may be a dead mount, on which a `stat` never returns,
 * so for those the numbers in /proc are used. These need the `stat`, as /proc gives the wrong device for a btrfs subvolume.
 */
const LOCAL = /^(ext[234]|xfs|btrfs|bcachefs|zfs|f2fs|jfs|tmpfs|overlay|vfat|exfat|ntfs3?|hfsplus)$/;
const MOUNT = /^(\d+) \d+ (\d+):(\d+) .*? - (\S+)/gm;
const SHARED_AND_WRITABLE = /^\S+ .w.s \S+ (\w+):(\w+) (\d+) +(\/.*)$/gm;

type Identity = [device: number, inode: number];
type Opened = [identity: Identity | undefined, path: string];

/** Processes come and go, and those of other users are closed to all but root. */
function ifReadable<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

const textOf = (path: string): string => ifReadable(() => fs.readFileSync(path, "utf8")) ?? "";

function deviceNumber(major: number, minor: number): number {
  return Math.floor(minor / 256) * 2 ** 20 + major * 256 + (minor % 256);
}

function identityAt(path: string): Identity | undefined {
  const stats = ifReadable(() => fs.statSync(path));
  return stats?.isFile() ? [stats.dev, stats.ino] : undefined;
}

/** The mounts that processes see. One in a container or a sandbox has its own. */
class Mounts {
  readonly #devices = new Map<string, number>();
  readonly #types = new Map<number, string>();
  readonly #namespaces = new Set<string | undefined>();

  learnFrom(home: string): void {
    const namespace = ifReadable(() => `${fs.readlinkSync(`${home}/ns/mnt`)} ${fs.readlinkSync(`${home}/root`)}`);
    if (this.#namespaces.has(namespace)) return;
    for (const [, id = "", major, minor, type = ""] of textOf(`${home}/mountinfo`).matchAll(MOUNT)) {
      const device = deviceNumber(Number(major), Number(minor));
      this.#devices.set(id, device);
      this.#types.set(device, type);
      this.#namespaces.add(namespace);
    }
  }

  deviceOf(id: string): number | undefined {
    return this.#devices.get(id);
  }

  isLocal(device: number): boolean {
    return LOCAL.test(this.#types.get(device) ?? "");
  }
}

function* openedBy(home: string, descriptors: readonly string[], mounts: Mounts): Generator<Opened> {
  for (const descriptor of descriptors) {
    const link = `${home}/fd/${descriptor}`;
    // Most are sockets and pipes. Reading the link does not touch what it leads to.
    const path = ifReadable(() => fs.readlinkSync(link));
    if (!path?.startsWith("/")) continue;
    const info = textOf(`${home}/fdinfo/${descriptor}`);
    const [, flags = "0", mount = "", inode] = /^flags:\s+(\d+)\nmnt_id:\s+(\d+)(?:\nino:\s+(\d+))?/m.exec(info) ?? [];
    const device = mounts.deviceOf(mount);
    if (device === undefined || !(parseInt(flags, 8) & (fs.constants.O_WRONLY | fs.constants.O_RDWR))) continue;
    if (mounts.isLocal(device)) yield [identityAt(link), path];
    else if (inode !== undefined) yield [[device, Number(inode)], path];
  }
}

/** A mapping can write to a file long after its descriptor was closed. */
function* mappedBy(home: string, mounts: Mounts): Generator<Opened> {
  for (const [, major = "", minor = "", inode, path = ""] of textOf(`${home}/maps`).matchAll(SHARED_AND_WRITABLE)) {
    const device = deviceNumber(parseInt(major, 16), parseInt(minor, 16));
    const found = mounts.isLocal(device) ? identityAt(`${home}/root${path}`) : undefined;
    yield [found?.[1] === Number(inode) ? found : [device, Number(inode)], path];
  }
}

/**
 * The files that processes, or just those given, have open for writing. It is empty where the system does not tell,
 * which is everywhere but on Linux. `names` gets the name under which each is open.
 */
export function findWriters(pids?: Iterable<number>, names?: Set<string>): Writers {
  const writers = new Map<number, Writer[]>();
  if (SYSTEM !== "linux") return writers;
  const mounts = new Mounts();
  const programs = new Map<number, string>();
  mounts.learnFrom("/proc/self");
  for (const pid of pids ?? (ifReadable(() => fs.readdirSync("/proc")) ?? []).map(Number).filter(Number.isInteger)) {
    const home = `/proc/${pid}`;
    const descriptors = ifReadable(() => fs.readdirSync(`${home}/fd`));
    if (!descriptors) continue;
    if (descriptors.length > 0) mounts.learnFrom(home);
    for (const [found, path] of [...openedBy(home, descriptors, mounts), ...mappedBy(home, mounts)]) {
      if (!found) continue;
      const [device, inode] = found;
      names?.add(nameOf(path));
      addTo(writers, inode, {
        device,
        inode,
        pid,
        program: obtain(programs, pid, () => textOf(`${home}/comm`).trim()),
      });
    }
  }
  return writers;
}
