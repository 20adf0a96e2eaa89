import { createCipheriv } from "node:crypto";
import type { Fingerprint } from "../../model/catalog.js";
import { bytesOf, eachChunk, withRegularFile } from "../../volumes/content.js";
import type { Disk, OpenFile } from "../../volumes/disk.js";
import { localDisk } from "../../volumes/local/disk.js";
import { fingerprintStat } from "../../volumes/tree.js";
import { Damage, NotAtHand, Region } from "../media/region.js";
import { boxedStreams } from "./boxed.js";
import { jpegParts, pngParts, webpParts } from "./pictures.js";
import { soundParts } from "./sound.js";
import type { Part, Stream } from "./stream.js";

// What is hashed here is stored in catalogs. If it changed, each placed file would seem to have another picture.

/* eslint-disable no-control-regex -- signatures are bytes */
const FORMATS: [signature: RegExp, streamsOf: (file: Region) => Stream[]][] = [
  [/^\xff\xd8\xff/, (file) => [jpegParts(file)]],
  [/^\x89PNG\r\n/, (file) => [pngParts(file)]],
  [/^RIFF....WEBP/s, (file) => [webpParts(file)]],
  [/^(....ftyp|\0...(moov|mdat|wide|free|skip|pnot))/s, boxedStreams],
  [/^(ID3[\x02-\x04]|fLaC|\xff[\xe2\xe3\xf2\xf3\xfa\xfb])/, (file) => [soundParts(file)]],
];
/* eslint-enable no-control-regex */

/** Any fixed key will do, as long as it never changes. */
const KEY = Buffer.from("Refinery's bare.");
const NONCE = Buffer.alloc(12);

/**
 * GMAC is several times as fast as SHA-256, which an import has to work out as well. Its 128 bits tell apart what differs
 * by chance, though not what was forged, so no file is ever trashed on its word.
 */
function digestOf(parts: Iterable<Part>, file: OpenFile): string {
  const mac = createCipheriv("aes-128-gcm", KEY, NONCE);
  for (const part of parts) {
    if (typeof part === "string") mac.setAAD(Buffer.from(part, "latin1"));
    else if (part.isCut) throw new Damage("it is cut short");
    else eachChunk(file, part.length, (chunk) => Boolean(mac.setAAD(chunk)), part.start);
  }
  mac.final();
  return mac.getAuthTag().toString("hex");
}

/** The digest of a file's picture or sound, without its metadata. A file of another format, or a broken one, has none. */
export function bareDigest(disk: Disk, path: string): string | undefined {
  // A movie is read in thousands of pieces, and each would be a trip to its remote.
  const copy = disk.remoteAt?.(path)?.download(path);
  if (copy === undefined) return digestOfFile(disk, path);
  try {
    return digestOfFile(localDisk, copy);
  } finally {
    localDisk.unlink(copy);
  }
}

function digestOfFile(disk: Disk, path: string): string | undefined {
  return withRegularFile(disk, path, (file, size) => {
    const whole = Region.of(bytesOf(file, size));
    const start = whole.ascii(0, 12);
    try {
      const streams = FORMATS.find(([signature]) => signature.test(start))?.[1](whole) ?? [];
      const digests = streams.map((stream) => digestOf(stream, file));
      return digests.length > 1 ? digestOf(digests.sort(), file) : digests[0];
    } catch (error) {
      if (error instanceof Damage || error instanceof NotAtHand) return undefined;
      throw error;
    }
  });
}

/** With the file as it is afterwards, so that the caller can tell whether it has changed since it was hashed. */
export function readBareDigest(disk: Disk, path: string): { bare: string | undefined; after: Fingerprint | undefined } {
  const [bare, stat] = [bareDigest(disk, path), disk.stat(path)];
  return { bare, after: stat && fingerprintStat(stat) };
}
