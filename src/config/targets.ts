import { asList } from "../model/collections.js";
import type { Target } from "../model/config.js";
import { isWithin } from "../model/paths.js";
import type { Found } from "./layers.js";
import { hasHost, remoteTarget } from "./remote-targets.js";
import type { WrittenTarget } from "./written.js";

export function compileTarget(found: Found<WrittenTarget> | undefined): Target | undefined {
  if (!found) return undefined;
  const paths: string[] = [];
  for (const [index, written] of asList(found.value).entries()) {
    if (written === undefined) continue;
    const spot = Array.isArray(found.value) ? found.spot.below(index) : found.spot;
    const path =
      typeof written === "string" && !hasHost(spot.expand(written)) ? spot.path(written) : remoteTarget(written, spot);
    if (paths.some((other) => isWithin(path, other) || isWithin(other, path)))
      spot.mistake("The folders of a pool must differ, and none may lie inside another.");
    paths.push(path);
  }
  return paths;
}
