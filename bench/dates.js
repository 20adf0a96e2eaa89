// Dates 5,000 photos with `refinery plan` and with exiftool, and checks every date that each one gives.
// Usage: node bench/dates.js [COUNT] [FOLDER]
// With a folder, the photos have the headers of the dated JPEGs in it. Without, they have only a few standard tags,
// which is exiftool's best case.
import assert from "node:assert/strict";
import fs from "node:fs";
import { basename, join } from "node:path";
import sharp from "sharp";
import { benchFolder, describeMachine, inTurn, measure, refinery, requirePrograms } from "./measure.js";

const count = Number(process.argv[2] ?? 5000);
const originals = process.argv[3];
const home = join(benchFolder, `dates-${count}${originals ? `-${basename(originals)}` : ""}`);
const PLACEHOLDER = "2000:01:02 03:04:05";
/** Both tools stop at the picture data, so most of it is left off to save space. */
const KEPT_BYTES = 160 * 1024;

const nameOf = (index) => `IMG_${String(index).padStart(5, "0")}.jpg`;
const timeOf = (index) => new Date(Date.UTC(2010, 0) + index * 61_237_000).toISOString().slice(0, 19);
const digits = (text) => text.replace(/\D/g, "");

async function madeModel() {
  const noise = { type: "gaussian", mean: 128, sigma: 30 };
  const photo = await sharp({ create: { width: 640, height: 480, channels: 3, background: "gray", noise } })
    .withExif({
      IFD0: { Make: "Acme", Model: "Box 1", Software: "1.0" },
      IFD2: { DateTimeOriginal: PLACEHOLDER, ExposureTime: "1/125", FNumber: "28/10", FocalLength: "35/1" },
      IFD3: { GPSLatitudeRef: "N", GPSLatitude: "52/1 31/1 0/1", GPSLongitudeRef: "E", GPSLongitude: "13/1 24/1 0/1" },
    })
    .jpeg()
    .toBuffer();
  return { text: photo.toString("latin1"), date: PLACEHOLDER };
}

function realModels() {
  const listing = measure(["exiftool", "-q", "-json", "-r", "-ext", "jpg", "-EXIF:DateTimeOriginal", originals]);
  return JSON.parse(listing.stdout)
    .filter(({ DateTimeOriginal }) => /^[12]\d{3}(:\d\d){2} \d\d(:\d\d){2}$/.test(DateTimeOriginal))
    .map(({ SourceFile, DateTimeOriginal }) => ({
      text: fs.readFileSync(SourceFile, "latin1"),
      date: DateTimeOriginal,
    }))
    .filter(({ text, date }) => text.includes(date) && text.lastIndexOf("\xff\xda") < KEPT_BYTES);
}

/** Each photo has its own date and its own size. */
async function makePhotos() {
  const models = originals ? realModels() : [await madeModel()];
  assert.ok(models.length > 0, `There is no dated JPEG in ${originals}.`);
  for (let index = 0; index < count; index++) {
    const folder = join(home, "photos", String(100 + Math.floor(index / 500)));
    fs.mkdirSync(folder, { recursive: true });
    const { text, date } = models[index % models.length];
    const dated = text.slice(0, KEPT_BYTES).replaceAll(date, timeOf(index).replaceAll("-", ":").replace("T", " "));
    fs.writeFileSync(join(folder, nameOf(index)), dated.padEnd(KEPT_BYTES + index, "\0"), "latin1");
  }
  const rules = [{ when: { kind: "image" }, layout: '{{date taken "YYYYMMDDHHmmss"}}/{{name}}' }];
  const config = { version: 1, sources: ["photos"], target: "library", rules };
  fs.writeFileSync(join(home, "refinery.config.yaml"), JSON.stringify(config));
}

function checked(result, pairs) {
  const expected = Array.from({ length: count }, (_, index) => [nameOf(index), digits(timeOf(index))]);
  assert.deepEqual(new Map(pairs.map(([path, date]) => [basename(path), digits(date)])), new Map(expected));
  return result;
}

function plan() {
  const result = measure([...refinery, "plan", "--json"], { cwd: home });
  const [, ...operations] = result.stdout.trim().split("\n");
  const pairs = operations.map((line) => JSON.parse(line)).map(({ from, to }) => [from, to.split("/").at(-2)]);
  return checked(result, pairs);
}

function exiftool() {
  const result = measure(["exiftool", "-r", "-DateTimeOriginal", "photos"], { cwd: home });
  const pairs = [...result.stdout.matchAll(/^=+ (.*)\nDate\/Time Original +: (.*)$/gm)].map((match) => match.slice(1));
  return checked(result, pairs);
}

requirePrograms({ exiftool: "Debian's package `libimage-exiftool-perl`" });
if (!fs.existsSync(join(home, "refinery.config.yaml"))) await makePhotos();
const results = inTurn({
  "exiftool -r -DateTimeOriginal": exiftool,
  "refinery plan": () => {
    fs.rmSync(join(home, ".refinery"), { recursive: true, force: true });
    return plan();
  },
  "refinery plan, again": plan,
});

console.log(`${count} photos in the page cache; whole processes, median of three. ${describeMachine()}.`);
const [peer] = Object.values(results);
const row = ({ seconds, cpuSeconds, megabytes }) => ({
  seconds: Number(seconds.toFixed(2)),
  "CPU seconds": Number(cpuSeconds.toFixed(2)),
  MB: Math.round(megabytes),
  "times as fast": Number((peer.seconds / seconds).toFixed(1)),
});
console.table(Object.fromEntries(Object.entries(results).map(([name, result]) => [name, row(result)])));
