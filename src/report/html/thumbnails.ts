import { createHash } from "node:crypto";
import { join } from "node:path/posix";
import { makePreviews, type WantedPreview } from "../../engine/review/previews.js";
import type { Session } from "../../engine/session.js";
import { addTo, groupBy } from "../../model/collections.js";
import { parentOf } from "../../model/paths.js";
import { formatCount } from "../../model/quantities.js";
import { markBroken, type Review, type ReviewedFile } from "../../engine/review/reviewed.js";
import { existsSync } from "../../volumes/local/fs.js";
import { writeWhole } from "../destination.js";
import { isShot, placeOf } from "../overview.js";

/** The first file of each folder, then the second of each, and so on, so that a limit leaves no folder bare. */
function acrossFolders(files: readonly ReviewedFile[]): ReviewedFile[] {
  const rounds = new Map<number, ReviewedFile[]>();
  for (const inFolder of groupBy(files, (file) => parentOf(placeOf(file))).values())
    for (const [round, file] of inFolder.entries()) addTo(rounds, round, file);
  return [...rounds.values()].flat();
}

/** Duplicates are judged by eye, so they get up to half of all thumbnails before the others get any. */
function mostWantedFirst({ files, groups }: Review, most: number): ReviewedFile[] {
  const duplicates = groups.flatMap(({ keeper, others }) => [keeper, ...others.map(({ file }) => file)]).filter(isShot);
  const byChange = groupBy(files.filter(isShot), ({ fate }) => fate === "stay");
  return [
    duplicates.slice(0, most / 2),
    acrossFolders(byChange.get(false) ?? []),
    acrossFolders(byChange.get(true) ?? []),
  ].flat();
}

/**
 * Writes at most `most` new thumbnails into `folder`, and keeps those of an earlier report that still fit.
 * Gives each file's thumbnail by name. A file that turns out to be damaged gains the concern `broken`.
 */
export async function writeThumbnails(
  review: Review,
  folder: string,
  most: number,
  session: Session,
): Promise<Map<ReviewedFile, string>> {
  const identical = new Map<ReviewedFile, ReviewedFile>();
  for (const { kind, keeper, others } of review.groups)
    if (kind === "exact" && keeper.about.content) for (const { file } of others) identical.set(file, keeper);

  const wanted = new Map<string, WantedPreview & { thumbnail: string; files: ReviewedFile[] }>();
  for (const file of new Set(most > 0 ? mostWantedFirst(review, most) : [])) {
    const { content, kind } = (identical.get(file) ?? file).about;
    if (!content || content.size === 0) continue;
    const thumbnail = `${createHash("sha256").update(JSON.stringify(content)).digest("hex").slice(0, 20)}.jpg`;
    const entry = wanted.get(thumbnail) ?? {
      ...content,
      name: placeOf(file),
      isVideo: kind === "video",
      thumbnail,
      files: [],
    };
    wanted.set(thumbnail, entry);
    entry.files.push(file);
  }

  const names = new Map<ReviewedFile, string>();
  const byPresence = groupBy(wanted.values(), ({ thumbnail }) => existsSync(join(folder, thumbnail)));
  for (const { files, thumbnail } of byPresence.get(true) ?? []) for (const file of files) names.set(file, thumbnail);
  const missing = byPresence.get(false) ?? [];
  await makePreviews(missing.slice(0, most), session, ({ files, thumbnail }, preview) => {
    if (!("damage" in preview)) writeWhole(join(folder, thumbnail), preview);
    for (const file of files) {
      if ("damage" in preview) markBroken(file, preview.damage);
      else names.set(file, thumbnail);
    }
  });
  if (missing.length > most) {
    session.progress.warn(
      `${formatCount(missing.length - most)} photos and videos have no thumbnail yet.`,
      "Run the command again for the next ones, or add --thumbnails all.",
    );
  }
  return names;
}
