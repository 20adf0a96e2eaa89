import { isUtf8 } from "node:buffer";
import type { IAudioMetadata } from "music-metadata";
import { errorCode } from "../../model/errors.js";
import type { Findings } from "./findings.js";
import { Damage, NotAtHand, type Region } from "./region.js";

export interface MusicTags {
  artist?: string;
  albumArtist?: string;
  album?: string;
  title?: string;
  track?: number;
  disc?: number;
  year?: number;
  genre?: string;
  sampleRate?: number;
  channels?: number;
}

/** From music-metadata's descriptions to ffmpeg's names. */
const CODECS: [RegExp, string][] = [
  [/layer 3/i, "mp3"],
  [/layer 2/i, "mp2"],
  [/aac/i, "aac"],
  [/vorbis/i, "vorbis"],
  [/pcm|ieee_float/i, "pcm"],
  [/windows media/i, "wma"],
];
const OGG_PAGE_BYTES = 65_307;
const OPUS_RATE = 48_000;

/**
 * As much of a Blob as music-metadata uses, with bytes that stay in the file until they are needed.
 * It takes a slice for every few bytes, and making real Blobs would take most of its time.
 */
function lazyBlob(region: Region, type = ""): Blob {
  const blob: Pick<Blob, "size" | "type" | "slice" | "arrayBuffer"> = {
    size: region.length,
    type,
    slice: (start = 0, end = region.length) => lazyBlob(region.part(start, end - start)),
    arrayBuffer: () => Promise.resolve(new Uint8Array(region.bytes(0, region.length)).buffer),
  };
  return blob as Blob;
}

let library: Promise<typeof import("music-metadata")> | undefined;

async function parse(file: Region, mime: string): Promise<IAudioMetadata> {
  const { parseBlob } = await (library ??= import("music-metadata"));
  const skipPostHeaders = file.tail(1).length === 0;
  try {
    return await parseBlob(lazyBlob(file, mime), { skipCovers: true, skipPostHeaders });
  } catch (error) {
    const isFromDisk = /^E[A-Z]+$/.test(errorCode(error) ?? "");
    if (isFromDisk || error instanceof NotAtHand) throw error;
    throw new Damage("its audio headers are not valid", { cause: error });
  }
}

/** The last page of an Ogg stream counts its samples. The library would read the whole file to get there. */
function oggSamples(file: Region): number | undefined {
  const tail = file.tail(OGG_PAGE_BYTES);
  const at = tail.lastIndexOf("OggS\0");
  return at >= 0 && at + 14 <= tail.length ? Number(tail.readBigInt64LE(at + 6)) : undefined;
}

/** Many taggers write UTF-8 into fields that are meant for Latin-1, where real Latin-1 is hardly ever valid UTF-8. */
function clean(tag: string | undefined): string | undefined {
  const text = tag?.replaceAll("\0", "") ?? "";
  const bytes = Buffer.from(text, "latin1");
  return (bytes.toString("latin1") === text && isUtf8(bytes) ? bytes.toString() : text).trim() || undefined;
}

/** Before ID3v2.4 a slash separates artists, but in real tags it is far more often part of a name, as in "AC/DC". */
function wholeTag(native: IAudioMetadata["native"], ids: string[], first: string | undefined): string | undefined {
  const tags = native["ID3v2.3"] ?? native["ID3v2.2"] ?? [];
  const parts = [...new Set(tags.filter(({ id }) => ids.includes(id)).map(({ value }) => String(value)))];
  return first !== undefined && parts.includes(first) ? parts.join("/") : first;
}

/** A sound file gets no date: the time in its header is when it was ripped or bought. */
export async function readAudio(file: Region, found: Findings, mime: string): Promise<void> {
  const { common, format, native } = await parse(file, mime);
  const description = mime === "audio/wavpack" ? "wavpack" : (format.codec ?? "");
  const codec = CODECS.find(([pattern]) => pattern.test(description))?.[1] ?? description.toLowerCase();
  if (codec === "" && format.duration === undefined && format.tagTypes.length === 0)
    throw new Damage("it has no sound");
  found.text("codec", codec);
  found.number("duration", format.duration);
  if (mime === "audio/ogg")
    found.number("duration", Number(oggSamples(file)) / (codec === "opus" ? OPUS_RATE : Number(format.sampleRate)));
  found.number("bitrate", format.bitrate);
  if (format.bitrate) found.number("duration", (file.length * 8) / format.bitrate);
  found.tags({
    artist: clean(wholeTag(native, ["TPE1", "TP1"], common.artist)),
    albumArtist:
      clean(wholeTag(native, ["TPE2", "TP2"], common.albumartist)) ??
      (common.compilation ? "Various Artists" : undefined),
    album: clean(common.album),
    title: clean(common.title),
    track: common.track.no ?? undefined,
    disc: common.disk.no ?? undefined,
    year: common.year,
    genre: clean(common.genre?.[0]),
    // Opus states the rate of what it was made from, and always plays at its own.
    sampleRate: codec === "opus" ? OPUS_RATE : format.sampleRate,
    channels: format.numberOfChannels,
  });
}

/** An Ogg file holds sound, or Theora video, whose first packet gives its size. */
export function readOgg(file: Region, found: Findings): void | Promise<void> {
  const at = file.upTo(0, 512).indexOf("\x80theora", 0, "latin1");
  if (at < 0) return readAudio(file, found, "audio/ogg");
  found.text("codec", "theora");
  found.size(file.big(at + 14, 3), file.big(at + 17, 3));
}

/** An ID3 tag can stand before FLAC and AAC too. */
export function readTaggedAudio(file: Region, found: Findings): Promise<void> {
  const tagBytes = file.bytes(6, 4).reduce((size, byte) => size * 128 + (byte & 0x7f), 0);
  if (10 + tagBytes > file.length) throw new Damage("its ID3 tag is cut short");
  return readAudio(file, found, file.ascii(10 + tagBytes, 4) === "fLaC" ? "audio/flac" : "audio/mpeg");
}
