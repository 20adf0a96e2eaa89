import type { Picture } from "../decoders/pictures.js";
import { iptcBlocksIn } from "../media/bitmaps.js";
import { readCaptions } from "../media/read-media.js";
import { Damage, Region } from "../media/region.js";
import {
  type Annotation,
  annotationsInExif,
  annotationsInIptc,
  annotationsInXmp,
  extrasOfAnnotations,
  unlessDamaged,
} from "./annotations.js";
import { type Extras, withoutLacking } from "./extras.js";
import { type Contents, contentsOf } from "./picture-contents.js";

/** The parts of a file in which extras show. */
type Parts = Pick<Contents, "headers" | "appended"> & { xmp: string };

// A program that copies tags also copies those that announce a clip or a depth map. So a sign is one of the data itself.
/* eslint-disable no-control-regex -- signs are bytes */
const SIGNS = {
  // The transfer curves PQ and HLG, as HEIF and PNG state them.
  hdr: { headers: /colrnclx..\0[\x10\x12]|cICP.[\x10\x12]/s },
  gainMap: { headers: /aux:hdrgainmap|infe.{8}tmap|gmAP/s, appended: /hdrgm:|hdrgainmap|iso:ts:21496/i },
  stereo: { headers: /grpl.{4}ster|GImage:Data|sTER|_JPSJPS_/s },
  depth: {
    headers: /hevc:2015:auxid:2|auxiliary:depth|aux:\w+matte|GDepth:Data/,
    appended: /depth_?(map|data)|\0edof\0|DualShot|portraiteffectsmatte/i,
  },
  sphere: { xmp: /GPano:(ProjectionType|FullPanoWidthPixels)/ },
  motion: { appended: /\0\0\0.ftyp|^moov/s },
  sounds: { headers: /GAudio:Data|RIFF.{4}WAVE/s, appended: /SoundShot_|RIFF.{4}WAVE/s },
  sensorData: { headers: /FLIR\0\x01/ },
  adjustments: { xmp: /crs:HasSettings\W+True|crs:(Exposure|Contrast)(2012)?\W+[\d.]*[1-9]|darktable:history>/ },
  // Photoshop's paths, Fireworks, draw.io and Excalidraw.
  drawing: { headers: /8BIM\x07[\xd0-\xff]|mkTS|[tzi][ET]Xt(mxfile|mxGraphModel|application\/vnd\.excalidraw)/ },
} satisfies { [Name in keyof Extras]: { [Part in keyof Parts]?: RegExp } };
/* eslint-enable no-control-regex */

/** The classes of picture in a JPEG's list of further ones. */
const MULTI_PICTURE = { previews: 0x01, stereo: 0x020002 };
/** Photoshop's layers, and GeoTIFF's two ways to place a picture. */
const TIFF_TAGS = { layers: [0x935c], mapPosition: [0x8482, 0x85d8] };
/** What encoders say of themselves in a comment. */
const SIGNATURE =
  /^(Lavc|CREATOR:|(Created|Compressed|Optimi[sz]ed|File written) (with|by)|LEAD Tech|Intel\(R\)|AppleMark)/i;
/** Up to these sizes, what a maker adds is a few of the camera's settings. */
const FEW_BYTES = { private: 16 * 1024, appended: 2048 };

function hasTag({ tags }: Contents, wanted: readonly number[]): boolean {
  try {
    return wanted.some((tag) => tags?.data(tag) !== undefined);
  } catch (error) {
    if (error instanceof Damage) return false;
    throw error;
  }
}

async function annotationsOf({ bytes, metadata }: Picture, { comments = [] }: Contents): Promise<Annotation[]> {
  const { xmp, iptc, exif = metadata.format === "tiff" ? bytes : undefined } = metadata;
  const captions = await readCaptions({ size: bytes.length, read: (at, length) => bytes.subarray(at, at + length) });
  return [
    ...[...captions, ...comments.filter((text) => !SIGNATURE.test(text))].map((text): Annotation => ["captions", text]),
    ...annotationsInXmp(xmp?.toString() ?? ""),
    ...unlessDamaged(() => (iptc ? [...iptcBlocksIn(Region.of(iptc))].flatMap(annotationsInIptc) : [])),
    ...unlessDamaged(() => (exif ? annotationsInExif(Region.of(exif)) : [])),
  ];
}

export async function extrasOfPicture(picture: Picture): Promise<Extras> {
  const contents = contentsOf(picture);
  const { headers, appended, pictures = [], privateBytes = 0 } = contents;
  const parts: Parts = { headers, appended, xmp: picture.metadata.xmp?.toString() ?? "" };
  const shownIn = (names: readonly string[]): [string, unknown][] =>
    Object.entries(SIGNS).filter(([, signs]) =>
      Object.entries(signs).some(([part, sign]) => names.includes(part) && sign.test(parts[part as keyof Parts])),
    );
  const signs: Extras = Object.fromEntries(shownIn(Object.keys(parts)).map(([name]) => [name, 1]));
  const stereo = signs.stereo ?? Number(pictures.includes(MULTI_PICTURE.stereo));
  const further = pictures.filter((kind) => kind >> 16 !== MULTI_PICTURE.previews).length;
  const isAppendedKnown = pictures.length > 0 || shownIn(["appended"]).length > 0;
  // Cameras and recovery programs fill up a file with one byte.
  const hasUnknownEnd = !isAppendedKnown && appended.replace(/[\0\xff]+/g, "").length > FEW_BYTES.appended;
  return withoutLacking({
    ...signs,
    stereo,
    views: Math.max(0, further - stereo - (signs.gainMap ?? 0) - (signs.depth ?? 0)),
    layers: hasTag(contents, TIFF_TAGS.layers),
    mapPosition: hasTag(contents, TIFF_TAGS.mapPosition),
    unknownData: hasUnknownEnd || privateBytes > FEW_BYTES.private,
    alpha: await picture.isTransparent(),
    ...extrasOfAnnotations(await annotationsOf(picture, contents)),
  });
}
