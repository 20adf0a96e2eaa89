import { execFileSync } from "node:child_process";
import { decodeName } from "../../../model/paths.js";
import type { Mount } from "../mount-table.js";

const LINE = /^(.+?) on (\/.*) \(([^,()]+)[^()]*\)$/gm;
const NAMES: Record<string, string> = { msdos: "fat", smbfs: "smb", macfuse: "fuse", osxfuse: "fuse" };
/** Asking takes a process, and some callers ask for each file. */
const KEPT_MS = 2000;

/** The mounts in what `mount` prints, the latest first. */
export function parseMounts(text: string): Mount[] {
  return [...text.matchAll(LINE)]
    .map(([, source = "", path = "", type = ""]) => ({ path, device: source, type: NAMES[type] ?? type, source }))
    .reverse();
}

let known: { mounts: Mount[]; until: number } | undefined;

export function readMacMounts(): Mount[] {
  if (known && Date.now() < known.until) return known.mounts;
  known = { mounts: parseMounts(decodeName(execFileSync("/sbin/mount"))), until: Date.now() + KEPT_MS };
  return known.mounts;
}
