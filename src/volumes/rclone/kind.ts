import type { VolumeKind } from "../volume.js";
import { isRemote } from "./paths.js";

export const RCLONE: VolumeKind = {
  holds: isRemote,
  traits: { isMounted: false, isSlowToAsk: true, renameReplaces: false, longestPath: Infinity },
  load: () => import("./driver.js"),
};
