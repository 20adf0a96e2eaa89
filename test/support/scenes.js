import { execFile } from "node:child_process";
import fs from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import sharp from "sharp";

function randomFrom(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1) || 1;
  return (below = 1) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return ((state >>> 0) / 2 ** 32) * below;
  };
}

const render = (width, height, body) =>
  sharp(
    Buffer.from(
      `<svg width="${width}" height="${height}" viewBox="0 0 800 600" preserveAspectRatio="none">${body}</svg>`,
    ),
  )
    .removeAlpha()
    .png({ compressionLevel: 1 })
    .toBuffer();

/** A PNG with shapes of all sizes, as a photo has. `more` is SVG to draw on top, on a canvas of 800×600. */
export function scene(seed, { width = 640, height = 480, more = "" } = {}) {
  const random = randomFrom(seed);
  const colour = (grey = random(180)) => `rgb(${[0, 1, 2].map(() => Math.round(grey + random(75))).join()})`;
  const shapes = Array.from({ length: 250 }, (_, index) => {
    const size = 400 / (index + 1) ** 0.7;
    const place = `cx="${random(800)}" cy="${random(600)}" rx="${size * (0.4 + random())}" ry="${size * (0.4 + random())}"`;
    return `<ellipse ${place} fill="${colour()}" opacity="0.7"/>`;
  });
  return render(width, height, `<rect width="800" height="600" fill="${colour()}"/>${shapes.join("")}${more}`);
}

/** A page of print. All pages have the same lines, and other words on them. */
export function page(seed) {
  const random = randomFrom(seed);
  const words = [];
  for (let y = 40; y < 560; y += 12) {
    for (let x = 60, length; x + (length = 10 + random(40)) < 740; x += length + 8)
      words.push(`<rect x="${x}" y="${y}" width="${length}" height="4" fill="#333"/>`);
  }
  return render(600, 800, `<rect width="800" height="600" fill="#f4f0e6"/>${words.join("")}`);
}

export const jpeg = (bytes, { width, quality = 88 } = {}) => sharp(bytes).resize(width).jpeg({ quality }).toBuffer();

/** Makes videos in `folder`. Each function gives the bytes of its video. */
export function studio(folder) {
  let count = 0;
  const store = (bytes) => {
    const file = join(folder, `input-${count++}`);
    fs.writeFileSync(file, bytes);
    return file;
  };
  /** `flags` are ffmpeg's, split at spaces. */
  async function encode(inputs, extension, flags = "") {
    const file = join(folder, `output-${count++}.${extension}`);
    const args = [inputs]
      .flat()
      .flatMap((input) => (typeof input === "string" ? ["-f", "lavfi", "-i", input] : ["-i", store(input)]));
    const speed =
      /^(mp4|mkv|mov|m4v)$/.test(extension) && !flags.includes("-c")
        ? ["-preset", "veryfast", "-pix_fmt", "yuv420p"]
        : [];
    await promisify(execFile)("ffmpeg", ["-v", "error", ...args, ...speed, ...flags.split(" ").filter(Boolean), file]);
    return fs.readFileSync(file);
  }
  /** 320×180 from a camera that pans over a scene. */
  async function footage(seed, seconds = 4) {
    const pan = `loop=-1:1,fps=25,crop=320:180:160+150*sin(t/2):150+140*cos(t/3)`;
    return encode(await scene(seed), "mp4", `-vf ${pan} -t ${seconds} -crf 18 -movflags +faststart`);
  }
  return { encode, footage };
}
