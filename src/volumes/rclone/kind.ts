import type { VolumeKind } from "../volume.js";
import { isRemote } from "./paths.js";

export const RCLONE: VolumeKind = {
  holds: isRemote,
  traits: {
    isMounted: false,
    isSlowToAsk: true,
    renameReplaces: false,
    special: "a link, an online document or an oddly named file that rclone cannot fetch",
    longestPath: Infinity,
  },
  load: () => import("./driver.js"),
};
