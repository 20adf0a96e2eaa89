import { boxAt, boxes, boxesOf, insideMeta } from "../media/boxes.js";
import { listItems, locateItems } from "../media/heif.js";
import { Damage, type Region } from "../media/region.js";
import type { Part, Stream } from "./stream.js";
import { trackStreams } from "./tracks.js";

const METADATA_ITEM = /^(Exif|uri |mime.*application\/rdf\+xml)/s;
/** What lies beside a still, but is not its motion clip. A `uuid` box goes by its number. */
const NO_CLIP = /^(ftyp|meta|mdat|moov|free|skip|[0-9a-f]{32})$/;

/** Each item but the tags: tiles, thumbnails, depth and gain maps. And how they are decoded, turned and cut. */
function* stillParts(file: Region, meta: Region): Generator<Part> {
  const places = locateItems(file, meta);
  const items = [...listItems(meta)].filter(({ description }) => !METADATA_ITEM.test(description));
  if (items.length === 0) throw new Damage("it has no picture");
  for (const { id, description } of items) yield* [`${id} ${description.slice(0, 4)}`, ...(places.get(id) ?? [])];
  for (const [type, body] of boxes(boxAt(meta, "iprp", "ipco")))
    if (type !== "colr" || body.ascii(0, 4) === "nclx") yield* [type, body];
  const references = boxAt(meta, "iref")?.part(4);
  yield* [...boxesOf(meta, "pitm"), ...boxesOf(boxAt(meta, "iprp"), "ipma"), ...boxesOf(references, "dimg")];
  let end = 0;
  for (const [type, body] of boxes(file)) {
    if (!NO_CLIP.test(type)) yield file.part(body.start, body.length);
    end = body.start + body.length;
  }
  yield file.part(end);
}

/** MP4, MOV and HEIC. */
export function boxedStreams(file: Region): Stream[] {
  const [movie, box] = [boxAt(file, "moov"), boxAt(file, "meta")];
  const meta = box && insideMeta(box);
  const isStill = meta !== undefined && boxAt(meta, "hdlr")?.ascii(8, 4) === "pict";
  if (movie?.isCut) throw new Damage("its index is cut short");
  return [...(isStill ? [stillParts(file, meta)] : []), ...(movie ? trackStreams(file, movie) : [])];
}
