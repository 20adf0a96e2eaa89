import type { Box, VideoFingerprint } from "../../../formats/fingerprints/fingerprint.js";

const WHOLE: Box = { left: 0, top: 0, width: 1, height: 1 };
/** Encoders round each side to 2, 4 or 16 pixels. */
const SHAPE_TOLERANCE = 0.025;
/** A cell takes in at least this many pixels across of the smaller video, so that it averages out compression. */
const CELL_PIXELS = 5;
const MOST_CELLS = 96 * 54;
/** Frames are placed at this many times the final size, so that rounding moves them by a small part of a cell. */
const FINENESS = 8;

/** One way to lay two videos over each other: a grid of cells, and for each video the filters that fill it. */
export interface Framing {
  width: number;
  height: number;
  filters: [string[], string[]];
  /** The part of each that the other shows too. */
  parts: [Box, Box];
}

const centred = (width: number, height: number): Box => ({
  left: (1 - width) / 2,
  top: (1 - height) / 2,
  width,
  height,
});
const shapeOf = (video: VideoFingerprint, box: Box): number => (video.width * box.width) / (video.height * box.height);
const isSameShape = (a: number, b: number): boolean => Math.abs(Math.log(a / b)) <= SHAPE_TOLERANCE;

/** The part of `video` that has this shape, if all the rest is black bars. */
function partWithShape(video: VideoFingerprint, shape: number): Box | undefined {
  const ratio = shapeOf(video, WHOLE) / shape;
  const part = centred(Math.min(1, 1 / ratio), Math.min(1, ratio));
  const { width, height } = video.content;
  return width <= part.width + SHAPE_TOLERANCE && height <= part.height + SHAPE_TOLERANCE ? part : undefined;
}

/** Pairs of parts that may show the same picture. Bars are hard to see in dark footage, so shapes are trusted first. */
function matchingParts(a: VideoFingerprint, b: VideoFingerprint): [Box, Box][] {
  const [shapeA, shapeB] = [shapeOf(a, WHOLE), shapeOf(b, WHOLE)];
  const [inA, inB] = [partWithShape(a, shapeB), partWithShape(b, shapeA)];
  const hasSameBars =
    Math.abs(a.content.width - b.content.width) + Math.abs(a.content.height - b.content.height) < 2 * SHAPE_TOLERANCE;
  const isSame = isSameShape(shapeA, shapeB);
  const parts: [Box, Box][] = [];
  if (isSame) parts.push([WHOLE, WHOLE]);
  if (inA && !(isSame && hasSameBars)) parts.push([inA, WHOLE]);
  if (inB && !(isSame && hasSameBars)) parts.push([WHOLE, inB]);
  if (!hasSameBars && isSameShape(shapeOf(a, a.content), shapeOf(b, b.content))) parts.push([a.content, b.content]);
  // Some containers cannot say that pixels are not square, and then the whole frame is stretched.
  if (!isSame && hasSameBars && Math.abs(Math.log(shapeA / shapeB)) < Math.log(1.5)) parts.push([WHOLE, WHOLE]);
  return parts;
}

/** Bars are added to the video that lacks them, not cut from the other, so that subtitles in a bar still count. */
function framingOf(videos: [VideoFingerprint, VideoFingerprint], parts: [Box, Box]): Framing {
  const across = Math.min(parts[0].width, parts[1].width);
  const down = Math.min(parts[0].height, parts[1].height);
  const pixelsAcross = Math.min(videos[0].width * parts[0].width, videos[1].width * parts[1].width) / across;
  const pixelsDown = Math.min(videos[0].height * parts[0].height, videos[1].height * parts[1].height) / down;
  const cell = Math.max(CELL_PIXELS, Math.sqrt((pixelsAcross * pixelsDown) / MOST_CELLS));
  const [width, height] = [Math.max(8, Math.round(pixelsAcross / cell)), Math.max(8, Math.round(pixelsDown / cell))];

  const shrink = (w: number, h: number): string[] => [`scale=${w}:${h}:flags=area:out_range=tv`, "format=yuv444p"];
  const filtersFor = (part: Box): string[] => {
    const [fineWidth, fineHeight] = [width * FINENESS, height * FINENESS];
    const inner = (side: number, share: number): number => side - 2 * Math.round((side * (1 - share)) / 2);
    const [w, h] = [inner(fineWidth, across / part.width), inner(fineHeight, down / part.height)];
    if (w === fineWidth && h === fineHeight) return shrink(width, height);
    return [...shrink(w, h), `pad=${fineWidth}:${fineHeight}:(ow-iw)/2:(oh-ih)/2`, ...shrink(width, height)];
  };
  return { width, height, filters: [filtersFor(parts[0]), filtersFor(parts[1])], parts };
}

/** The ways in which two videos may be one picture in different frames, the likeliest first. */
export function framingsOf(a: VideoFingerprint, b: VideoFingerprint): Framing[] {
  const framings = matchingParts(a, b).map((parts) => framingOf([a, b], parts));
  return [...new Map(framings.map((framing) => [JSON.stringify(framing), framing])).values()];
}
