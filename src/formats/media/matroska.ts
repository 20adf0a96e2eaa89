import { parseMoment } from "../calendar.js";
import { readAudio } from "./audio.js";
import { bitDepthOf, codecName } from "./codecs.js";
import { fieldText, Findings } from "./findings.js";
import { Damage, type Region } from "./region.js";

const ID = {
  segment: 0x18538067,
  seekHead: 0x114d9b74,
  seekId: 0x53ab,
  seekPosition: 0x53ac,
  info: 0x1549a966,
  timeScale: 0x2ad7b1,
  duration: 0x4489,
  date: 0x4461,
  tracks: 0x1654ae6b,
  codec: 0x86,
  codecData: 0x63a2,
  frameTime: 0x23e383,
  video: 0xe0,
  audio: 0xe1,
  width: 0xb0,
  height: 0xba,
  tags: 0x1254c367,
  tagName: 0x45a3,
  tagText: 0x4487,
  cluster: 0x1f43b675,
};
const EPOCH = Date.UTC(2001, 0);
const DEFAULT_TICK_NS = 1_000_000;

/** The number of zero bits that a number starts with, and one more, is how many bytes it has. */
const widthOf = (firstByte: number): number => Math.clz32(firstByte) - 23;

function* elements(parent: Region | undefined): Generator<[id: number, body: Region]> {
  for (let at = 0; parent && at < parent.length;) {
    const idWidth = widthOf(parent.big(at, 1));
    const first = parent.big(at + idWidth, 1);
    const width = widthOf(first);
    if (idWidth > 4 || width > 8) throw new Damage("its Matroska elements are not valid");
    const length = (first & (0xff >> width)) * 256 ** (width - 1) + parent.big(at + idWidth + 1, width - 1);
    // A file that was written as a stream has all ones for a length that was not known yet.
    const body = parent.part(at + idWidth + width, length >= 2 ** (7 * width) - 1 ? undefined : length);
    yield [parent.big(at, idWidth), body];
    at += idWidth + width + body.length;
  }
}

const fieldsOf = (parent: Region | undefined): Map<number, Region> => new Map(elements(parent));
const numberIn = (body: Region | undefined): number | undefined => body?.big(0, Math.min(body.length, 8));
const textIn = (body: Region | undefined): string => (body ? fieldText(body.upTo(0, 256)) : "");

/** The segment's parts before the footage, and those after it that its index names. */
function partsOf(segment: Region, found: Findings): Map<number, Region> {
  const parts = new Map<number, Region>();
  for (const [id, body] of elements(segment)) {
    if (id === ID.cluster) break;
    parts.set(id, body);
  }
  found.attempt("index", () => {
    for (const [, entry] of elements(parts.get(ID.seekHead))) {
      const seek = entry.length > 4 && entry.big(0, 2) === ID.seekId ? fieldsOf(entry) : undefined;
      const id = numberIn(seek?.get(ID.seekId)) ?? 0;
      if (parts.has(id) || ![ID.info, ID.tracks, ID.tags].includes(id)) continue;
      const [part] = elements(segment.part(numberIn(seek?.get(ID.seekPosition)) ?? 0));
      if (part) parts.set(...part);
    }
  });
  return parts;
}

const CHECKSUM = 0xbf;
const PADDING = 0xec;
const childrenOf = (parent: Region | undefined): Region[] =>
  [...elements(parent)].filter(([id]) => id !== CHECKSUM && id !== PADDING).map(([, body]) => body);

/** A video that was moved to Matroska from a phone's MOV keeps its tags. */
function readTags(tags: Region | undefined, found: Findings): void {
  for (const tag of childrenOf(tags).flatMap(childrenOf).map(fieldsOf)) {
    const name = textIn(tag.get(ID.tagName)).toLowerCase();
    const text = textIn(tag.get(ID.tagText));
    if (name === "com.apple.quicktime.creationdate") found.date("appleLocal", parseMoment(text));
    if (name === "date_recorded") found.date("comment", parseMoment(text));
    if (name === "com.apple.quicktime.make") found.text("make", text);
    if (name === "com.apple.quicktime.model") found.text("model", text);
  }
}

function partsOfFile(file: Region, found: Findings): Map<number, Region> {
  for (const [id, body] of elements(file)) if (id === ID.segment) return partsOf(body, found);
  return new Map();
}

export function matroskaHasOnlySound(file: Region): boolean {
  const list = partsOfFile(file, new Findings()).get(ID.tracks);
  const tracks = list?.isCut === false ? childrenOf(list).map(fieldsOf) : [];
  return tracks.some((track) => track.has(ID.audio)) && !tracks.some((track) => track.has(ID.video));
}

/** MKV and WebM. */
export function readMatroska(file: Region, found: Findings): void | Promise<void> {
  const parts = partsOfFile(file, found);
  if (parts.get(ID.info)?.isCut !== false) throw new Damage("its Matroska header is missing or cut short");
  const info = fieldsOf(parts.get(ID.info));
  const length = info.get(ID.duration);
  const ticks = length?.length === 4 ? length.bytes(0, 4).readFloatBE() : length?.bytes(0, 8).readDoubleBE();
  found.number("duration", (Number(ticks) * (numberIn(info.get(ID.timeScale)) ?? DEFAULT_TICK_NS)) / 1e9);

  const tracks = childrenOf(parts.get(ID.tracks)).map(fieldsOf);
  const track = tracks.find((each) => each.has(ID.video));
  if (!track && tracks.length > 0) return readAudio(file, found, "audio/matroska");
  const video = fieldsOf(track?.get(ID.video));
  found.size(numberIn(video.get(ID.width)), numberIn(video.get(ID.height)));
  const codec = textIn(track?.get(ID.codec));
  found.text("codec", codecName(codec === "V_MS/VFW/FOURCC" ? (track?.get(ID.codecData)?.ascii(16, 4) ?? "") : codec));
  found.optional(() => {
    found.number("fps", 1e9 / Number(numberIn(track?.get(ID.frameTime))));
    found.number("bitDepth", bitDepthOf(codecName(codec), track?.get(ID.codecData)));
  });
  const sinceEpoch = info.get(ID.date)?.bytes(0, 8).readBigInt64BE();
  if (sinceEpoch) found.date("container", EPOCH + Number(sinceEpoch / 1_000_000n));
  found.attempt("list of tags", () => readTags(parts.get(ID.tags), found));
}
