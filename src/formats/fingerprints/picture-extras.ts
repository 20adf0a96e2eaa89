import type { Picture } from "../decoders/pictures.js";
import { boxAt, boxes, insideMeta } from "../media/boxes.js";
import { fieldText } from "../media/findings.js";
import { segments } from "../media/jpeg.js";
import { readCaptions } from "../media/read-media.js";
import { Damage, Region } from "../media/region.js";
import { Directory } from "../media/tiff-directory.js";
import { type Extras, withoutLacking } from "./extras.js";

/** The parts of a file in which extras show, as text with one character for each byte. */
interface Parts {
  /** JPEG's segments, HEIF's list of items, or PNG's chunks before the pixels. */
  headers: string;
  /** What follows the picture itself. */
  appended: string;
  xmp: string;
}

// A program that copies tags also copies those that announce a clip or a depth map. So a sign is one of the data itself.
/* eslint-disable no-control-regex -- signs are bytes */
const SIGNS = {
  // The transfer curves PQ and HLG, as HEIF and PNG state them.
  hdr: { headers: /colrnclx..\0[\x10\x12]|cICP.[\x10\x12]/s },
  gainMap: { headers: /aux:hdrgainmap|infe.{8}tmap|gmAP/s, appended: /hdrgm:|hdrgainmap|iso:ts:21496/i },
  stereo: { headers: /grpl.{4}ster|GImage:Data|sTER/s },
  depth: {
    headers: /hevc:2015:auxid:2|auxiliary:depth|aux:\w+matte|GDepth:Data/,
    appended: /depth_?(map|data)|DualShot|portraiteffectsmatte/i,
  },
  sphere: { xmp: /GPano:(ProjectionType|FullPanoWidthPixels)/ },
  motion: { appended: /\0\0\0.ftyp|^moov/s },
  sounds: { headers: /GAudio:Data/, appended: /SoundShot_|RIFF.{4}WAVE/s },
  sensorData: { headers: /FLIR\0\x01/ },
  adjustments: { xmp: /crs:HasSettings\W+True|darktable:history>/ },
} satisfies { [Name in keyof Extras]: { [Part in keyof Parts]?: RegExp } };
/* eslint-enable no-control-regex */

const [APP2, COMMENT] = [0xe2, 0xfe];
const LIST_OF_PICTURES = 0xb002;
/** The classes of picture in a JPEG's list of further ones. */
const MULTI_PICTURE = { previews: 0x01, stereo: 0x020002 };
/** Photoshop's layers in a TIFF. */
const LAYERS = 0x935c;
/** What encoders say of themselves in a comment. */
const SIGNATURE =
  /^(Lavc|CREATOR:|(Created|Compressed|Optimi[sz]ed|File written) (with|by)|LEAD Tech|Intel\(R\)|AppleMark)/i;
const PNG_CAPTIONS = /^(title|description|comment|author|copyright|parameters|prompt|workflow)$/i;
/** Texts of XMP that are no captions to search for, but that someone has typed: names of faces, labels and notes. */
const XMP_NOTES = /(?:mwg-rs:Name|MPReg:PersonDisplayName|xmp:Label|acdsee:notes|acdsee:caption)(?:=["']|>)([^"'<]+)/g;

interface Contents extends Omit<Parts, "xmp"> {
  /** The class of each further picture. */
  pictures?: number[];
  comments?: string[];
  hasLayers?: boolean;
}

function listedPictures(list: Region): number[] {
  const entries = Directory.first(list).data(LIST_OF_PICTURES) ?? list.part(0, 0);
  const classAt = (at: number): number => (list.ascii(0, 2) === "II" ? entries.little(at, 3) : entries.big(at + 1, 3));
  return Array.from({ length: Math.floor(entries.length / 16) }, (_, index) => classAt(16 * index)).slice(1);
}

function jpegContents(bytes: Buffer): Contents {
  const all = [...segments(Region.of(bytes))];
  const headerBytes = all.reduce((total, [, body]) => total + body.length + 4, 2);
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

function contentsOf({ bytes, metadata }: Picture): Contents {
  const nothing = { headers: "", appended: "" };
  try {
    if (metadata.format === "jpeg") return jpegContents(bytes);
    if (metadata.format === "heif") return heifContents(bytes);
    if (metadata.format === "tiff")
      return { ...nothing, hasLayers: Directory.first(Region.of(bytes)).data(LAYERS) !== undefined };
  } catch (error) {
    if (!(error instanceof Damage)) throw error;
  }
  if (metadata.format !== "png") return nothing;
  return {
    headers: bytes.toString("latin1", 0, bytes.indexOf("IDAT")),
    appended: "",
    comments: (metadata.comments ?? []).flatMap(({ keyword, text }) => (PNG_CAPTIONS.test(keyword) ? text.trim() : [])),
  };
}

export async function extrasOfPicture(picture: Picture): Promise<Extras> {
  const { bytes, metadata } = picture;
  const { pictures = [], comments = [], hasLayers, ...contents } = contentsOf(picture);
  const parts: Parts = { ...contents, xmp: metadata.xmp?.toString() ?? "" };
  const shown = Object.entries(SIGNS).filter(([, signs]) =>
    Object.entries(signs).some(([part, sign]) => sign.test(parts[part as keyof Parts])),
  );
  const signs: Extras = Object.fromEntries(shown.map(([name]) => [name, 1]));
  const stereo = signs.stereo ?? Number(pictures.includes(MULTI_PICTURE.stereo));
  const further = pictures.filter((kind) => kind >> 16 !== MULTI_PICTURE.previews).length;
  const captions = [
    ...(await readCaptions({ size: bytes.length, read: (at, length) => bytes.subarray(at, at + length) })),
    ...comments.filter((text) => text !== "" && !SIGNATURE.test(text)),
    ...[...parts.xmp.matchAll(XMP_NOTES)].map(([, text = ""]) => text),
  ];
  return withoutLacking({
    ...signs,
    stereo,
    views: Math.max(0, further - stereo - (signs.gainMap ?? 0) - (signs.depth ?? 0)),
    layers: hasLayers,
    alpha: await picture.isTransparent(),
    captions: [...new Set(captions)],
  });
}
