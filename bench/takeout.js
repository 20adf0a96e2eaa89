// Imports a Takeout zip of 5 GB, beside `unzip`, and checks every byte and date. Usage: node bench/takeout.js [GB]
import { createCipheriv, createHash } from "node:crypto";
import fs from "node:fs";
import { join } from "node:path";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import yazl from "yazl";
import { benchFolder, describeMachine, measure, refinery, requirePrograms } from "./measure.js";

const MEMORY_LIMIT_MB = 400;
const PHOTO_BYTES = 1.5e6;
const CHUNK = Buffer.alloc(1024 * 1024);
const gigabytes = Number(process.argv[2] ?? 5);
const folder = join(benchFolder, `takeout-${gigabytes}`);
const [archive, manifest] = ["takeout-20240301T101500Z-001.zip", "expected.json"].map((name) => join(folder, name));

/** Bytes that do not compress, behind the header of a picture without a date. */
function* contentOf(number, size) {
  const noise = createCipheriv("aes-128-ctr", Buffer.alloc(16), createHash("md5").update(String(number)).digest());
  yield Buffer.from("GIF89a\x01\0\x01\0\0\0\0;");
  for (let left = size; left > 0; left -= CHUNK.length) yield noise.update(CHUNK.subarray(0, left));
}

async function digestOf(chunks) {
  const hash = createHash("sha256");
  for await (const chunk of chunks) hash.update(chunk);
  return hash.digest("hex");
}

/** A quarter of the bytes are one file. Every tenth of the others is also in an album. */
async function makeExport() {
  const zip = new yazl.ZipFile();
  const expected = { library: {}, albums: {}, archive: {} };
  const addJson = (path, json) => zip.addBuffer(Buffer.from(JSON.stringify(json)), `Takeout/Google Photos/${path}`);
  const count = Math.round((gigabytes * 0.75e9) / PHOTO_BYTES / 1.1);
  for (let album = 0; album < 5; album++) addJson(`Album ${album}/metadata.json`, { title: `Album ${album}` });
  for (let number = 0; number <= count; number++) {
    const size = number === 1 ? gigabytes * 0.25e9 : PHOTO_BYTES + number;
    const taken = new Date(Date.UTC(2015, 0, 1) + number * 86_400_000);
    const [name, digest] = [`IMG_${number}.gif`, await digestOf(contentOf(number, size))];
    const album = number % 10 === 0 ? [`Album ${(number / 10) % 5}`] : [];
    expected.library[`${taken.toISOString().slice(0, 7).replace("-", "/")}/${name}`] = digest;
    for (const dir of album) expected.albums[`Albums/${dir}/${name}`] = digest;
    for (const dir of [`Photos from ${taken.getUTCFullYear()}`, ...album]) {
      const path = `Takeout/Google Photos/${dir}/${name}`;
      expected.archive[path] = digest;
      zip.addReadStreamLazy(path, { compressionLevel: 1 }, (give) =>
        give(null, Readable.from(contentOf(number, size))),
      );
      addJson(`${dir}/${name}.supplemental-metadata.json`, {
        title: name,
        photoTakenTime: { timestamp: `${taken / 1000}` },
      });
    }
  }
  zip.end();
  fs.mkdirSync(folder, { recursive: true });
  await pipeline(zip.outputStream, fs.createWriteStream(archive));
  fs.writeFileSync(manifest, JSON.stringify(expected));
}

async function check(root, expected) {
  const found = fs.readdirSync(root, { recursive: true }).filter((path) => path.endsWith(".gif"));
  if (found.length !== Object.keys(expected).length) throw new Error(`${root} has ${found.length} pictures.`);
  for (const path of found) {
    if ((await digestOf(fs.createReadStream(join(root, path)))) !== expected[path])
      throw new Error(`${path} is wrong.`);
  }
}

function clean() {
  for (const name of ["Library", "unzipped", ".refinery"])
    fs.rmSync(join(folder, name), { recursive: true, force: true });
}

requirePrograms({ unzip: "Debian's package unzip" });
if (!fs.existsSync(manifest)) await makeExport();
const expected = JSON.parse(fs.readFileSync(manifest, "utf8"));
const config = { version: 1, sources: [{ path: archive, type: "takeout" }], target: "Library", timezone: "UTC" };
fs.writeFileSync(join(folder, "refinery.config.json"), JSON.stringify({ ...config, use: ["takeout"] }));
const run = (...args) => measure([...refinery, ...args], { cwd: folder });

function report(name, { seconds, cpuSeconds, megabytes }) {
  console.log(`| ${name} | ${seconds.toFixed(1)} | ${cpuSeconds.toFixed(1)} | ${megabytes.toFixed(0)} MB |`);
  if (megabytes >= MEMORY_LIMIT_MB) process.exitCode = 1;
}

const pictures = Object.keys(expected.archive).length;
console.log(
  `A zip of ${(fs.statSync(archive).size / 1e9).toFixed(1)} GB with ${pictures} pictures, on ${describeMachine()}\n`,
);
console.log("| Command | Seconds | CPU seconds | Peak memory |\n| --- | --- | --- | --- |");
clean();
report("refinery apply --yes", run("apply", "--yes"));
await check(join(folder, "Library"), { ...expected.library, ...expected.albums });
report("refinery plan, afterwards", run("plan", "--detailed-exitcode"));
clean();
report(
  "unzip, then sync",
  measure(["sh", "-c", 'unzip -q "$0" -d unzipped && sync -f unzipped', archive], { cwd: folder }),
);
await check(join(folder, "unzipped"), expected.archive);
clean();
