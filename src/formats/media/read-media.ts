import type { ByteSource } from "../../model/bytes.js";
import { decoderForText } from "../../model/text.js";
import { readAsf } from "./asf.js";
import { readAudio, readOgg, readTaggedAudio } from "./audio.js";
import { readBmp, readGif, readPhotoshop } from "./bitmaps.js";
import { Findings, type Media } from "./findings.js";
import { readFlv } from "./flv.js";
import { readJpeg } from "./jpeg.js";
import { matroskaHasOnlySound, readMatroska } from "./matroska.js";
import { movieHasOnlySound, readJpegXl, readMovie } from "./movie.js";
import { isTransportStream, readProgramStream, readTransportStream } from "./mpeg.js";
import { readPng } from "./png.js";
import { readRaf, readTiff } from "./raw.js";
import { Damage, NotAtHand, Region } from "./region.js";
import { readAvi, readWebp } from "./riff.js";
import { MOST_XMP_BYTES, readXmpText } from "./xmp.js";

type Parser = (file: Region, found: Findings) => void | Promise<void>;

const sound =
  (mime: string): Parser =>
  (file, found) =>
    readAudio(file, found, mime);

/* eslint-disable no-control-regex -- signatures are bytes */
const FORMATS: [signature: RegExp, Parser][] = [
  [/^\xff\xd8\xff/, readJpeg],
  [/^(....ftyp|\0...(moov|mdat|wide|free|skip|pnot))/s, readMovie],
  [/^\x89PNG\r\n/, readPng],
  [/^(II[*+U]\0|MM\0[*+]|IIR[OS]\x08|MMOR\0)/, readTiff],
  [/^RIFF....WEBP/s, readWebp],
  [/^RIFF....AVI /s, readAvi],
  [/^GIF8[79]a/, readGif],
  [/^FUJIFILMCCD-RAW/, readRaf],
  [/^BM.{12}[\x0c\x28\x34\x38\x40\x6c\x7c]\0\0\0/s, readBmp],
  [/^8BPS\0/, readPhotoshop],
  [/^\0\0\0\x0cJXL /, readJpegXl],
  [/^\x1a\x45\xdf\xa3/, readMatroska],
  [/^\0\0\x01\xba/, readProgramStream],
  [/^\x30\x26\xb2\x75\x8e\x66/, readAsf],
  [/^FLV\x01/, readFlv],
  [/^ID3[\x02-\x04]/, readTaggedAudio],
  [/^OggS\0/, readOgg],
  [/^fLaC/, sound("audio/flac")],
  [/^(RIFF|RF64)....WAVE/s, sound("audio/wav")],
  [/^FORM....AIF[FC]/s, sound("audio/aiff")],
  [/^MAC [^]\x0f/, sound("audio/ape")],
  [/^wvpk/, sound("audio/wavpack")],
  [/^DSD \x1c\0/, sound("audio/dsf")],
  [/^FRM8.{8}DSD /s, sound("audio/dsd")],
  [/^(MP\+[\x07\x17]|MPCK)/, sound("audio/x-musepack")],
  // A frame of MP3, MP2 or AAC. Layer 1 is left out, as it starts like a text in UTF-16.
  [/^\xff[\xe2\xe3\xf0-\xf5\xf8-\xfd]/, sound("audio/mpeg")],
];
/* eslint-enable no-control-regex */

function readSidecar(file: Region, found: Findings): void {
  const bytes = file.upTo(0, MOST_XMP_BYTES);
  const text = decoderForText(bytes).decode(bytes);
  if (file.length === bytes.length && !/<\/(\w+:)?(RDF|x[ma]pmeta)>|<\w+:(RDF|x[ma]pmeta)[^<>]*\/>/.test(text))
    throw new Damage("it is cut short");
  readXmpText(text, found);
}

const XMP_START = /^\s*(<\?xml [^>]*>\s*)?<(\?xpacket|\w+:x[ma]pmeta|rdf:RDF)/;

function parserFor(head: Buffer): Parser | undefined {
  const start = head.toString("latin1", 0, 32);
  const known = FORMATS.find(([signature]) => signature.test(start));
  if (known) return known[1];
  if (isTransportStream(head)) return readTransportStream;
  return XMP_START.test(decoderForText(head).decode(head)) ? readSidecar : undefined;
}

/**
 * Reads the headers of a picture, video, sound file or XMP sidecar. The bytes tell the format, never the name.
 * Gives `false` for any other file. Only an error of the disk is thrown: damage is part of the answer.
 */
export async function readMedia(source: ByteSource): Promise<Media | false> {
  const file = Region.of(source);
  const parse = parserFor(file.upTo(0, 1024));
  if (!parse) return false;
  const found = new Findings();
  try {
    await parse(file, found);
  } catch (error) {
    if (!(error instanceof Damage || error instanceof NotAtHand)) throw error;
    if (!file.hasGaps) return { damage: error.message };
  }
  const media = found.finish(source.size);
  // What looks like damage may be no more than a part that was not at hand.
  if (file.hasGaps) delete media.damage;
  return media;
}

/** Whether an MP4, MOV, 3GP, MKV or WebM file has sound and no picture. A damaged one is still a video. */
export function hasOnlySound(source: ByteSource): boolean {
  const file = Region.of(source);
  try {
    return parserFor(file.upTo(0, 32)) === readMatroska ? matroskaHasOnlySound(file) : movieHasOnlySound(file);
  } catch (error) {
    if (error instanceof Damage || error instanceof NotAtHand) return false;
    throw error;
  }
}

/** Gives what was found before any damage. */
async function findIn(file: Region, found: Findings): Promise<Findings> {
  try {
    await parserFor(file.upTo(0, 1024))?.(file, found);
  } catch (error) {
    if (!(error instanceof Damage || error instanceof NotAtHand)) throw error;
  }
  return found;
}

/** EXIF's number for how a picture is turned and mirrored. 1 is upright. */
export async function readOrientation(bytes: Buffer): Promise<number> {
  return (await findIn(Region.of(bytes), new Findings())).orientation ?? 1;
}

/** A picture's XMP packet lies before its pixels, after the EXIF block and its thumbnail. */
const PACKET_WITHIN_BYTES = 256 * 1024;

/** The titles, captions, keywords and places of a picture or an XMP sidecar. */
export async function readCaptions(source: ByteSource): Promise<string[]> {
  const [file, found] = [Region.of(source), new Findings(new Set())];
  // XMP is made to be found without knowing the format, which serves those that have no parser here, such as SVG.
  const head = file.upTo(0, PACKET_WITHIN_BYTES);
  const [start, end] = [head.indexOf("<rdf:RDF"), head.indexOf("</rdf:RDF>")];
  if (start >= 0 && end > start) readXmpText(head.toString("utf8", start, end), found);
  return [...((await findIn(file, found)).captions ?? [])];
}
