import type { Disk, OpenFile } from "../disk.js";
import { type Archive, BadArchive } from "./entries.js";
import { withInnerArchives } from "./nested.js";

const TAR_MAGIC_AT = 257;

/** Opens a zip or a tar, whatever its name says. */
export async function openArchive(disk: Disk, path: string): Promise<Archive> {
  return withInnerArchives(await openFile(disk.open(path)), openFile);
}

async function openFile(file: OpenFile): Promise<Archive> {
  try {
    const { type, size } = file.stat();
    if (type !== "file") throw new BadArchive("not a regular file");
    const head = Buffer.alloc(512);
    file.read(head, 0);
    const decompressor = (await import("./compressions.js")).decompressorFor(head);
    if (decompressor || head.toString("latin1", TAR_MAGIC_AT, TAR_MAGIC_AT + 5) === "ustar") {
      const { TarArchive } = await import("./tar.js");
      return new TarArchive(file, size, decompressor);
    }
    if (head.toString("latin1", 0, 2) !== "PK") throw new BadArchive(size === 0 ? "empty" : "neither a zip nor a tgz");
    const { openZip } = await import("./zip.js");
    return await openZip(file, size);
  } catch (error) {
    file.close();
    throw error;
  }
}
