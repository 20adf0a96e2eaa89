import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { join } from "node:path";
import sharp from "sharp";
import { scratchFolder } from "./sandbox.js";

let shade = 0;

/** A small picture that differs from every other one made here. `taken` is written as EXIF writes it. */
export function picture({ format = "jpeg", taken, exif, xmp, orientation } = {}) {
  const background = { r: (++shade * 16) % 256, g: (shade >> 4) * 16, b: 128 };
  let image = sharp({ create: { width: 48, height: 32, channels: 3, background } });
  if (taken ?? exif) image = image.withExif({ ...(taken && { IFD2: { DateTimeOriginal: taken } }), ...exif });
  if (orientation) image = image.withMetadata({ orientation });
  if (xmp) image = image.withXmp(xmp);
  return image.toFormat(format).toBuffer();
}

/** An XMP packet with these attributes. */
export function xmpPacket(attributes, elements = "") {
  return `<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
    <rdf:Description xmlns:exif="http://ns.adobe.com/exif/1.0/" xmlns:xmp="http://ns.adobe.com/xap/1.0/"
      xmlns:photoshop="http://ns.adobe.com/photoshop/1.0/" ${attributes}>${elements}</rdf:Description>
  </rdf:RDF></x:xmpmeta>`;
}

function ffmpeg(name, args) {
  const file = join(scratchFolder(), name);
  execFileSync("ffmpeg", ["-v", "error", ...args, file]);
  return fs.readFileSync(file);
}

const tagFlags = (tags) => Object.entries(tags).flatMap(([name, value]) => ["-metadata", `${name}=${value}`]);

/** Two seconds of 322×182 video, which needs cropping in every codec, in the format that `name` stands for. */
export function clip(name, tags = {}, flags = "") {
  const input = ["-f", "lavfi", "-i", "testsrc=size=322x182:rate=25:duration=2", "-pix_fmt", "yuv420p"];
  return ffmpeg(name, [...input, ...tagFlags(tags), ...flags.split(" ").filter(Boolean)]);
}

/** Two seconds of sound. */
export function song(name, tags = {}) {
  return ffmpeg(name, ["-f", "lavfi", "-i", `sine=frequency=${200 + ++shade}:duration=2`, ...tagFlags(tags)]);
}

/** The same file after exiftool has written these tags. */
export function withTags(bytes, name, ...tags) {
  const file = join(scratchFolder(), name);
  fs.writeFileSync(file, bytes);
  execFileSync("exiftool", ["-q", "-overwrite_original", ...tags.map((tag) => `-${tag}`), file]);
  return fs.readFileSync(file);
}
