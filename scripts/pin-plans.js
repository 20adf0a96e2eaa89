// Writes the fixtures of test/planner/pinned.slow.test.js from a built checkout. Presets need REFINERY_SHARED.
//
//   node scripts/pin-plans.js CHECKOUT [CASE...]    the released plans; CHECKOUT is commit 87d0ead
//   node scripts/pin-plans.js --corrected .         the plans of the cases in test/planner/pinned/corrections.js
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import sharp from "sharp";
import { CASES, copySamples, playCase, playPreset, PRESETS } from "../test/planner/pinned/cases.js";
import { CORRECTIONS } from "../test/planner/pinned/corrections.js";
import { diceOf, FIXTURES } from "../test/planner/pinned/trees.js";
import { removeTree } from "../test/support/sandbox.js";

process.env.TZ = "UTC";

const { values, positionals } = parseArgs({ options: { corrected: { type: "boolean" } }, allowPositionals: true });
const [checkout, ...chosen] = positionals;
if (checkout === undefined) throw new Error("Usage: node scripts/pin-plans.js [--corrected] CHECKOUT [CASE...]");
const library = await import(pathToFileURL(resolve(checkout, "dist/index.js")).href);
const folder = join(FIXTURES, values.corrected ? "corrected" : "released");
const isWanted = (name) => (chosen.length === 0 || chosen.includes(name)) && (!values.corrected || name in CORRECTIONS);

/** Two pictures, each saved in four ways. */
async function makePictures(pictures) {
  fs.mkdirSync(pictures, { recursive: true });
  for (const number of [0, 1]) {
    const dice = diceOf(`picture ${number}`);
    const pixels = Buffer.from(Array.from({ length: 8 * 6 * 3 }, () => dice.below(256)));
    const sized = (width) => sharp(pixels, { raw: { width: 8, height: 6, channels: 3 } }).resize(width);
    const large = await sized(192).png().toBuffer();
    const saved = {
      "large.jpg": sharp(large).jpeg({ quality: 85 }),
      "dated.jpg": sharp(large)
        .resize(160)
        .withExif({ IFD2: { DateTimeOriginal: "2018:07:08 09:10:11" } }),
      "small.jpg": sharp(large).resize(128),
      "small.webp": sharp(large).resize(128).webp({ quality: 90 }),
    };
    for (const [name, image] of Object.entries(saved)) await image.toFile(join(pictures, `${number}-${name}`));
  }
}

async function inScratchFolder(work) {
  const root = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), "refinery-pin-")));
  try {
    await work(root);
  } finally {
    removeTree(root);
  }
}

function save(name, text) {
  fs.mkdirSync(folder, { recursive: true });
  fs.writeFileSync(join(folder, `${name}.txt`), text);
}

if (!fs.existsSync(join(FIXTURES, "pictures"))) await makePictures(join(FIXTURES, "pictures"));
for (const each of CASES.filter(({ name }) => isWanted(name)))
  await inScratchFolder(async (root) => save(each.name, await playCase(library, each, root)));

const presets = Object.keys(PRESETS).filter((preset) => isWanted(`preset-${preset}`));
if (presets.length > 0) {
  if (process.env.REFINERY_SHARED === undefined) throw new Error("The presets need REFINERY_SHARED.");
  await inScratchFolder(async (root) => {
    copySamples(join(process.env.REFINERY_SHARED, "samples"), root);
    for (const preset of presets) save(`preset-${preset}`, await playPreset(library, preset, root));
  });
}
