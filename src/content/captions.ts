import { readCaptions } from "../formats/media/read-media.js";
import { withBytes } from "../volumes/content.js";
import type { Disk } from "../volumes/disk.js";

export function captionsOfFile(disk: Disk, { path }: { path: string }): Promise<string[]> {
  return withBytes(disk, path, readCaptions);
}
