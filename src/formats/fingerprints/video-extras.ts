import type { ByteSource } from "../../model/bytes.js";
import type { Listing, Probed, Stream } from "../decoders/ffprobe.js";
import { sampleTablesOf } from "../decoders/holes.js";
import { boxAt, boxes } from "../media/boxes.js";
import { XMP_BOX } from "../media/movie.js";
import { Damage, Region } from "../media/region.js";
import { MOST_XMP_BYTES } from "../media/xmp.js";
import { type Annotation, annotationsInXmp, extrasOfAnnotations, unlessDamaged } from "./annotations.js";
import { type Extras, withoutLacking } from "./extras.js";

const HDR_CURVES = ["smpte2084", "arib-std-b67"];
const TAGS: [Annotation[0], RegExp][] = [
  [
    "captions",
    /(^|[./])(title|displayname|description|comments?|synopsis|summary|keywords|subject|category|genre|album|show|lyrics|actor|location\.name|rating(\.user)?)$/i,
  ],
  ["credits", /(^|[./])(artist|author|director|producer|composer|copyright)$/i],
];
/** Windows states each value as its length, its type and its bytes. */
const WINDOWS = { text: 8, fields: /^WM\/(Category|SubTitle|SharedUserRating|Director|Producer|Writer)$/ };
/** A timecode, the titles of chapters, and hints for streaming. */
const NO_SENSOR_DATA = ["tmcd", "text", "rtp "];
/** Insta360 cameras append their movements and lens data, and end the file with this. */
const INSTA360_MARK = "8db42d694ccc418790edff439fe026bf";

/** Apple's spatial video has the second eye in a layer that ffprobe does not list. */
function hasSecondLayer(source: ByteSource): boolean {
  try {
    return sampleTablesOf(Region.of(source)).some((table) => boxAt(table, "stsd")?.upTo(0, 8192).includes("lhvC"));
  } catch (error) {
    if (error instanceof Damage) return false;
    throw error;
  }
}

/** The tags and stars that Windows Explorer gives to an MP4 or MOV. */
function annotationsOfWindows(list: Region | undefined): Annotation[] {
  const found: Annotation[] = [];
  for (let at = 0; list && at + 8 <= list.length; at += Math.max(8, list.big(at, 4))) {
    const field = list.part(at, list.big(at, 4));
    const name = field.ascii(8, field.big(4, 4));
    if (!WINDOWS.fields.test(name)) continue;
    for (let next = 12 + name.length; next + 6 <= field.length; next += Math.max(6, field.big(next, 4))) {
      const value = field.upTo(next + 6, Math.max(0, field.big(next, 4) - 6));
      if (field.big(next + 4, 2) === WINDOWS.text)
        found.push(["captions", value.toString("utf16le").replaceAll("\0", "")]);
      else if (value.some(Boolean)) found.push(["marks", `${name} ${value.toString("hex")}`]);
    }
  }
  return found;
}

/** What ffprobe does not list of an MP4 or MOV. */
function annotationsInBoxes(source: ByteSource): Annotation[] {
  const file = Region.of(source);
  if (!/^(ftyp|moov|mdat|wide|free)$/.test(file.ascii(4, 4))) return [];
  const inPacket = ([type, body]: [string, Region]): Annotation[] =>
    type === XMP_BOX || type === "XMP_" ? annotationsInXmp(body.upTo(0, MOST_XMP_BYTES).toString()) : [];
  return [
    () => [...boxes(file)].flatMap(inPacket),
    () => [...boxes(boxAt(file, "moov", "udta"))].flatMap(inPacket),
    () => annotationsOfWindows(boxAt(file, "moov", "udta", "Xtra")),
  ].flatMap(unlessDamaged);
}

export function extrasOfVideo(
  source: ByteSource,
  { stream, frameRate }: Omit<Probed, "listing">,
  listing: Listing,
): Extras {
  const { streams = [], chapters = [], format } = listing;
  const ofType = (type: string): Stream[] => streams.filter(({ codec_type }) => codec_type === type);
  const [sounds, subtitles] = [ofType("audio"), ofType("subtitle")];
  const footage = ofType("video").filter(({ disposition }) => disposition?.attached_pic !== 1);
  const video = streams.find(({ index }) => index === stream);
  const hasSideData = (type: RegExp): boolean =>
    video?.side_data_list?.some((data) => type.test(data.side_data_type ?? "") && data.type !== "2D") === true;
  const languages = [...sounds, ...subtitles].flatMap(({ codec_type = "", tags }) =>
    tags?.language === undefined || tags.language === "und" ? [] : [`${codec_type} ${tags.language}`],
  );
  const isInterlaced = /^[tb]{2}$/.test(video?.field_order ?? "") && frameRate <= 30;
  return withoutLacking({
    hdr: HDR_CURVES.includes(video?.color_transfer ?? ""),
    dolbyVision: hasSideData(/DOVI/),
    // Containers such as AVI and MXF state it nowhere but in the footage.
    bitDepth: Number(/(?:p0?|gray)(9|1[0-6])[lb]e$/.exec(video?.pix_fmt ?? "")?.[1]),
    frameRate: frameRate * (isInterlaced ? 2 : 1),
    alpha: /^(yuva|gbrap|ya\d|rgba|bgra|argb|abgr)/.test(video?.pix_fmt ?? "") || video?.tags?.alpha_mode === "1",
    stereo: hasSideData(/Stereo 3D/) || hasSecondLayer(source),
    sphere: hasSideData(/Spherical/),
    views: footage.length - 1,
    sounds: sounds.length,
    channels: Math.max(0, ...sounds.map(({ channels = 0 }) => channels)),
    subtitles: subtitles.length + (video?.closed_captions ?? 0),
    // Cameras and encoders name a language for a lone sound track at will.
    languages: languages.filter((language) => sounds.length > 1 || !language.startsWith("audio")),
    chapters: chapters.length,
    attachments: ofType("attachment").length + ofType("video").length - footage.length,
    sensorData:
      ofType("data").filter(({ codec_tag_string = "" }) => !NO_SENSOR_DATA.includes(codec_tag_string)).length +
      Number(
        source.read(Math.max(0, source.size - INSTA360_MARK.length), INSTA360_MARK.length).includes(INSTA360_MARK),
      ),
    ...extrasOfAnnotations([
      ...Object.entries(format?.tags ?? {}).flatMap(([name, text]) =>
        TAGS.flatMap(([kind, names]): Annotation[] => (names.test(name) ? [[kind, text.trim()]] : [])),
      ),
      ...annotationsInBoxes(source),
    ]),
  });
}
