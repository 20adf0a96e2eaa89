import type { VideoFingerprint } from "../fingerprints/fingerprint.js";
import { type Input, ONLY_VIDEO_FILES } from "./ffmpeg.js";
import { runProgram } from "./programs.js";
import { DecodeError } from "./undecoded.js";

export interface Probed extends Omit<VideoFingerprint, "content" | "glimpses" | "extras"> {
  listing: Listing;
}

/** What ffprobe lists of a file. */
export interface Listing {
  streams?: Stream[];
  chapters?: unknown[];
  format?: { duration?: string; tags?: Record<string, string> };
}

export interface Stream {
  index: number;
  codec_type?: string;
  codec_name?: string;
  codec_tag_string?: string;
  pix_fmt?: string;
  color_transfer?: string;
  field_order?: string;
  closed_captions?: number;
  channels?: number;
  nb_frames?: string;
  width?: number;
  height?: number;
  sample_aspect_ratio?: string;
  avg_frame_rate?: string;
  r_frame_rate?: string;
  duration?: string;
  disposition?: { attached_pic?: number };
  tags?: { DURATION?: string; language?: string; alpha_mode?: string };
  side_data_list?: { side_data_type?: string; type?: string; rotation?: number }[];
}

const NO_DECODER = /decoder.* not found|no decoder|unsupported codec|not on whitelist|not (yet )?implemented/i;
const NOT_THE_CONTENT =
  /No such file|Permission denied|Input\/output error|Cannot allocate|Too many open|temporarily unavailable|not permitted|Stale file|Unrecognized option|No such filter/;

/** Sorts what ffmpeg or ffprobe printed into faults of the content, and errors that may pass. */
export function errorFrom(complaints: string, input: Input): Error {
  const text = complaints.replaceAll(`${input.name}: `, "").replaceAll(input.name, "");
  const passing = NOT_THE_CONTENT.exec(text);
  if (passing || text.trim() === "") return new Error(`ffmpeg failed (${passing?.[0] ?? "it gave no reason"})`);
  const why =
    text
      .trim()
      .split("\n")[0]
      ?.replace(/^(\[.*?\] )+/, "") ?? "";
  return new DecodeError(NO_DECODER.test(text) ? "no decoder" : "damaged", why);
}

async function ask(input: Input, question: string[]): Promise<string> {
  const args = ["-v", "error", ...ONLY_VIDEO_FILES, ...question, input.name];
  const { failed, stdout, stderr } = await runProgram("ffprobe", args, input.timeout);
  if (failed) throw errorFrom(stderr, input);
  return stdout;
}

const positive = (value: number): number | undefined => (value > 0 && value < Infinity ? value : undefined);

/** Reads "30000/1001" or "16:11". */
function ratio(text = ""): number | undefined {
  const [above, below] = text.split(/[/:]/);
  return positive(Number(above) / Number(below));
}

/** A recording that was written as a stream states no length, so its packets are walked. */
async function measureLength(input: Input, stream: number): Promise<number> {
  const question = ["-select_streams", String(stream), "-show_entries", "packet=pts_time", "-of", "csv=p=0"];
  const times = (await ask(input, question)).split("\n").map(parseFloat).filter(Number.isFinite);
  return times.reduce((last, time) => Math.max(last, time), 0) - (times[0] ?? 0);
}

/** ffprobe says nothing until it has read the whole file, which a slow disk does at this rate. */
const BYTES_A_SECOND = 5e6;

/** Where each frame of a stream lies in a file of this size, and its time in seconds. None is decoded. */
export async function listPackets(
  input: Input,
  stream: number,
  fileSize: number,
): Promise<{ start: number; size: number; time: number }[]> {
  const entries = ["-show_entries", "packet=pts_time,dts_time,size,pos", "-of", "csv=p=0"];
  const patient = { ...input, timeout: Math.ceil(input.timeout + fileSize / BYTES_A_SECOND) };
  return (await ask(patient, ["-select_streams", String(stream), ...entries])).split("\n").flatMap((line) => {
    const [shown = NaN, decoded = NaN, size = NaN, start = NaN] = line.split(",").map(parseFloat);
    const time = Number.isNaN(shown) ? decoded : shown;
    return Number.isNaN(time + size + start) ? [] : [{ start, size, time }];
  });
}

/** `undefined` for a file with no footage, such as sound alone. */
export async function probeVideo(input: Input): Promise<Probed | undefined> {
  const question = ["-show_streams", "-show_chapters", "-show_entries", "format=duration:format_tags", "-of", "json"];
  const listing = JSON.parse(await ask(input, question)) as Listing;
  const { streams = [], format } = listing;
  if (streams.length === 0) throw new DecodeError("damaged", "it holds no streams");
  const video = streams.find((stream) => stream.codec_type === "video" && stream.disposition?.attached_pic !== 1);
  if (!video) return undefined;
  if (video.codec_name === undefined) throw new DecodeError("no decoder", "ffmpeg does not know its codec");

  const stretch = ratio(video.sample_aspect_ratio) ?? 1;
  // A stretch this slight only makes up for a width that was rounded to an even number.
  const across = Math.round((video.width ?? 0) * (Math.abs(stretch - 1) < 0.01 ? 1 : stretch));
  const isTurned = video.side_data_list?.some(({ rotation = 0 }) => Math.abs(rotation) % 180 === 90) === true;
  const tagged = video.tags?.DURATION?.split(":").reduce((seconds, part) => seconds * 60 + Number(part), 0);
  const stated = positive(Number(video.duration)) ?? positive(Number(tagged)) ?? positive(Number(format?.duration));
  return {
    width: isTurned ? (video.height ?? 0) : across,
    height: isTurned ? across : (video.height ?? 0),
    seconds: stated ?? (await measureLength(input, video.index)),
    frameRate: ratio(video.avg_frame_rate) ?? ratio(video.r_frame_rate) ?? 25,
    stream: video.index,
    hasSound: streams.some((stream) => stream.codec_type === "audio"),
    listing,
  };
}
