import { readAudio } from "./audio.js";
import { codecName } from "./codecs.js";
import type { Findings } from "./findings.js";
import { Damage, type Region } from "./region.js";

/** The first four bytes of each GUID, which are enough to tell them apart. */
const FILE_PROPERTIES = 0x8cabdca1;
const STREAM_PROPERTIES = 0xb7dc0791;
const VIDEO_STREAM = 0xbc19efc0;
const OBJECT_HEADER = 24;
const TICKS_A_MILLISECOND = 10_000;
const EPOCH = Date.UTC(1601, 0);

/** WMV and WMA. */
export function readAsf(file: Region, found: Findings): void | Promise<void> {
  const header = file.part(0, file.little(16, 8));
  let properties: Region | undefined;
  for (let at = 30; at + OBJECT_HEADER <= header.length;) {
    const length = Math.max(header.little(at + 16, 8), OBJECT_HEADER);
    const [type, body] = [header.little(at, 4), header.part(at + OBJECT_HEADER, length - OBJECT_HEADER)];
    if (type === FILE_PROPERTIES) properties = body;
    if (type === STREAM_PROPERTIES && body.little(0, 4) === VIDEO_STREAM) {
      found.size(body.little(54, 4), body.little(58, 4));
      found.text("codec", codecName(body.ascii(81, 4)));
    }
    at += length;
  }
  if (!properties || header.isCut) throw new Damage("its ASF header is missing or cut short");
  if (!found.hasSize) return readAudio(file, found, "audio/ms-wma");
  found.date("container", EPOCH + Math.floor(properties.little(24, 8) / TICKS_A_MILLISECOND));
  const prerollMs = properties.little(56, 8);
  found.number("duration", (properties.little(40, 8) / TICKS_A_MILLISECOND - prerollMs) / 1000);
}
