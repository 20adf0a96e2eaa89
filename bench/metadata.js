// Imports an unpacked Takeout export without tags, with sidecars and with `embed`, beside one exiftool process that
// writes the same tags into copies. Usage: node bench/metadata.js [COUNT] [KILOBYTES]
import assert from "node:assert/strict";
import fs from "node:fs";
import { basename, join } from "node:path";
import { exiftoolPath } from "exiftool-vendored";
import sharp from "sharp";
import { argumentsFor } from "../dist/formats/tags/exiftool-arguments.js";
import { benchFolder, describeMachine, inTurn, measure, refinery } from "./measure.js";

const [count, kilobytes] = [Number(process.argv[2] ?? 500), Number(process.argv[3] ?? 2000)];
const home = join(benchFolder, `metadata-${count}-${kilobytes}`);
const album = join(home, "Takeout/Google Photos/Trip");
const exiftool = ["perl", await exiftoolPath()];
const timeOf = (index) => new Date(Date.UTC(2015, 0, 1, 12) + index * 86_400_000);

/** Noise takes about a byte for each pixel. What follows the picture makes each file another. */
async function makeExport() {
  const side = Math.round(Math.sqrt(kilobytes * 1000));
  const noise = { type: "gaussian", mean: 128, sigma: 60 };
  const photo = await sharp({ create: { width: side, height: side, channels: 3, background: "gray", noise } })
    .withExif({ IFD0: { Make: "Acme", Model: "Box 1" } })
    .jpeg({ quality: 93 })
    .toBuffer();
  fs.mkdirSync(album, { recursive: true });
  for (let index = 0; index < count; index++) {
    const name = `IMG_${index}.jpg`;
    fs.writeFileSync(join(album, name), Buffer.concat([photo, Buffer.alloc(index + 1, "x")]));
    const json = {
      title: name,
      photoTakenTime: { timestamp: String(timeOf(index) / 1000) },
      geoData: { latitude: 64.1466, longitude: -21.9426 },
      description: `Photo ${index}`,
      people: [{ name: "Anna" }],
    };
    fs.writeFileSync(join(album, `${name}.json`), JSON.stringify(json));
  }
  fs.writeFileSync(join(album, "metadata.json"), JSON.stringify({ title: "Trip" }));
}

function clean() {
  for (const name of ["Library", ".refinery"]) fs.rmSync(join(home, name), { recursive: true, force: true });
  measure(["sync", "-f", home]);
}

function run(write, ...args) {
  clean();
  const sources = [{ path: "Takeout", type: "takeout" }];
  const config = { version: 1, sources, target: "Library", use: ["takeout"], metadata: { write } };
  fs.writeFileSync(join(home, "refinery.config.json"), JSON.stringify(config));
  return measure([...refinery, ...args], { cwd: home });
}

const checked = new Set();

/** Reads each file of the first round back. */
function check(name, extension, measured) {
  if (checked.has(name)) return measured;
  checked.add(name);
  const args = ["-q", "-json", "-r", "-i", "Albums", "-ext", extension, "-XMP:all", "Library"];
  const all = JSON.parse(measure([...exiftool, ...args], { cwd: home }).stdout);
  assert.equal(all.length, count);
  for (const { SourceFile, DateTimeOriginal, Description, Subject } of all) {
    const index = Number(/IMG_(\d+)/.exec(SourceFile)[1]);
    const date = `${timeOf(index).toISOString().slice(0, 10).replaceAll("-", ":")} 12:00:00+00:00`;
    assert.deepEqual([DateTimeOriginal, Description, Subject], [date, `Photo ${index}`, ["Anna", "Trip"]]);
  }
  return measured;
}

if (!fs.existsSync(join(album, "metadata.json"))) await makeExport();
const planned = run("embed", "plan", "--json").stdout.trim().split("\n").slice(1).map(JSON.parse);
const commands = planned
  .filter(({ tags }) => tags)
  .flatMap(({ tags, from }) => [...argumentsFor(tags, false), "-o", `Library/${basename(from)}`, from, "-execute"]);
fs.writeFileSync(join(home, "commands"), commands.join("\n"));

const results = inTurn({
  off: () => run("off", "apply", "--yes"),
  sidecar: () => check("sidecar", "xmp", run("sidecar", "apply", "--yes")),
  embed: () => check("embed", "jpg", run("embed", "apply", "--yes")),
  exiftool() {
    clean();
    const script = '"$0" "$1" -@ commands && sync -f Library';
    return check("exiftool", "jpg", measure(["sh", "-c", script, ...exiftool], { cwd: home }));
  },
});
clean();

const megabytes = (fs.statSync(join(album, "IMG_0.jpg")).size / 1e6).toFixed(1);
console.log(`${count} photos of ${megabytes} MB, on ${describeMachine()}\n`);
console.log("| Writing | Seconds | CPU seconds | Peak memory |\n| --- | --- | --- | --- |");
for (const [name, { seconds, cpuSeconds, megabytes }] of Object.entries(results))
  console.log(`| ${name} | ${seconds.toFixed(1)} | ${cpuSeconds.toFixed(1)} | ${megabytes.toFixed(0)} MB |`);
const ratio = (a, b) => `${a} takes ${(results[a].seconds / results[b].seconds).toFixed(2)} times as long as ${b}.`;
console.log(`\n${ratio("sidecar", "off")} ${ratio("embed", "exiftool")}`);
