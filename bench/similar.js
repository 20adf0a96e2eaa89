// Fingerprints 12-megapixel JPEGs with `refinery dupes --similar` and with Python's imagehash, and times matching.
// Usage: node bench/similar.js [PHOTOS]
import assert from "node:assert/strict";
import fs from "node:fs";
import { basename, join } from "node:path";
import { groupAroundKeepers } from "../dist/duplicates/similar/compare/grouping.js";
import { clustersOf, shortlistPictures } from "../dist/duplicates/similar/compare/shortlist.js";
import { USUAL_STRICTNESS } from "../dist/model/config.js";
import { describeMachine, inTurn, measure, refinery, requirePrograms } from "./measure.js";
import { COPY, largePhotos } from "./photos.js";

const count = Number(process.argv[2] ?? 100);
const photos = count > 0 && (await largePhotos(count));

function checked(result, groups) {
  assert.deepEqual(
    groups.map((files) => files.map((path) => basename(path)).sort()),
    [["0.jpg", COPY]],
  );
  return result;
}

function dupes(...flags) {
  const result = measure([...refinery, "dupes", "--similar", "--no-cache", "--json", ...flags, photos]);
  return checked(
    result,
    JSON.parse(result.stdout).groups.map(({ files }) => files),
  );
}

const IMAGEHASH = `
import glob, itertools, json, sys
import imagehash
from PIL import Image
hashes = {path: imagehash.phash(Image.open(path)) for path in glob.glob(sys.argv[1] + "/*")}
print(json.dumps([pair for pair in itertools.combinations(hashes, 2) if hashes[pair[0]] - hashes[pair[1]] <= 4]))`;

function imagehash() {
  const result = measure(["python3", "-c", IMAGEHASH, photos]);
  return checked(result, JSON.parse(result.stdout));
}

/** Fingerprints with the statistics of photos: any exposure and contrast, and less variation at each finer scale. */
function makeFingerprints(size) {
  const noise = (amount) => amount * (Math.random() + Math.random() - 1);
  const fingerprints = [];
  const fingerprintOf = (work, values) => {
    const thumbnail = Buffer.from(Uint8ClampedArray.from(values).buffer).toString("base64");
    return { work, width: 4000, height: 3000, quality: 90, thumbnails: [thumbnail] };
  };
  for (let work = 0; fingerprints.length < size; work++) {
    const contrast = 30 + 50 * Math.random();
    const values = new Array(256).fill(115 + noise(70));
    for (const side of [2, 4, 8, 16]) {
      const layer = Array.from({ length: side * side }, () => noise(contrast / Math.sqrt(side / 2)));
      for (let at = 0; at < 256; at++)
        values[at] += layer[(((at >> 4) * side) >> 4) * side + (((at & 15) * side) >> 4)];
    }
    values.push(124 + noise(15), 132 + noise(15));
    fingerprints.push(fingerprintOf(work, values));
    if (work % 9 === 0)
      fingerprints.push(
        fingerprintOf(
          work,
          values.map((value) => value + noise(3)),
        ),
      );
  }
  return fingerprints.slice(0, size);
}

/** All that lies between fingerprints and groups, but for the comparison of pixels, which is counted. */
async function match(fingerprints) {
  const started = performance.now();
  let comparisons = 0;
  const clusters = clustersOf(shortlistPictures(fingerprints, USUAL_STRICTNESS))
    .map((indexes) => indexes.map((index) => fingerprints[index]))
    .map((files) => ({ files, shortlist: shortlistPictures(files, USUAL_STRICTNESS) }));
  const groups = await groupAroundKeepers(clusters, async (pairs) => {
    comparisons += pairs.length;
    return pairs.map(([a, b]) => a.work === b.work);
  });
  const seconds = (performance.now() - started) / 1000;
  assert.equal(groups.size, fingerprints.length - new Set(fingerprints.map(({ work }) => work)).size);
  return { seconds, comparisons };
}

const rounded = (value) => Number(value.toFixed(2));

async function timeMatching() {
  const sets = [10_000, 100_000].map(makeFingerprints);
  const runs = sets.map(() => []);
  for (let round = 0; round < 5; round++)
    for (const [at, fingerprints] of sets.entries()) runs[at].push(await match(fingerprints));
  const medians = runs.map((all) => all.sort((a, b) => a.seconds - b.seconds)[2]);
  console.log("Matching made-up fingerprints, of which a tenth are copies; median of five.");
  console.table(
    medians.map(({ seconds, comparisons }, at) => ({
      fingerprints: sets[at].length,
      seconds: rounded(seconds),
      "times as long": rounded(seconds / medians[0].seconds),
      "pairs left to compare": comparisons,
    })),
  );
}

async function timeFingerprints() {
  requirePrograms({ python3: "conda-forge's package `imagehash`" });
  const results = inTurn({
    "imagehash.phash": imagehash,
    "refinery dupes --similar": dupes,
    "the same, one thread": () => dupes("--workers", "1"),
  });
  const megabytes = rounded(fs.statSync(join(photos, "0.jpg")).size / 1e6);
  console.log(`${count} JPEGs of 12 megapixels and about ${megabytes} MB; whole processes, median of three.`);
  const [peer] = Object.values(results);
  const row = ({ seconds, cpuSeconds, megabytes }) => ({
    seconds: rounded(seconds),
    "CPU seconds": rounded(cpuSeconds),
    MB: Math.round(megabytes),
    "times as fast": rounded(peer.seconds / seconds),
  });
  console.table(Object.fromEntries(Object.entries(results).map(([name, result]) => [name, row(result)])));
}

console.log(`${describeMachine()}.`);
await timeMatching();
if (count > 0) await timeFingerprints();
