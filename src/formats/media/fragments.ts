import { boxAt, boxesOf, wordOf } from "./boxes.js";
import type { Region } from "./region.js";

const hasFlag = (box: Region, flag: number): number => ((box.big(0, 4) & flag) === 0 ? 0 : 1);

/** The ticks in one run of samples. Flags say which of the optional fields are there. */
function ticksIn(run: Region, usual: number): number {
  const samples = run.big(4, 4);
  if (!hasFlag(run, 0x100)) return samples * usual;
  const start = 8 + 4 * (hasFlag(run, 0x1) + hasFlag(run, 0x4));
  const step = 4 * (1 + hasFlag(run, 0x200) + hasFlag(run, 0x400) + hasFlag(run, 0x800));
  let ticks = 0;
  for (let sample = 0; sample < samples; sample++) ticks += run.big(start + sample * step, 4);
  return ticks;
}

/** Screen recorders write a movie in fragments, and leave its length out of the header. It is where the last one ends. */
export function fragmentedDuration(file: Region, movie: Region, track: Region): number | undefined {
  const [trackHeader, mediaHeader] = [boxAt(track, "tkhd"), boxAt(track, "mdia", "mdhd")];
  if (!trackHeader || !mediaHeader) return undefined;
  const id = trackHeader.big(4 + 2 * wordOf(trackHeader), 4);
  const defaults = boxesOf(boxAt(movie, "mvex"), "trex").find((box) => box.big(4, 4) === id);
  const fragments = boxesOf(file, "moof");
  const startOf = (part: Region | undefined): number => {
    const time = boxAt(part, "tfdt");
    return time ? time.big(4, wordOf(time)) : NaN;
  };
  const partsIn = (some: Region[]): Region[] =>
    some.flatMap((fragment) => boxesOf(fragment, "traf")).filter((part) => boxAt(part, "tfhd")?.big(4, 4) === id);
  // A fragment may hold only the sound.
  const last = partsIn(fragments.slice(-4)).at(-1);
  const header = boxAt(last, "tfhd");
  if (!header) return undefined;
  const usualAt = 8 + 8 * hasFlag(header, 0x1) + 4 * hasFlag(header, 0x2);
  const usual = hasFlag(header, 0x8) ? header.big(usualAt, 4) : (defaults?.big(12, 4) ?? 0);
  const end = boxesOf(last, "trun").reduce((ticks, run) => ticks + ticksIn(run, usual), startOf(last));
  // Where the header itself holds the first samples, the fragments count on from them.
  const isAllInFragments = mediaHeader.big(8 + 2 * wordOf(mediaHeader), wordOf(mediaHeader)) === 0;
  const start = isAllInFragments ? startOf(partsIn(fragments.slice(0, 4))[0]) : 0;
  return (end - start) / mediaHeader.big(4 + 2 * wordOf(mediaHeader), 4);
}
