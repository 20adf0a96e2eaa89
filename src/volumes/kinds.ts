import { LOCAL_TRAITS } from "./local/traits.js";
import { RCLONE } from "./rclone/kind.js";
import type { Traits, VolumeKind } from "./volume.js";

/** A path that none of these holds lies on this computer. */
export const VOLUME_KINDS: readonly VolumeKind[] = [RCLONE];

export function volumeKindOf(path: string): VolumeKind | undefined {
  for (const kind of VOLUME_KINDS) if (kind.holds(path)) return kind;
  return undefined;
}

/** The traits of the volume that holds `path`. It need not be open, and is not asked. */
export function traitsAt(path: string): Traits {
  return volumeKindOf(path)?.traits ?? LOCAL_TRAITS;
}

/** What `byKind` has for the kind of `path`, or `undefined` for a local path. */
export function forKindOf<Value>(path: string, byKind: ReadonlyMap<VolumeKind, Value>): Value | undefined {
  const kind = volumeKindOf(path);
  if (kind && !byKind.has(kind)) throw new Error(`The volume of ${path} has not been opened.`);
  return kind && byKind.get(kind);
}
