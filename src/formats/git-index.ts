import { createHash } from "node:crypto";
import { decodeName } from "../model/paths.js";

// The format is that of gitformat-index(5). It is read here because git itself runs programs that a checkout's
// config names, such as `core.fsmonitor`, and an old disk's checkouts are not to be trusted with that.

export interface GitIndex {
  /** Below the checkout. In a sparse checkout, a path that ends in a slash stands for all in that folder. */
  paths: string[];
  /** The name of the file that holds the rest of a split index. */
  shared?: string | undefined;
}

const HEADER_BYTES = 12;
const STAT_BYTES = 40;
const HAS_MORE_FLAGS = 0x4000;
const HASHES = [
  ["sha1", 20],
  ["sha256", 32],
] as const;

function damaged(): Error {
  return new Error("its index is damaged, or of an unknown kind");
}

/** The index ends in its own digest, which also shows how long the repository's ids are. */
function idLength(bytes: Buffer, usesSha256: () => boolean): number {
  for (const [name, length] of HASHES) {
    if (createHash(name).update(bytes.subarray(0, -length)).digest().equals(bytes.subarray(-length))) return length;
  }
  // `index.skipHash` leaves zeros there.
  if (bytes.subarray(-20).some((byte) => byte !== 0)) throw damaged();
  return usesSha256() ? 32 : 20;
}

/** Lists the paths in the bytes of a `.git/index`. Throws if it cannot be sure of them. */
export function parseGitIndex(bytes: Buffer, usesSha256: () => boolean): GitIndex {
  const version = bytes.length > HEADER_BYTES && bytes.toString("latin1", 0, 4) === "DIRC" ? bytes.readUInt32BE(4) : 0;
  if (version < 2 || version > 4) throw damaged();
  const id = idLength(bytes, usesSha256);
  const index: GitIndex = { paths: [] };
  let previous: Buffer = Buffer.alloc(0);
  let at = HEADER_BYTES;
  for (let count = bytes.readUInt32BE(8); count > 0; count--) {
    const start = at;
    at += STAT_BYTES + id;
    at += bytes.readUInt16BE(at) & HAS_MORE_FLAGS ? 4 : 2;
    // Version 4 says how much of the previous path to drop, and gives only the rest.
    let dropped = -1;
    for (let goesOn = version === 4; goesOn;) {
      const byte = bytes.readUInt8(at++);
      dropped = (dropped + 1) * 128 + (byte & 0x7f);
      goesOn = byte >= 0x80;
    }
    const end = bytes.indexOf(0, at);
    if (end < 0 || dropped > previous.length) throw damaged();
    const rest = bytes.subarray(at, end);
    previous = version === 4 ? Buffer.concat([previous.subarray(0, previous.length - dropped), rest]) : rest;
    if (previous.length > 0) index.paths.push(decodeName(previous));
    at = version === 4 ? end + 1 : start + ((end - start + 8) & ~7);
  }
  for (; at < bytes.length - id; at += 8 + bytes.readUInt32BE(at + 4)) {
    const name = bytes.toString("latin1", at, at + 4);
    const sharedId = name === "link" ? bytes.toString("hex", at + 8, at + 8 + id) : "";
    if (/[^0]/.test(sharedId)) index.shared = `sharedindex.${sharedId}`;
    // An extension whose name starts with a capital can be passed over.
    if (!/^([A-Z]|link|sdir)/.test(name)) throw damaged();
  }
  return index;
}
