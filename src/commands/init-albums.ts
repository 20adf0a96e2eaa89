import { inspectVolume } from "../volumes/local/abilities.js";
import type { Preset } from "./presets.js";

const ALBUMS = /^ +- \{ each: album, .*as: symlink \}.*/;

/** A preset's lines, with albums in a form that this user can make in each of the targets. */
export function withWorkingAlbums({ lines, packHasAlbums }: Preset, targets: readonly string[]): string[] {
  if (!packHasAlbums && !lines.some((line) => ALBUMS.test(line))) return lines;
  const volumes = targets.map((target) => inspectVolume(target, true));
  if (volumes.every(({ symlinks }) => symlinks)) return lines;
  const form = volumes.every(({ hardlinks }) => hardlinks) ? "hardlink" : "copy";
  const view = `  - { each: album, layout: "Albums/{{album}}/{{name}}", as: ${form} } # symlinks cannot be made there`;
  return packHasAlbums ? [...lines, "views:", view] : lines.map((line) => (ALBUMS.test(line) ? view : line));
}
