// Where each system keeps things, and how programs are installed on it.
import { homeFolder } from "../../model/home.js";
import { joinPath } from "../../model/paths.js";
import { innerPath } from "../../model/system-paths.js";
import { SYSTEM } from "./system.js";

const PACKAGES = {
  ffmpeg: { apt: "ffmpeg", dnf: "ffmpeg", brew: "ffmpeg", winget: "Gyan.FFmpeg" },
  rclone: { apt: "rclone", dnf: "rclone", brew: "rclone", winget: "Rclone.Rclone" },
  ssh: { apt: "openssh-client", dnf: "openssh-clients", brew: "openssh", winget: "Microsoft.OpenSSH.Preview" },
  perl: { apt: "perl", dnf: "perl", brew: "perl", winget: "StrawberryPerl.StrawberryPerl" },
  tesseract: { apt: "tesseract-ocr", dnf: "tesseract", brew: "tesseract", winget: "UB-Mannheim.TesseractOCR" },
  pdftoppm: { apt: "poppler-utils", dnf: "poppler-utils", brew: "poppler", winget: "oschwartz10612.Poppler" },
};

/** The commands that install a program, in words that follow "Install it with". */
export function installCommand(program: keyof typeof PACKAGES): string {
  const { apt, dnf, brew, winget } = PACKAGES[program];
  if (SYSTEM === "windows") return `\`winget install ${winget}\``;
  return SYSTEM === "macos" ? `\`brew install ${brew}\`` : `\`apt install ${apt}\` or \`dnf install ${dnf}\``;
}

/** Like `installCommand`, for one of Tesseract's languages. */
export function installLanguageCommand(language: string): string {
  if (SYSTEM === "windows") return "Tesseract's installer";
  const name = language.toLowerCase().replace("_", "-");
  return SYSTEM === "macos" ? "`brew install tesseract-lang`" : `\`apt install tesseract-ocr-${name}\``;
}

const LINUX_FOLDERS = { videos: "~/Videos", oldDisk: "/mnt/old", disks: ["/mnt/a", "/mnt/b"] };

/** The folders that `init` suggests, as a config holds them. */
export const USUAL_FOLDERS = {
  linux: LINUX_FOLDERS,
  other: LINUX_FOLDERS,
  macos: { videos: "~/Movies", oldDisk: "/Volumes/Old", disks: ["/Volumes/A", "/Volumes/B"] },
  windows: { videos: "~/Videos", oldDisk: "E:/", disks: ["F:", "G:"] },
}[SYSTEM];

/** What a file manager leaves in folders, under names that do not start with a dot. Windows hides these by a flag. */
export const UNDOTTED_LITTER = ["Thumbs.db", "ehthumbs.db", "desktop.ini"];

export const HOW_TO_DOWNLOAD =
  SYSTEM === "windows"
    ? 'To bring them in, choose "Always keep on this device" or "Make available offline" for their folder in Explorer.'
    : 'To bring them in, choose "Download Now" or "Make available offline" for their folder in the Finder.';

/** Where the times of the objects in buckets are kept. */
export function objectTimesFolder(): string | undefined {
  const caches = systemCacheFolder();
  return caches && joinPath(caches, "refinery/object-times");
}

/** The folder of all programs' caches. A user with no home may have none. */
export function systemCacheFolder(): string | undefined {
  const { XDG_CACHE_HOME = "", LOCALAPPDATA = "" } = process.env;
  const chosen = innerPath(XDG_CACHE_HOME || (SYSTEM === "windows" ? LOCALAPPDATA : ""));
  if (chosen.startsWith("/")) return chosen;
  const home = homeFolder();
  return home && joinPath(home, SYSTEM === "macos" ? "Library/Caches" : ".cache");
}
