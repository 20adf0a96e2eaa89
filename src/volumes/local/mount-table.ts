import { decodeName, innermostRoot } from "../../model/paths.js";
import { traitsAt } from "../kinds.js";
import { existsSync, readFileSync } from "./fs.js";
import { readMacMounts } from "./macos/mounts.js";
import { SYSTEM } from "./system.js";
import { volumeAt } from "./windows/volumes.js";

export interface Mount {
  path: string;
  /** On Linux, as "major:minor". */
  device: string;
  /** The kind of file system, such as "ext4" or "fuse.sshfs". */
  type: string;
  /** What was mounted, such as "/dev/sda1". */
  source: string;
}

const TABLE = "/proc/self/mountinfo";

const unescape = (field = ""): string =>
  field.replace(/\\([0-7]{3})/g, (_, octal: string) => String.fromCharCode(parseInt(octal, 8)));

/** All mounts, the latest first, as that hides others at its path. Empty where the system has no table to read. */
export function readMountTable(): Mount[] {
  if (SYSTEM === "macos") return readMacMounts();
  const lines = existsSync(TABLE) ? decodeName(readFileSync(TABLE)).trim().split("\n") : [];
  return lines.reverse().map((line) => {
    const fields = line.split(" ");
    const [type = "", source] = fields.slice(fields.indexOf("-") + 1);
    return { path: unescape(fields[4]), device: fields[2] ?? "", type, source: unescape(source) };
  });
}

/** The mount that holds `path`. A remote has none. */
export function mountAt(path: string, table: readonly Mount[] = readMountTable()): Mount | undefined {
  if (!traitsAt(path).isMounted) return undefined;
  return SYSTEM === "windows" ? volumeAt(path) : innermostRoot(table, path);
}
