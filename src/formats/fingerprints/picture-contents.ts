import type { Picture } from "../decoders/pictures.js";
import { boxAt, boxes, insideMeta } from "../media/boxes.js";
import { fieldText } from "../media/findings.js";
import { segments } from "../media/jpeg.js";
import { CHUNK_FRAME, textOf } from "../media/png.js";
import { Damage, Region } from "../media/region.js";
import { Directory } from "../media/tiff-directory.js";

/** What a picture's file holds beside its pixels. Bytes are given as text, with one character for each. */
export interface Contents {
  /** JPEG's segments, HEIF's list of items, or PNG's chunks other than the pixels. */
  headers: string;
  /** What follows the picture itself. */
  appended: string;
  /** The class of each further picture. */
  pictures?: number[];
  comments?: string[];
  /** The bytes in segments or chunks that are a maker's own. */
  privateBytes?: number;
  /** The first directory of a TIFF. */
  tags?: Directory;
}

const [APP2, APP12, COMMENT] = [0xe2, 0xec, 0xfe];
const LIST_OF_PICTURES = 0xb002;
const PNG_TEXTS = /^(tEXt|zTXt|iTXt)$/;
/** Texts of a PNG that only say how and when it was saved, or hold a block of metadata. */
const PNG_RECORDS =
  /^(Software|Source|Make|Model|Creation Time|(create|modify)-date|Raw profile type .*|XML:com\.adobe\.xmp|(date|exif|exifEX|png|jpeg|tiff|icc|xmp|dng|heic|Thumb):.*)$/i;
/** Apple's hints for decoding, and Android's for stretching. */
const PNG_HINTS = /^(iDOT|np..)$/;

function listedPictures(list: Region): number[] {
  const entries = Directory.first(list).data(LIST_OF_PICTURES) ?? list.part(0, 0);
  const classAt = (at: number): number => (list.ascii(0, 2) === "II" ? entries.little(at, 3) : entries.big(at + 1, 3));
  return Array.from({ length: Math.floor(entries.length / 16) }, (_, index) => classAt(16 * index)).slice(1);
}

function jpegContents(bytes: Buffer): Contents {
  const all = [...segments(Region.of(bytes))];
  const bytesIn = (some: typeof all): number => some.reduce((total, [, body]) => total + body.length + 4, 0);
  const headerBytes = 2 + bytesIn(all);
  // Picture data never holds the mark of its end.
  const end = bytes.indexOf("ffd9", headerBytes, "hex");
  const appended = end < 0 ? "" : bytes.toString("latin1", end + 2);
  const list = all.find(([marker, body]) => marker === APP2 && body.ascii(0, 4) === "MPF\0")?.[1];
  const unlisted = appended.includes("\xff\xd8\xff") ? [0] : [];
  return {
    headers: bytes.toString("latin1", 0, headerBytes),
    appended,
    pictures: list && unlisted.length > 0 ? listedPictures(list.part(4)) : unlisted,
    comments: all.flatMap(([marker, body]) => (marker === COMMENT ? fieldText(body.upTo(0, body.length)) : [])),
    privateBytes: bytesIn(all.filter(([marker]) => marker > APP2 && marker <= APP12)),
  };
}

function heifContents(bytes: Buffer): Contents {
  const file = Region.of(bytes);
  const meta = insideMeta(boxAt(file, "meta") ?? file.part(0, 0));
  const others = [...boxes(file)].filter(([type]) => /^(moov|mpvd|sefd)$/.test(type));
  return {
    headers: meta.ascii(0, meta.length),
    appended: others.map(([type, body]) => type + body.ascii(0, body.length)).join(""),
  };
}

function pngContents(bytes: Buffer): Contents {
  const file = Region.of(bytes);
  const found = { headers: "", comments: [] as string[], privateBytes: 0 };
  let at = 8;
  for (let type = ""; type !== "IEND" && at + CHUNK_FRAME <= file.length; at += CHUNK_FRAME + file.big(at, 4)) {
    type = file.ascii(at + 4, 4);
    if (type === "IDAT") continue;
    const body = file.part(at + 8, file.big(at, 4));
    found.headers += type + body.ascii(0, body.length);
    // A second letter in lower case marks a chunk that no standard defines.
    if (/^.[a-z]/.test(type) && !PNG_HINTS.test(type)) found.privateBytes += body.length;
    const [keyword = ""] = body.ascii(0, 80).split("\0");
    if (PNG_TEXTS.test(type) && !PNG_RECORDS.test(keyword)) found.comments.push(chunkText(type, body, keyword));
  }
  return { ...found, appended: bytes.toString("latin1", at) };
}

/** A text that is too long to unpack is known by its keyword and its length. */
function chunkText(type: string, body: Region, keyword: string): string {
  try {
    return textOf(type, body.part(keyword.length + 1)).trim();
  } catch (error) {
    if (error instanceof Damage) return `${keyword} ${body.length}`;
    throw error;
  }
}

function gifContents(bytes: Buffer): Contents {
  const EXTENSION = 0x21;
  const paletteBytes = (flags = 0): number => (flags & 0x80 ? 3 << ((flags & 7) + 1) : 0);
  const comments: string[] = [];
  for (let at = 13 + paletteBytes(bytes[10]); bytes[at] === EXTENSION || bytes[at] === 0x2c;) {
    const isComment = bytes[at] === EXTENSION && bytes[at + 1] === COMMENT;
    at += bytes[at] === EXTENSION ? 2 : 11 + paletteBytes(bytes[at + 9]);
    const blocks: Buffer[] = [];
    for (let length; (length = bytes[at++]); at += length) if (isComment) blocks.push(bytes.subarray(at, at + length));
    if (isComment) comments.push(fieldText(Buffer.concat(blocks)));
  }
  return { headers: "", appended: "", comments };
}

const READERS: Record<string, (bytes: Buffer) => Contents> = {
  jpeg: jpegContents,
  heif: heifContents,
  png: pngContents,
  gif: gifContents,
  tiff: (bytes) => ({ headers: "", appended: "", tags: Directory.first(Region.of(bytes)) }),
};

export function contentsOf({ bytes, metadata }: Picture): Contents {
  const nothing = { headers: "", appended: "" };
  try {
    return READERS[metadata.format]?.(bytes) ?? nothing;
  } catch (error) {
    if (error instanceof Damage) return nothing;
    throw error;
  }
}
