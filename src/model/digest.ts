/** A SHA-256 as one character for each byte. That takes little more than half the memory of its hex form. */
export type PackedDigest = string & { readonly isPacked: true };

const scratch = Buffer.alloc(32);

export function packDigest(hex: string): PackedDigest {
  return scratch.toString("latin1", 0, scratch.write(hex, "hex")) as PackedDigest;
}

export function unpackDigest(digest: PackedDigest): string {
  return scratch.toString("hex", 0, scratch.write(digest, "latin1"));
}
