import { CHUNK_BYTES } from "../content.js";
import type { OpenFile, Stat } from "../disk.js";
import { KEPT_BLOCK, KEPT_PART, type KeptDownloads } from "../kept-downloads.js";
import { localDisk } from "../local/disk.js";
import { remoteError } from "./errors.js";
import type { Channel } from "./channel.js";

const FEWEST_FETCHED = 32 * 1024;

function readOnly(): never {
  throw remoteError("EBADF", "the file is open for reading");
}

/** Opens a remote file. It fetches more at a time for as long as it is read in order. */
export function openRemote(
  channel: Channel,
  path: string,
  { opened, statAnew, kept }: { opened: Stat; statAnew: () => Stat; kept: KeptDownloads | undefined },
): OpenFile {
  let window: { start: number; bytes: Uint8Array } | undefined;
  let isReadWhole = false;
  const fetch = (start: number, length: number): Uint8Array => {
    const atHand = kept?.read(path, opened, start, length);
    if (atHand?.length) return atHand;
    // Another thread may have brought the first block just now.
    const lacking = kept?.lacking(path, opened, start, length) || length;
    const bytes = channel.call("read", path, start, lacking);
    kept?.add(path, opened, start, bytes);
    return bytes;
  };
  const windowAt = (position: number, wanted: number): NonNullable<typeof window> => {
    const end = window ? window.start + window.bytes.length : -1;
    if (window && position >= window.start && position < end) return window;
    isReadWhole ||= position === 0 && wanted >= CHUNK_BYTES;
    const start = position - (position % KEPT_BLOCK);
    const ahead = window && start === end ? 4 * window.bytes.length : FEWEST_FETCHED;
    const needed = Math.ceil((position + wanted - start) / KEPT_BLOCK) * KEPT_BLOCK;
    const length = Math.min(
      isReadWhole ? Infinity : Math.max(needed, ahead),
      KEPT_PART - (start % KEPT_PART),
      opened.size - start,
    );
    return (window = { start, bytes: fetch(start, length) });
  };
  return {
    // Callers ask again after reading, to learn whether the file has changed.
    stat: () => (window ? statAnew() : opened),
    read(buffer, position) {
      const wanted = Math.max(0, Math.min(buffer.length, opened.size - position));
      for (let filled = 0; filled < wanted;) {
        const { start, bytes } = windowAt(position + filled, wanted - filled);
        const part = bytes.subarray(position + filled - start, position + wanted - start);
        buffer.set(part, filled);
        filled += part.length;
      }
      return wanted;
    },
    write: readOnly,
    truncate: readOnly,
    close: () => undefined,
  };
}

/** Creates the local file `path`, which `finish` gets once it is closed, and which is removed after that. */
export function createInScratch(path: string, finish: () => void): OpenFile {
  const file = localDisk.create(path, 0o600);
  return {
    stat: () => file.stat(),
    read: (buffer, position) => file.read(buffer, position),
    write: (buffer, position) => file.write(buffer, position),
    truncate: (size) => file.truncate(size),
    close() {
      try {
        file.close();
        finish();
      } finally {
        if (localDisk.stat(path)) localDisk.unlink(path);
      }
    },
  };
}
