import type { Settings } from "../config/settings.js";
import { createClock } from "../facts/clock.js";
import { findMissingProgram } from "../formats/decoders/programs.js";
import type { Progress } from "../model/progress.js";
import { exampleSubject } from "./example-subject.js";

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
