import type { Traits } from "../volume.js";
import { SYSTEM } from "./system.js";

export const LOCAL_TRAITS: Traits = {
  isMounted: true,
  isSlowToAsk: false,
  renameReplaces: true,
  special: "a FIFO, socket or device",
  claimsWithFile: SYSTEM === "windows",
  syncsFolders: SYSTEM !== "windows",
  longestPath: { linux: 4095, windows: 32_000, macos: 1023, other: 1023 }[SYSTEM],
  notCarried: {
    windows: "creation time, hidden flag, access rights and most streams",
    macos: "locked and hidden flags and access lists",
    linux: undefined,
    other: undefined,
  }[SYSTEM],
};
