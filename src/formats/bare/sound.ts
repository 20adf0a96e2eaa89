import { Damage, type Region } from "../media/region.js";
import type { Part } from "./stream.js";

const ID3_HEADER = 10;
const ID3V1 = 128;
const ID3V1_EXTENSION = 227;
const APE_FOOTER = 32;
const MOST_PADDING = 64 * 1024;

/** The length of an ID3v2 tag, from its header or its footer. */
function id3Length(header: Region): number {
  const hasFooter = (header.big(5, 1) & 0x10) !== 0;
  return header.bytes(6, 4).reduce((size, byte) => size * 128 + (byte & 0x7f), 0) + ID3_HEADER * (hasFooter ? 2 : 1);
}

/** The length of the tag that the file ends with, or 0. */
function lastTagLength(file: Region): number {
  const has = (mark: string, fromEnd: number): boolean => file.ascii(file.length - fromEnd, mark.length) === mark;
  if (has("APETAGEX", APE_FOOTER)) {
    const hasHeader = file.little(file.length - 9, 1) >= 0x80;
    return file.little(file.length - 20, 4) + (hasHeader ? APE_FOOTER : 0);
  }
  if (has("LYRICS200", 9)) return 15 + Number(file.ascii(file.length - 15, 6));
  if (has("3DI", ID3_HEADER)) return id3Length(file.part(file.length - ID3_HEADER));
  return has("TAG", ID3V1) ? ID3V1 + (has("TAG+", ID3V1 + ID3V1_EXTENSION) ? ID3V1_EXTENSION : 0) : 0;
}

function withoutTags(file: Region): Region {
  let rest = file;
  while (rest.ascii(0, 3) === "ID3") {
    rest = rest.part(id3Length(rest));
    // Some taggers leave zeros that the tag does not count.
    rest = rest.part(Math.max(0, rest.upTo(0, MOST_PADDING).findIndex(Boolean)));
  }
  for (let length; (length = lastTagLength(rest)) > 0 && length < rest.length;)
    rest = rest.part(0, rest.length - length);
  if (rest.length === 0) throw new Damage("it has no sound");
  return rest;
}

const KILOBITS = {
  mpeg1: [0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320],
  mpeg2: [0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160],
};
const MPEG1_RATES = [44_100, 48_000, 32_000];

/** The length of a first frame that only describes the others, or 0. ffmpeg writes it anew with each change of tags. */
function infoFrameLength(frames: Region): number {
  const [sync, flags = 0, rates = 0, channels = 0] = frames.upTo(0, 4);
  if (sync !== 0xff || (flags & 0xe6) !== 0xe2) return 0;
  const version = (flags >> 3) & 3;
  const [isMpeg1, isMono] = [version === 3, channels >> 6 === 3];
  const sideInfo = isMpeg1 ? (isMono ? 17 : 32) : isMono ? 9 : 17;
  if (!/^(Xing|Info)$/.test(frames.ascii(4 + sideInfo, 4)) && frames.ascii(36, 4) !== "VBRI") return 0;
  const kilobits = KILOBITS[isMpeg1 ? "mpeg1" : "mpeg2"][rates >> 4];
  const rate = MPEG1_RATES[(rates >> 2) & 3];
  if (!kilobits || !rate) return 0;
  // The later versions have half the samples in a frame, at a half or a quarter of the rate.
  return Math.floor(((version === 0 ? 288_000 : 144_000) * kilobits) / rate) + ((rates >> 1) & 1);
}

function flacParts(file: Region): Part[] {
  let at = 4;
  for (let isLast = false; !isLast; at += 4 + file.big(at + 1, 3)) isLast = file.big(at, 1) >= 0x80;
  if (at >= file.length) throw new Damage("it has no sound");
  // Of the first block: the rate, the channels, the depth and the number of samples.
  return [file.part(18, 8), file.part(at)];
}

/** The frames of an MP3 or FLAC file. */
export function soundParts(file: Region): Part[] {
  const sound = withoutTags(file);
  return sound.ascii(0, 4) === "fLaC" ? flacParts(sound) : [sound.part(infoFrameLength(sound))];
}
