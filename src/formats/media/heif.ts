import { addTo } from "../../model/collections.js";
import { boxAt, boxes, insideMeta } from "./boxes.js";
import { bitDepthOf } from "./codecs.js";
import { readExif } from "./exif.js";
import type { Findings } from "./findings.js";
import { Damage, type Region } from "./region.js";
import { readXmp } from "./xmp.js";

/** Reads the numbers of a box in turn, after its version and flags. */
function fieldsOf(box: Region): { version: number; next: (size: number) => number } {
  let at = 4;
  return { version: box.big(0, 1), next: (size) => box.big((at += size) - size, size) };
}

/** Where the extents of each item lie. Metadata has only one. */
export function locateItems(file: Region, meta: Region): Map<number, Region[]> {
  const places = new Map<number, Region[]>();
  const box = boxAt(meta, "iloc");
  if (!box) return places;
  const { version, next } = fieldsOf(box);
  const sizes = next(2);
  const [offsetSize, lengthSize, baseSize] = [sizes >> 12, (sizes >> 8) & 15, (sizes >> 4) & 15];
  const idSize = version < 2 ? 2 : 4;
  const inline = boxAt(meta, "idat");
  for (let items = next(idSize); items > 0; items--) {
    const id = next(idSize);
    const home = version > 0 && (next(2) & 15) === 1 ? inline : file;
    next(2);
    const base = next(baseSize);
    const extents = next(2);
    if (extents > 1 && offsetSize + lengthSize === 0) throw new Damage("its list of items is not valid");
    for (let extent = 0; extent < extents; extent++) {
      if (version > 0) next(sizes & 15);
      const [offset, length] = [next(offsetSize), next(lengthSize)];
      if (home) addTo(places, id, home.part(base + offset, length || undefined));
    }
  }
  return places;
}

/** An item's description starts with its type, which its name and any MIME type follow. */
export function* listItems(meta: Region): Generator<{ id: number; description: string }> {
  const list = boxAt(meta, "iinf");
  for (const [, entry] of boxes(list?.part(list.big(0, 1) === 0 ? 6 : 8))) {
    const idSize = entry.big(0, 1) < 3 ? 2 : 4;
    yield { id: entry.big(4, idSize), description: entry.ascii(6 + idSize, 128) };
  }
}

/** The size and turn of the main picture. The others are its tiles, thumbnails and depth maps. */
function readProperties(meta: Region, found: Findings): void {
  const [primary, links] = [boxAt(meta, "pitm"), boxAt(meta, "iprp", "ipma")];
  if (!primary || !links) return;
  const mainId = primary.big(4, primary.big(0, 1) === 0 ? 2 : 4);
  const properties = [...boxes(boxAt(meta, "iprp", "ipco"))];
  const { version, next } = fieldsOf(links);
  const isWide = links.big(3, 1) % 2 === 1;
  let size: (number | undefined)[] = [];
  for (let items = next(4); items > 0; items--) {
    const id = next(version === 0 ? 2 : 4);
    for (let count = next(1); count > 0; count--) {
      const [type, body] = properties[(isWide ? next(2) & 0x7fff : next(1) & 0x7f) - 1] ?? [];
      if (id !== mainId || !body) continue;
      if (type === "ispe") size = [body.big(4, 4), body.big(8, 4)];
      if (type === "clap") size = [body.big(0, 4) / body.big(4, 4), body.big(8, 4) / body.big(12, 4)];
      if (type === "pixi") found.optional(() => found.number("bitDepth", body.big(5, 1)));
      if (type === "irot") found.isTurned = body.big(0, 1) % 2 === 1;
    }
  }
  found.size(size[0], size[1]);
  const [, tiles] = properties.find(([type]) => type === "hvcC") ?? [];
  found.optional(() => found.number("bitDepth", bitDepthOf("hevc", tiles)));
}

/** An EXIF item starts with the distance to its TIFF header. */
export function readExifItem(item: Region, found: Findings): void {
  found.attempt("EXIF block", () => readExif(item.part(4 + item.big(0, 4)), found));
}

/** HEIC and AVIF. */
export function readHeif(file: Region, found: Findings): void {
  const box = boxAt(file, "meta");
  if (!box || box.isCut) throw new Damage("its list of items is missing or cut short");
  const meta = insideMeta(box);
  // In these formats the container turns the picture, and the EXIF orientation only repeats that.
  found.isTurned = false;
  readProperties(meta, found);
  const places = locateItems(file, meta);
  for (const { id, description } of listItems(meta)) {
    const item = places.get(id)?.[0];
    if (item && description.startsWith("Exif")) readExifItem(item, found);
    if (item && description.includes("application/rdf+xml")) readXmp(item, found);
  }
}
