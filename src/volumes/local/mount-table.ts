import { existsSync, readFileSync } from "node:fs";
import { decodeName, innermostRoot } from "../../model/paths.js";
import { traitsAt } from "../kinds.js";

export interface Mount {
  path: string;
  /** As "major:minor". */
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
  const lines = existsSync(TABLE) ? decodeName(readFileSync(TABLE)).trim().split("\n") : [];
  return lines.reverse().map((line) => {
    const fields = line.split(" ");
    const [type = "", source] = fields.slice(fields.indexOf("-") + 1);
    return { path: unescape(fields[4]), device: fields[2] ?? "", type, source: unescape(source) };
  });
}

/** The mount that holds `path`. A remote has none. */
export function mountAt(path: string, table: readonly Mount[] = readMountTable()): Mount | undefined {
  return traitsAt(path).isMounted ? innermostRoot(table, path) : undefined;
}
