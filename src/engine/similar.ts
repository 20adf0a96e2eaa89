import type { KeeperChooser } from "../duplicates/keepers.js";
import { findSimilar } from "../duplicates/similar/find.js";
import { SimilarSettler } from "../duplicates/similar/settle.js";
import type { Copies } from "../duplicates/similar/shots.js";
import { exampleSubject } from "./example-subject.js";
import { findMissingProgram } from "../formats/decoders/programs.js";
import { createClock } from "../model/clock.js";
import { groupBy } from "../model/collections.js";
import type { Settings } from "../model/config.js";
import type { Duplicates } from "../model/duplicates.js";
import type { Item } from "../model/item.js";
import type { Progress } from "../model/progress.js";
import type { Survey } from "./survey.js";

/** Whether a rule asks of an ordinary video if it is broken. */
function opensVideos(settings: Settings): boolean {
  const video = exampleSubject({ path: "video.mp4", facts: {} }, settings, createClock(Date.now(), settings.timezone));
  let isAsked = false;
  const facts: typeof video.facts = (name) => {
    isAsked ||= name === "broken";
    return video.facts(name);
  };
  return settings.rules.some((rule) => (rule.matches({ ...video, facts }), isAsked));
}

/** Says before the scan that ffmpeg is missing. Looking for similar files needs it only once there is a video. */
export async function checkForFfmpeg(settings: Settings, progress: Progress): Promise<void> {
  const missing = await findMissingProgram(settings.ffmpegTimeout);
  if (missing && opensVideos(settings)) throw missing;
  if (missing && settings.duplicates.similar !== "off") progress.warn(missing.message, missing.nextStep);
}

/** Settles the similar files among `files`, whose exact duplicates must have been settled. */
export async function settleSimilar(
  files: readonly Item[],
  { settings, book, referee }: Survey,
  chooser: KeeperChooser,
  duplicates: Duplicates,
): Promise<void> {
  const isSetAside = (item: Item): boolean =>
    duplicates.deleted.has(item) ||
    (settings.duplicates.similar === "redirect" && item.managed?.record.role === "redirected");
  const contents: Copies[] = [];
  await book.resolve(
    groupBy(
      files.filter((item) => !isSetAside(item)),
      (item) => item.content || item,
    ).values(),
    (copies) => {
      const kept = copies.filter((item) => !duplicates.losers.has(item));
      return kept.length > 1 ? chooser.best(kept) : kept[0];
    },
    (copies, first) => first && contents.push([first, ...copies.filter((item) => item !== first)]),
  );
  const groups = await findSimilar(contents, book, settings.keep, settings.duplicates, ({ copies }) =>
    copies.some(({ standing }) => standing !== "foreign"),
  );
  await new SimilarSettler(settings, book, chooser, duplicates).settle(groups, referee);
}
