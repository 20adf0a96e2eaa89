import type { Region } from "./region.js";

export type Box = [type: string, body: Region];

/** Yields the boxes that MP4, QuickTime, HEIF and CR3 files are made of. A `uuid` box goes by its number, in hex. */
export function* boxes(parent: Region | undefined): Generator<Box> {
  for (let at = 0; parent && at + 8 <= parent.length;) {
    const stated = parent.big(at, 4);
    const type = parent.ascii(at + 4, 4);
    const header = stated === 1 ? 16 : 8;
    const length = stated === 1 ? parent.big(at + 8, 8) : stated || parent.length - at;
    if (length < header) return;
    const body = parent.part(at + header, length - header);
    yield type === "uuid" ? [body.upTo(0, 16).toString("hex"), body.part(16, length - header - 16)] : [type, body];
    at += length;
  }
}

/** The body of the first box at this path. */
export function boxAt(parent: Region | undefined, ...[wanted, ...deeper]: string[]): Region | undefined {
  if (wanted === undefined) return parent;
  for (const [type, body] of boxes(parent)) if (type === wanted) return boxAt(body, ...deeper);
  return undefined;
}

/** The boxes inside a `meta` box, which starts with a version in MP4 and without one in QuickTime. */
export function insideMeta(meta: Region): Region {
  return meta.ascii(0, 4) === "\0\0\0\0" ? meta.part(4) : meta;
}

/** The bodies of all boxes of one type. */
export function boxesOf(parent: Region | undefined, wanted: string): Region[] {
  return [...boxes(parent)].filter(([type]) => type === wanted).map(([, body]) => body);
}

/** The bytes in each time of a box, which its version tells. */
export function wordOf(box: Region): number {
  return box.big(0, 1) === 1 ? 8 : 4;
}
