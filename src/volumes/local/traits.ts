import type { Traits } from "../volume.js";

export const LOCAL_TRAITS: Traits = {
  isMounted: true,
  isSlowToAsk: false,
  renameReplaces: true,
  longestPath: process.platform === "linux" ? 4095 : 1023,
};
