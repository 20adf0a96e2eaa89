import { segments } from "../media/jpeg.js";
import { Damage, type Region } from "../media/region.js";
import type { Part } from "./stream.js";

const COMMENT = 0xfe;
/** The application segments that hold a part of the picture: its colour model, a thermal image, the terms of a gain map. */
const PICTURE_SEGMENTS = /^(Adobe|FLIR\0|urn:iso:std:iso:ts:21496)/;
const END_OF_IMAGE = Buffer.from([0xff, 0xd9]);
const MOST_PADDING = 64 * 1024;

/** Cameras fill a file up to a block, and some programs drop that. */
function withoutPadding(rest: Region): Region {
  if (rest.tail(2).equals(END_OF_IMAGE)) return rest;
  const tail = rest.tail(MOST_PADDING);
  const end = tail.lastIndexOf(END_OF_IMAGE) + END_OF_IMAGE.length;
  const isPadded = end >= END_OF_IMAGE.length && tail.subarray(end).every((byte) => byte === 0 || byte === 0xff);
  return isPadded ? rest.part(0, rest.length - tail.length + end) : rest;
}

/** The tables, the picture, and all that follows it, as motion clips and gain maps lie there. */
export function* jpegParts(file: Region): Generator<Part> {
  const all = segments(file);
  let next = all.next();
  for (; !next.done; next = all.next()) {
    const [marker, body] = next.value;
    const isMetadata = marker === COMMENT || (marker >> 4 === 0xe && !PICTURE_SEGMENTS.test(body.ascii(0, 32)));
    if (!isMetadata) yield* [String.fromCharCode(marker), body];
  }
  yield withoutPadding(file.part(next.value));
}

/** A colour profile counts as metadata in every format, as programs that strip tags take it too. */
const PNG_METADATA = /^(tEXt|zTXt|iTXt|eXIf|exIf|zxIf|tIME|pHYs|iCCP|sRGB|gAMA|caBX|iDOT)$/;
/** Length and type before the data, a checksum after it. */
const CHUNK_FRAME = 12;

export function* pngParts(file: Region): Generator<Part> {
  for (let at = 8; ;) {
    const [length, type] = [CHUNK_FRAME + file.big(at, 4), file.ascii(at + 4, 4)];
    if (!/^[A-Za-z]{4}$/.test(type)) throw new Damage("its PNG chunks are not valid");
    if (type === "IEND") {
      yield file.part(at);
      return;
    }
    if (!PNG_METADATA.test(type)) yield file.part(at, length);
    at += length;
  }
}

/** A picture without tags needs no VP8X. Of an animation, that also has the size of the canvas. */
const WEBP_METADATA = /^(VP8X|ICCP|EXIF|XMP )$/;

export function* webpParts(file: Region): Generator<Part> {
  const end = 8 + file.little(4, 4);
  for (let at = 12; at < end;) {
    const [type, length] = [file.ascii(at, 4), 8 + file.little(at + 4, 4)];
    const isAnimated = type === "VP8X" && (file.little(at + 8, 1) & 2) !== 0;
    if (isAnimated) yield file.part(at + 12, 6);
    if (!WEBP_METADATA.test(type)) yield file.part(at, length);
    at += length + (length % 2);
  }
  yield file.part(end);
}
