import { isRemote } from "../../model/paths.js";
import type { RemoteVolumes } from "./volumes.js";

let loaded: RemoteVolumes | undefined;

/** The engine calls it once a remote is named. No other code for remotes is loaded before that. */
export function useRemotes(volumes: RemoteVolumes): void {
  loaded = volumes;
}

/** What answers for `path`, if that lies on a remote. */
export function remoteFor(path: string): RemoteVolumes | undefined {
  if (!isRemote(path)) return undefined;
  if (!loaded) throw new Error(`The remote of ${path} has not been opened.`);
  return loaded;
}
