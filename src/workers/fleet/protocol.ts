// A planner adds batches to the BullMQ queue of the workers that can see their files. The answer comes back on a list of
// the planner's own, so that no text or fingerprint stays in Redis.
import { createHash } from "node:crypto";
import { deserialize, serialize } from "node:v8";
import { isRecord } from "../../model/collections.js";
import { packageVersion } from "../../volumes/package-version.js";

export const PREFIX = "refinery";
/** Raise the number when a message changes. Readings change with the package. */
export const VERSION = `${packageVersion()}/2`;
export const HEARTBEAT_MS = 1000;
/** A worker that has been silent this long is taken for dead. */
export const SILENCE_MS = 5000;

/** What a worker says of itself. Its `roots` are paths as the planner has them. */
export interface Offer {
  version: string;
  roots: string[];
  threads: number;
}

/** A file as the planner sees it, so that a worker with other files under the same names declines. */
export type Seen = [size: number, mtimeMs: number];

export interface Order {
  id: string;
  replyTo: string;
  /** The name of a job. No address is sent: a worker runs only the jobs on its own list. */
  name: string;
  jobs: { input: unknown; seen: Seen[] }[];
}

export type Outcome = { output: unknown } | { declined: string };

export interface Reply {
  id: string;
  outcomes: Outcome[];
}

/** Workers with the same roots share a queue. */
export const queueOf = ({ version, roots }: Offer): string =>
  createHash("sha256")
    .update(JSON.stringify([version, roots.toSorted()]))
    .digest("hex")
    .slice(0, 16);

// JSON would lose typed arrays, and the bytes of names that are not UTF-8.
export const pack = (message: Order | Reply): string => serialize(message).toString("base64");
export const unpack = (text: string): unknown => deserialize(Buffer.from(text, "base64"));

/** A job's input with each of its paths changed. An input is a list of paths, or has `path` or `paths`. */
export function mapPaths(input: unknown, change: (path: string) => string): unknown {
  const each = (paths: unknown): string[] => (Array.isArray(paths) ? paths : []).map((path) => change(String(path)));
  if (!isRecord(input)) return each(input);
  return {
    ...input,
    ...("path" in input && { path: change(String(input.path)) }),
    ...("paths" in input && { paths: each(input.paths) }),
  };
}

export function pathsIn(input: unknown): string[] {
  const paths: string[] = [];
  mapPaths(input, (path) => (paths.push(path), path));
  return paths;
}
