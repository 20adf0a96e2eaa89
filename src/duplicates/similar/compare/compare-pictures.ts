import { applyProfile, openPicture, type Picture, type Pixels } from "../../../formats/decoders/pictures.js";
import { extrasOfPicture } from "../../../formats/fingerprints/picture-extras.js";
import { type Planes, planesOf, turn } from "../../../formats/fingerprints/planes.js";
import { shotTimeOf } from "../../../formats/media/exif.js";
import { MOST_THRESHOLD } from "../../../model/config.js";
import { type Comparison, UNLIKE } from "./difference.js";
import { leadOfPictures } from "./picture-detail.js";
import { pictureDifference } from "./picture-difference.js";

/** Pictures are compared at the size of the smaller one, up to this many pixels. */
const MOST_PIXELS = 1200 * 900;
/** Pixels along the side of a cell. */
const CELL = 2;
/** Capture times further apart than this may be one time, set right later or moved to another zone. */
const BURST_MS = 10 * 60_000;

/** From a tripod, two shots can differ by no more than noise. Then only the camera's clock tells them apart. */
function areTwoShots(a: Picture, b: Picture): boolean {
  if (!a.metadata.exif || !b.metadata.exif) return false;
  const [one, other] = [shotTimeOf(a.metadata.exif), shotTimeOf(b.metadata.exif)];
  if (!one || !other) return false;
  if (one.time !== other.time) return Math.abs(one.time - other.time) < BURST_MS;
  return one.fraction !== undefined && other.fraction !== undefined && Math.abs(one.fraction - other.fraction) > 0.01;
}

/** The size at which to compare, as `a` stands. */
function commonSize(a: Picture, b: Picture, turns: number): [number, number] {
  const width = Math.min(a.width, turns % 2 === 0 ? b.width : b.height);
  const height = Math.min(a.height, turns % 2 === 0 ? b.height : b.width);
  const scale = Math.min(1, Math.sqrt(MOST_PIXELS / (width * height)));
  const inCells = (side: number): number => Math.max(1, Math.floor((side * scale) / CELL)) * CELL;
  return [inCells(width), inCells(height)];
}

async function differenceWhenTurned(a: Picture, b: Picture, turns: number): Promise<number> {
  const [width, height] = commonSize(a, b, turns);
  const measure = (one: Pixels, other: Pixels): number => {
    const turned = planesOf(other, CELL).map((plane) => turn(plane, turns)) as Planes;
    return pictureDifference(planesOf(one, CELL), turned, MOST_THRESHOLD);
  };
  const one = await a.pixels(width, height);
  const other = await (turns % 2 === 0 ? b.pixels(width, height) : b.pixels(height, width));
  const plain = measure(one, other);
  const hasSameProfile = a.profile && b.profile ? a.profile.equals(b.profile) : a.profile === b.profile;
  if (hasSameProfile) return plain;
  return Math.min(plain, measure(await applyProfile(one, a.profile), await applyProfile(other, b.profile)));
}

/** Compares two picture files under whichever of these quarter turns of the second suits them best. */
export async function comparePictures(first: Buffer, second: Buffer, turns: readonly number[]): Promise<Comparison> {
  const [a, b] = [await openPicture(first), await openPicture(second)];
  let best = { difference: UNLIKE, turns: 0 };
  for (const each of areTwoShots(a, b) ? [] : turns) {
    const difference = await differenceWhenTurned(a, b, each);
    if (difference < best.difference) best = { difference, turns: each };
    if (difference <= 1) break;
  }
  const { difference } = best;
  if (difference > MOST_THRESHOLD) return { difference };
  const extras: Comparison["extras"] = [await extrasOfPicture(a), await extrasOfPicture(b)];
  return { difference, extras, ...(await leadOfPictures(a, b, best.turns)) };
}
