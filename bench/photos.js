import fs from "node:fs";
import { join } from "node:path";
import sharp from "sharp";
import { scene } from "../test/support/scenes.js";
import { benchFolder } from "./measure.js";

const [WIDTH, HEIGHT] = [4000, 3000];
/** A small copy of the first photo, which each tool must find. It is made last. */
export const COPY = "copy.jpg";

/** A folder of JPEGs. Grain makes each about as large as a phone's, which is what decoding takes its time from. */
export async function largePhotos(count) {
  const photos = join(benchFolder, `similar-${count}`);
  if (fs.existsSync(join(photos, COPY))) return photos;
  fs.mkdirSync(photos, { recursive: true });
  const raw = { width: WIDTH, height: HEIGHT, channels: 1 };
  const grain = Buffer.alloc(WIDTH * HEIGHT).map(() => 128 + 14 * (Math.random() - Math.random()));
  for (let index = 0; index < count; index++) {
    await sharp(await scene(index))
      .resize(WIDTH, HEIGHT, { kernel: "nearest" })
      .composite([{ input: grain, raw, blend: "overlay" }])
      .jpeg({ quality: 92, optimiseCoding: false })
      .toFile(join(photos, `${index}.jpg`));
  }
  await sharp(join(photos, "0.jpg")).resize(800).toFile(join(photos, COPY));
  return photos;
}
