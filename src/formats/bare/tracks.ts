import { sum } from "../../model/collections.js";
import { boxAt, boxes, boxesOf, wordOf } from "../media/boxes.js";
import { Damage, type Region } from "../media/region.js";
import type { Part, Stream } from "./stream.js";

// A program that writes tags into a movie may weave its tracks anew. So each is taken by itself, sample after sample.

/** The tracks that are seen or heard. The others hold time codes, chapters and sensor data. */
const PLAYED = /^(vide|soun|auxv|pict|sbtl|subt|clcp)$/;
/** Where the boxes inside the description of a video begin. */
const VIDEO_FIELDS = 78;
const DECODER_SETTINGS = /^(avcC|hvcC|av1C|vpcC)$/;
/** Trims are counted in such parts of a second, as programs round a track's times in their own ways. */
const TRIM_STEP = 0.25;

const kindOf = (track: Region): string => boxAt(track, "mdia", "hdlr")?.ascii(8, 4) ?? "";
const tableOf = (track: Region, type: string): Region | undefined => boxAt(track, "mdia", "minf", "stbl", type);

/** The rows of a table whose number of rows lies at `at`. */
function rowsOf(table: Region | undefined, at: number, rowBytes: number): Buffer {
  if (!table) throw new Damage("a track lacks one of its tables");
  return table.bytes(at + 4, table.big(at, 4) * rowBytes);
}

/** The runs of samples that lie side by side, up to the sample with the number `count`. */
function* chunksOf(file: Region, track: Region, sizeTable: Region, count: number): Generator<Region> {
  const wide = tableOf(track, "co64");
  const offsetBytes = wide ? 8 : 4;
  const offsets = rowsOf(wide ?? tableOf(track, "stco"), 4, offsetBytes);
  const runs = rowsOf(tableOf(track, "stsc"), 4, 12);
  const fixedSize = sizeTable.big(4, 4);
  const sizes = rowsOf(sizeTable, 8, fixedSize === 0 ? 4 : 0);
  for (let chunk = 0, run = 0, first = 0, samples = 0, total = 0; chunk * offsetBytes < offsets.length; chunk++) {
    for (; run < runs.length && runs.readUInt32BE(run) <= chunk + 1; run += 12) samples = runs.readUInt32BE(run + 4);
    const end = Math.min(first + samples, count);
    let length = fixedSize * (end - first);
    for (let at = 4 * first; at < Math.min(4 * end, sizes.length); at += 4) length += sizes.readUInt32BE(at);
    if ((total += length) > file.length) throw new Damage("a track is longer than its file");
    yield file.part(wide ? Number(offsets.readBigUInt64BE(chunk * 8)) : offsets.readUInt32BE(chunk * 4), length);
    first = end;
  }
}

function scaleOf(header: Region | undefined): number {
  if (!header) throw new Damage("a header is missing");
  return header.big(4 + 2 * wordOf(header), 4);
}

/** A track's times, in its own ticks. A player can trim a movie by its list of edits alone. */
interface Timing {
  perSecond: number;
  /** Runs of samples that each take the same time. */
  runs: { samples: number; ticks: number }[];
  /** The stretches that are played, if it says. */
  edits: { start: number; ticks: number }[];
}

function timingOf(track: Region, movie: Region): Timing {
  const perSecond = scaleOf(boxAt(track, "mdia", "mdhd"));
  const timing: Timing = { perSecond, runs: [], edits: [] };
  const rows = rowsOf(tableOf(track, "stts"), 4, 8);
  for (let at = 0; at < rows.length; at += 8)
    timing.runs.push({ samples: rows.readUInt32BE(at), ticks: rows.readUInt32BE(at + 4) });
  const list = boxAt(track, "edts", "elst");
  if (!list) return timing;
  const [word, scale] = [wordOf(list), perSecond / scaleOf(boxAt(movie, "mvhd"))];
  for (let left = list.big(4, 4), at = 8; left > 0; left--, at += 2 * word + 4) {
    const isPause = list.big(at + word, 1) === 0xff;
    if (!isPause) timing.edits.push({ start: list.big(at + word, word), ticks: list.big(at, word) * scale });
  }
  return timing;
}

/** How many samples begin before the last edit ends. Phones record a little more sound, which ffmpeg drops. */
function playedSamples({ runs, edits }: Timing): number {
  let left =
    edits.reduce((end, { start, ticks }) => Math.max(end, ticks > 0 ? start + ticks : Infinity), 0) || Infinity;
  let count = 0;
  for (const { samples, ticks } of runs) {
    if (left <= 0) break;
    count += Math.min(samples, Math.ceil(left / ticks));
    left -= samples * ticks;
  }
  return left > 0 ? Infinity : count;
}

/** Its speed and its trim. Programs give the last sample a time of their own, so the first run counts. */
function describeTiming({ perSecond, runs, edits }: Timing): string {
  const trimmed =
    edits.length === 0 ? 0 : sum(runs, ({ samples, ticks }) => samples * ticks) - sum(edits, ({ ticks }) => ticks);
  return `${(perSecond / (runs[0]?.ticks ?? 1)).toPrecision(2)} ${Math.round(trimmed / perSecond / TRIM_STEP)}`;
}

/** What else decides how a track is played: its times, and a video's size, turn and decoder. */
function* settingsOf(track: Region, timing: Timing): Generator<Part> {
  yield `${kindOf(track)} ${describeTiming(timing)}`;
  const [[, entry] = []] = boxes(tableOf(track, "stsd")?.part(8));
  const header = boxAt(track, "tkhd");
  if (kindOf(track) !== "vide" || !entry || !header) return;
  const matrix = 28 + 3 * wordOf(header);
  yield* [entry.part(24, 4), header.part(matrix, 8), header.part(matrix + 12, 8)];
  for (const [type, body] of boxes(entry.part(VIDEO_FIELDS))) if (DECODER_SETTINGS.test(type)) yield body;
}

function* trackParts(file: Region, track: Region, timing: Timing, sizeTable: Region): Generator<Part> {
  yield* settingsOf(track, timing);
  yield* chunksOf(file, track, sizeTable, kindOf(track) === "soun" ? playedSamples(timing) : Infinity);
}

/** One stream for each track that is played. */
export function trackStreams(file: Region, movie: Region): Stream[] {
  const isFragmented = boxAt(movie, "mvex") !== undefined;
  const streams: Stream[] = [];
  let allData: Stream | undefined;
  for (const track of boxesOf(movie, "trak").filter((each) => PLAYED.test(kindOf(each)))) {
    const [sizeTable, timing] = [tableOf(track, "stsz"), timingOf(track, movie)];
    // Old QuickTime sound gives 1 as the size of its samples, whatever they take.
    const isListed = sizeTable !== undefined && sizeTable.big(4, 4) !== 1 && !isFragmented;
    streams.push(isListed ? trackParts(file, track, timing, sizeTable) : settingsOf(track, timing));
    if (!isListed) allData ??= boxesOf(file, "mdat");
  }
  return allData ? [...streams, allData] : streams;
}
