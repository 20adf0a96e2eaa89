import { createHash, randomUUID } from "node:crypto";
import { extensionOf, joinPath } from "../../model/paths.js";
import { changedWhileRead, eachChunk, withRegularFile } from "../content.js";
import { type Disk, type OpenFile, withFile } from "../disk.js";
import { localDisk } from "../local/disk.js";
import type { RemoteEntry } from "./entries.js";
import type { Channel } from "./channel.js";

/** Below this, reading a file back is quicker than having the server start a program to hash it. A bucket has the hash at hand. */
const WORTH_A_HASH = 256 * 1024;

/** Hands `use` a free name in the scratch folder, and removes what lies there afterwards. */
export function withScratchName<Result>(channel: Channel, use: (path: string) => Result): Result {
  const path = scratchName(channel, "");
  try {
    return use(path);
  } finally {
    if (localDisk.stat(path)) localDisk.unlink(path);
  }
}

/** A free name in the scratch folder. It has the extension of `like`, as some programs go by that. */
export function scratchName(channel: Channel, like: string): string {
  const extension = extensionOf(like.slice(-16));
  return joinPath(channel.scratch, /^\w+$/.test(extension) ? `${randomUUID()}.${extension}` : randomUUID());
}

/** Copies the bytes of a file, wherever it lies, to a new local one. */
export function copyToLocal(disk: Disk, from: string, to: string): void {
  withRegularFile(disk, from, (original, size) => {
    const { mtime } = original.stat();
    withFile(localDisk.create(to, 0o600), (copy) =>
      eachChunk(original, size, (chunk, position) => {
        copy.write(chunk, position);
        return true;
      }),
    );
    const now = original.stat();
    if (now.size !== size || now.mtime !== mtime) throw changedWhileRead();
  });
}

export interface Sent {
  entry: RemoteEntry;
  sha256: string;
}

/** Uploads the local file `content`, which rclone finds as `from` in the scratch folder, and has the copy checked. */
export function send(channel: Channel, order: { content: string; from: string; to: string; isMoved: boolean }): Sent {
  const { content, from, to, isMoved } = order;
  const upload = withRegularFile(localDisk, content, (file: OpenFile, size) => {
    const { hash, isBucket } = channel.call("features", to);
    const kind = size < WORTH_A_HASH && !isBucket ? undefined : hash;
    const { mtime } = file.stat();
    const [own, theirs] = [createHash("sha256"), kind === undefined ? undefined : createHash(kind)];
    eachChunk(file, size, (chunk) => {
      own.update(chunk);
      theirs?.update(chunk);
      return true;
    });
    return { from, content, size, mtime, sha256: own.digest("hex"), hash: theirs?.digest("hex"), isMoved };
  });
  return { entry: channel.call("upload", to, upload), sha256: upload.sha256 };
}
