import { createCipheriv, createHash } from "node:crypto";
import fs from "node:fs";
import { join } from "node:path";
import { benchFolder } from "./measure.js";

/** Sizes are spread evenly on a logarithmic scale. */
const SHAPES = {
  large: { files: 2_000, least: 300_000, most: 6_000_000 },
  small: { files: 100_000, least: 200, most: 30_000 },
  "five-thousand": { files: 5_000, least: 200, most: 30_000 },
  "ten-thousand": { files: 10_000, least: 200, most: 30_000 },
  tenth: { files: 100_000, least: 32, most: 2_000 },
  million: { files: 1_000_000, least: 32, most: 2_000 },
};
const ENDINGS = ["dat", "bin", "raw0", "log", "bak"];
const SHARE_OF_COPIES = 0.25;

/** Numbers from 0 to 1 that are the same on every run. */
export function seededRandom(seed) {
  let state = seed;
  return () => (state = (state * 48271) % 2147483647) / 2147483647;
}

/** Bytes that look random, and are the same for the same name. */
export function noise(name, size) {
  const key = createHash("sha256").update(String(name)).digest();
  return createCipheriv("aes-256-ctr", key, key.subarray(16)).update(Buffer.alloc(size));
}

function writeTree({ files, least, most }, folder) {
  const random = seededRandom(20260101);
  const contents = [];
  const copied = new Set();
  let [duplicates, bytes] = [0, 0];
  for (let number = 0; number < files; number++) {
    const earlier = random() < SHARE_OF_COPIES ? contents[Math.floor(random() * number)] : undefined;
    const content = earlier ?? { id: number, size: Math.floor(least * (most / least) ** random()) };
    contents.push(content);
    if (earlier) copied.add(earlier);
    duplicates += Number(earlier !== undefined);
    bytes += content.size;
    const parent = join(folder, `d${Math.floor(number / 5000)}/e${Math.floor(number / 100)}`);
    if (number % 100 === 0) fs.mkdirSync(parent, { recursive: true });
    const path = join(parent, `f${number}.${ENDINGS[content.id % ENDINGS.length]}`);
    fs.writeFileSync(path, noise(content.id, content.size));
    const modified = 1.4e9 + Math.floor(random() * 3e8);
    fs.utimesSync(path, modified, modified);
  }
  return { files, bytes, groups: copied.size, duplicates };
}

/** Runs `write` on an empty folder, unless an earlier run has. Gives the folder's path and what `write` gave. */
export function madeOnce(name, write) {
  const path = join(benchFolder, name);
  if (!fs.existsSync(`${path}.json`)) {
    console.error(`Making ${name}…`);
    fs.rmSync(path, { recursive: true, force: true });
    fs.mkdirSync(path, { recursive: true });
    fs.writeFileSync(`${path}.json`, JSON.stringify(write(path) ?? {}));
  }
  return { path, ...JSON.parse(fs.readFileSync(`${path}.json`, "utf8")) };
}

/** A tree of random files, a quarter of them copies of an earlier one, with the true counts. */
export function tree(name) {
  return madeOnce(name, (path) => writeTree(SHAPES[name], path));
}
