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

export function secondsIn({ started, ended = performance.now() }: Phase): number {
  return (ended - started) / 1000;
}

export function describeProgress(phase: Phase): string {
  const { name, total, done } = phase;
  const seconds = secondsIn(phase);
  if (effort(done) === 0 && !total) return name;
  const parts = total
    ? [
        `${formatCount(done.files)} of ${counted(total.files, "file")}`,
        `${formatSize(done.bytes)} of ${formatSize(total.bytes)}`,
      ]
    : [counted(done.files, "file"), formatSize(done.bytes)];
  if (seconds > 0.5 && effort(done) > 0) {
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
  const amount = done.files === 0 ? "" : `${counted(done.files, "file")}, ${formatSize(done.bytes)} in `;
  return `${name}: ${amount}${formatSeconds(secondsIn(phase))}`;
}
