import { IS_WINDOWS } from "../../model/system-paths.js";

export type System = "linux" | "macos" | "windows" | "other";

export const SYSTEM: System = IS_WINDOWS
  ? "windows"
  : process.platform === "darwin"
    ? "macos"
    : process.platform === "linux"
      ? "linux"
      : "other";
