// Makes copies of real photos and videos, and counts how often `refinery dupes --similar` keeps the original.
// Usage: node bench/keepers.js photos|videos ORIGINALS [EVERY]
// With EVERY, only each so-manieth original is taken. It needs ImageMagick and heif-enc, or ffmpeg.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import fs from "node:fs";
import { basename, extname, join } from "node:path";
import { benchFolder, refinery } from "./measure.js";

const [medium, originals, every = "1"] = process.argv.slice(2);
const run = (program, ...args) => execFileSync(program, args, { encoding: "utf8", maxBuffer: 2 ** 28 });
const words = (text) => text.split(" ").filter(Boolean);

const convert = (flags) => (from, to) => run("convert", from, "-strip", ...words(flags), to);
const heic = (quality) => (from, to) => run("heif-enc", "-q", quality, "-p", "preset=veryfast", "-o", to, from);
const ffmpeg = (flags) => (from, to) => run("ffmpeg", "-v", "error", "-y", "-i", from, ...words(flags), to);
const h264 = (flags) => ffmpeg(`-preset veryfast -pix_fmt yuv420p -c:a copy ${flags}`);
const scaled = (by, kernel = "bicubic") => `-vf scale=trunc(iw*${by}/2)*2:trunc(ih*${by}/2)*2:flags=${kernel}`;

// Each file is made from the one that it names. A `master` is shrunk, which leaves no trace of the sample's own codec.
const RECIPES = {
  photos: {
    master: ["sample", "png", convert("-resize 60% -quality 10")],
    heic: ["master", "heic", heic("55")],
    webp: ["master", "webp", convert("-quality 80")],
    "JPEG enlarged to 150%": ["sample", "jpg", convert("-resize 150% -quality 92")],
    "JPEG enlarged and sharpened": ["sample", "jpg", convert("-resize 125% -unsharp 0x1+0.4+0 -quality 95")],
    "JPEG saved at quality 98": ["sample", "jpg", convert("-quality 98")],
    "JPEG saved at quality 90": ["sample", "jpg", convert("-quality 90")],
    "JPEG saved as PNG": ["sample", "png", convert("-quality 10")],
    "JPEG shrunk to 90%, as PNG": ["sample", "png", convert("-resize 90% -quality 10")],
    "JPEG shrunk to 90%": ["sample", "jpg", convert("-resize 90% -quality 95")],
    "JPEG shrunk to 75%, sharpened": ["sample", "jpg", convert("-resize 75% -unsharp 0x1+0.6+0 -quality 85")],
    "JPEG shrunk to 50%": ["sample", "jpg", convert("-resize 50% -quality 90")],
    "JPEG shrunk to 90%, at quality 40": ["sample", "jpg", convert("-resize 90% -quality 40")],
    "JPEG saved at quality 75": ["sample", "jpg", convert("-quality 75")],
    "JPEG saved as WebP": ["sample", "webp", convert("-quality 90")],
    "HEIC enlarged to 150%, with Lanczos": ["heic", "jpg", convert("-filter Lanczos -resize 150% -quality 95")],
    "JPEG saved as HEIC": ["sample", "heic", heic("60")],
    "HEIC enlarged to 130%, as PNG": ["heic", "png", convert("-filter Catrom -resize 130% -quality 10")],
    "HEIC saved as PNG": ["heic", "png", convert("-quality 10")],
    "HEIC saved as JPEG 98": ["heic", "jpg", convert("-quality 98")],
    "HEIC saved as JPEG 85": ["heic", "jpg", convert("-quality 85")],
    "HEIC enlarged to 200%": ["heic", "jpg", convert("-filter Triangle -resize 200% -quality 90")],
    "WebP saved as JPEG 95": ["webp", "jpg", convert("-quality 95")],
    "PNG saved as JPEG 95": ["master", "jpg", convert("-quality 95")],
    "PNG saved as HEIC": ["master", "heic", heic("70")],
    "PNG with its pixels doubled": ["master", "png", convert("-sample 200% -quality 10")],
  },
  videos: {
    clip: ["sample", "mp4", ffmpeg("-t 3 -c copy")],
    master: ["clip", "mp4", h264(`${scaled(0.6)} -crf 12`)],
    "at a higher bitrate": ["clip", "mp4", h264("-crf 14")],
    "at a far higher bitrate": ["clip", "mp4", h264("-crf 9")],
    "at a higher bitrate, in haste": ["clip", "mp4", h264("-preset ultrafast -crf 20")],
    "as MPEG-4 at a higher bitrate": ["clip", "mp4", ffmpeg("-c:v mpeg4 -q:v 2 -c:a copy")],
    "enlarged to 150%": ["clip", "mp4", h264(`${scaled(1.5)} -crf 18`)],
    "enlarged to 125%, in haste": ["clip", "mp4", h264(`${scaled(1.25, "lanczos")} -preset ultrafast -crf 20`)],
    "with each frame twice": ["master", "mp4", h264("-vf fps=source_fps*2 -crf 10")],
    "at a lower bitrate": ["master", "mp4", h264("-crf 20")],
    "as HEVC at a lower bitrate": ["master", "mp4", h264("-c:v libx265 -x265-params log-level=none -crf 22")],
    "shrunk to 50%, with Lanczos": ["clip", "mp4", h264(`${scaled(0.5, "lanczos")} -crf 12`)],
    "shrunk to 50%": ["clip", "mp4", h264(scaled(0.5))],
    "shrunk to 67%": ["master", "mp4", h264(`${scaled(0.67)} -crf 18`)],
    "shrunk to 80%, at a high bitrate": ["master", "mp4", h264(`${scaled(0.8)} -crf 8`)],
  },
}[medium];
const STEPS = ["master", "heic", "webp", "clip"];

/** Makes what is not there yet. */
function fileFor(sample, name) {
  if (name === "sample") return sample;
  const [parent, extension, make] = RECIPES[name];
  const file = join(benchFolder, "keepers", basename(sample), `${name.replace(/\W+/g, "-")}.${extension}`);
  if (fs.existsSync(file)) return file;
  fs.mkdirSync(join(file, ".."), { recursive: true });
  const unfinished = join(file, `../unfinished.${extension}`);
  make(fileFor(sample, parent), unfinished);
  fs.renameSync(unfinished, file);
  return file;
}

const samples = fs
  .readdirSync(originals)
  .filter((name) => extname(name) !== ".md")
  .filter((_, index) => index % Number(every) === 0)
  .map((name) => join(originals, name));

/** Each copy meets its original alone, under a name and a time that say nothing. */
function score(change) {
  const folder = join(benchFolder, "keepers", "pairs");
  fs.rmSync(folder, { recursive: true, force: true });
  fs.mkdirSync(folder, { recursive: true });
  const place = (from, label) => {
    const to = join(folder, createHash("md5").update(label).digest("hex").slice(0, 8) + extname(from));
    fs.copyFileSync(from, to);
    fs.utimesSync(to, 1e9, 1e9);
    return to;
  };
  const pairs = samples.map((sample) => ({
    sample,
    original: place(fileFor(sample, RECIPES[change][0]), `${sample} ${change} 1`),
    copy: place(fileFor(sample, change), `${sample} ${change} 2`),
  }));
  const { groups } = JSON.parse(run(...refinery, "dupes", "--similar", "--json", "--no-cache", "-q", folder));
  const found = pairs.flatMap((pair) => {
    const group = groups.find(({ files }) => files.includes(pair.original) && files.includes(pair.copy));
    return group ? [{ ...pair, ...group }] : [];
  });
  const wrong = found.filter(({ keeper, original }) => keeper !== original);
  for (const { sample, reasons } of wrong) console.log(`${basename(sample)}, ${change}: ${Object.values(reasons)}`);
  return { pairs: pairs.length, found: found.length, right: found.length - wrong.length };
}

const changes = Object.keys(RECIPES).filter((name) => !STEPS.includes(name));
const scores = Object.fromEntries(changes.map((change) => [change, score(change)]));
const total = (key) => Object.values(scores).reduce((sum, row) => sum + row[key], 0);
console.table({ ...scores, all: { pairs: total("pairs"), found: total("found"), right: total("right") } });
console.log(`${((100 * total("right")) / total("found")).toFixed(1)}% right keepers`);
