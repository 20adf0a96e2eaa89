import type { Picture } from "../../../formats/decoders/pictures.js";
import {
  detailAdvantage,
  hasFinerPatterns,
  LEAST_STRENGTH,
  strengthAdvantage,
} from "../../../formats/fingerprints/blocks.js";
import type { Lead } from "../../../formats/fingerprints/fingerprint.js";
import { leadBy, leadBySize, type Leads } from "./difference.js";
import { overlay, type Overlay } from "./overlay.js";
import { type Rounding, roundingOf } from "./rounding.js";

/** Pictures that are closer than this many levels have the same pixels, or the same but for a decoder's rounding. */
const [SAME, DECODED] = [0.02, 0.5];
const CROWDED = 1.1;
const FEW_MISSED = 0.07;

interface Side extends Overlay {
  picture: Picture;
  rounding: Rounding | undefined;
}

function isLossless({ picture: { metadata, bytes } }: Side): boolean {
  return metadata.format === "webp" ? bytes.subarray(0, 4096).includes("VP8L") : /^(png|tiff)$/.test(metadata.format);
}

const isCrowded = ({ rounding }: Side): boolean => rounding !== undefined && rounding.crowding > CROWDED;
const isRoundedOther = ({ rounding }: Side): boolean => rounding !== undefined && rounding.missed < FEW_MISSED;

/** Whether one JPEG was saved again with finer steps. Two sets of steps can fit by chance, so it asks for much. */
function wasResaved(coarser: Rounding, finer: Rounding): boolean {
  return coarser.meanStep > 1.25 * finer.meanStep && coarser.crowding > 2 * CROWDED && finer.missed < FEW_MISSED;
}

/** What speaks for `a` being the better of two pictures of one size. */
function proofFor(a: Side, b: Side): Lead | undefined {
  // No codec that loses detail hits the pixels of a lossless file by chance.
  if (!isLossless(a) && isLossless(b) && a.distance < DECODED && (!a.rounding || isCrowded(a))) return "origin";
  if (a.rounding && b.rounding) {
    const coarseness = a.rounding.meanStep / b.rounding.meanStep;
    if (coarseness > 1) return wasResaved(a.rounding, b.rounding) ? "origin" : undefined;
    return coarseness < 1 && !wasResaved(b.rounding, a.rounding) ? "detail" : undefined;
  }
  if (isCrowded(a)) return "origin";
  return isRoundedOther(b) && !isCrowded(b) ? "detail" : undefined;
}

function leadAtOneSize(a: Side, b: Side): Leads {
  if (a.distance < SAME && isLossless(a) === isLossless(b)) return {};
  const [leads, trails] = [proofFor(a, b), proofFor(b, a)];
  if (leads ?? trails) return leads ? { leads } : { trails };
  const advantage = strengthAdvantage(a.onGrid.own, a.onGrid.other);
  const isClear = a.distance >= DECODED && Math.abs(advantage) > LEAST_STRENGTH;
  return isClear ? leadBy("detail", advantage) : leadBySize(a.picture.bytes.length, b.picture.bytes.length);
}

/** An enlarged copy is softer than the best that can be made of its source, and has no finer patterns. */
const ENLARGED = { advantage: -0.1, missed: 0.33 };

/** The lead of the smaller picture, if the larger is only an enlarged copy. If in doubt, it is not. */
function leadOfSmaller(small: Side, large: Side, scale: number): Lead | undefined {
  if (isCrowded(small)) return "origin";
  if (isRoundedOther(small) || isCrowded(large)) return undefined;
  if (hasFinerPatterns(large.onGrid.own, large.onGrid.other, scale) && large.distance > DECODED) return undefined;
  const isSofter =
    detailAdvantage(large.offGrid.own, large.offGrid.other) < ENLARGED.advantage &&
    (large.rounding?.missed ?? 0) < ENLARGED.missed;
  return isSofter || isRoundedOther(large) || (large.distance < DECODED && large.distance < small.distance)
    ? "size"
    : undefined;
}

/** Which of two similar pictures is the better one. The second matches the first after so many quarter turns. */
export async function leadOfPictures(first: Picture, second: Picture, turns: number): Promise<Leads> {
  const scale = Math.sqrt((first.width * first.height) / (second.width * second.height));
  const areJpegs = [first, second].every(({ metadata }) => metadata.format === "jpeg");
  const sideOf = async (picture: Picture, other: Picture, by: number): Promise<Side> => {
    const laid = await overlay(picture, other, by);
    return { ...laid, picture, rounding: roundingOf(picture, laid.onGrid, scale !== 1 || !areJpegs) };
  };
  const [a, b] = [await sideOf(first, second, turns), await sideOf(second, first, (4 - turns) % 4)];
  if (scale === 1) return leadAtOneSize(a, b);
  const lead = scale < 1 ? leadOfSmaller(a, b, scale) : leadOfSmaller(b, a, 1 / scale);
  return lead ? leadBy(lead, 1 - scale) : leadBy("detail", scale - 1);
}
