import type { Findings } from "./findings.js";
import type { Region } from "./region.js";
import { h264Size } from "./video-stream.js";

const VIDEO_TAG = 9;
const SCRIPT_TAG = 18;
const TAG_HEADER = 11;
const MOST_TAGS = 200;
const CODECS = new Map([
  [2, "flv1"],
  [3, "flashsv"],
  [4, "vp6f"],
  [5, "vp6a"],
  [7, "h264"],
  [12, "hevc"],
]);
/** Where the sequence parameters lie in the first tag of H.264 video. */
const H264_PARAMETERS = 14;

/** A number in the script data: its name's length, its name, a zero for its type, and a double. */
function scriptNumber(script: Buffer, name: string): number | undefined {
  const key = Buffer.from([0, name.length, ...Buffer.from(name), 0]);
  const at = script.indexOf(key);
  return at >= 0 && at + key.length + 8 <= script.length ? script.readDoubleBE(at + key.length) : undefined;
}

export function readFlv(file: Region, found: Findings): void {
  for (let at = file.big(5, 4) + 4, count = 0; count < MOST_TAGS && (count === 0 || at < file.length); count++) {
    const [type, length] = [file.big(at, 1), file.big(at + 1, 3)];
    const body = file.part(at + TAG_HEADER, length);
    if (type === SCRIPT_TAG) {
      const script = body.bytes(0, Math.min(length, 64 * 1024));
      found.size(scriptNumber(script, "width"), scriptNumber(script, "height"));
      found.number("fps", scriptNumber(script, "framerate"));
      found.number("duration", scriptNumber(script, "duration"));
    }
    if (type === VIDEO_TAG) {
      const codec = CODECS.get(body.big(0, 1) & 15);
      found.text("codec", codec);
      if (codec === "h264" && !found.hasSize && body.big(1, 1) === 0)
        found.size(...h264Size(body.upTo(H264_PARAMETERS, 1024)));
      break;
    }
    at += TAG_HEADER + length + 4;
  }
  // A recorded stream states no duration. The file ends with the length of its last tag, which has a time.
  const tail = file.tail(4);
  const last = tail.length === 4 ? file.upTo(file.length - 4 - tail.readUInt32BE(), TAG_HEADER) : tail;
  if (last.length === TAG_HEADER && last.readUIntBE(1, 3) + TAG_HEADER === tail.readUInt32BE())
    found.number("duration", (last.readUInt8(7) * 2 ** 24 + last.readUIntBE(4, 3)) / 1000);
}
