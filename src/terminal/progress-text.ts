import type { Amount } from "../model/progress.js";
import { counted, formatCount, formatSeconds, formatSize } from "../model/quantities.js";

/** One phase of the work, and how far it has come. */
export interface Phase {
  name: string;
  total: Amount | undefined;
  done: Amount;
  started: number;
  ended?: number;
}

/** Handling one file takes about as long as this many bytes do. */
const BYTES_PER_FILE = 100_000;
const effort = ({ files, bytes }: Amount): number => files * BYTES_PER_FILE + bytes;

/** A phase starts slowly, with its threads and its first batch. Until it is past one of these, its speed says nothing. */
const [LEAST_SHARE, LONGEST_START_SECONDS] = [0.1, 10];

export function secondsIn({ started, ended = performance.now() }: Phase): number {
  return (ended - started) / 1000;
}

export function describeProgress(phase: Phase): string {
  const { name, total, done } = phase;
  const seconds = secondsIn(phase);
  if (effort(done) === 0 && !total) return name;
  const parts = total
    ? [`${formatCount(done.files)} of ${counted(total.files, "file")}`]
    : [counted(done.files, "file")];
  if ((total ?? done).bytes > 0) parts.push(formatSize(done.bytes) + (total ? ` of ${formatSize(total.bytes)}` : ""));
  const isUnderWay = !total || effort(done) >= LEAST_SHARE * effort(total) || seconds > LONGEST_START_SECONDS;
  if (seconds > 0.5 && effort(done) > 0 && isUnderWay) {
    const isByBytes = total !== undefined && total.bytes > total.files * BYTES_PER_FILE;
    parts.push(
      isByBytes ? `${formatSize(done.bytes / seconds)}/s` : `${formatCount(Math.round(done.files / seconds))} files/s`,
    );
    if (total) parts.push(`${formatSeconds(Math.max(0, seconds * (effort(total) / effort(done) - 1)))} left`);
  }
  return `${name}: ${parts.join(", ")}`;
}

export function describeOutcome(phase: Phase): string {
  const { name, done } = phase;
  const size = done.bytes === 0 ? "" : `, ${formatSize(done.bytes)}`;
  const amount = done.files === 0 ? "" : `${counted(done.files, "file")}${size} in `;
  return `${name}: ${amount}${formatSeconds(secondsIn(phase))}`;
}
