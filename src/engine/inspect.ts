import type { Settings } from "../config/settings.js";
import type { CopyScope } from "../decide/copies.js";
import { type Notice, Progress } from "../model/progress.js";
import { planWithoutIdle } from "./idle/plan-without-idle.js";
import { type DecidedPlan, planSurvey } from "./plan.js";
import type { Session } from "./session.js";
import { type Survey, withSurvey } from "./survey.js";

/** All that a plan made now would know, for the commands that only look. */
export interface Inspection extends Survey, DecidedPlan {
  /** What `plan` would say on the way, at its own level. */
  notices: readonly Notice[];
}

export interface InspectOptions {
  /** A source that is away is no error. */
  isLenient: boolean;
  /** Which notices the user hears of. A command that only looks leaves no work undone, so all come as warnings. */
  tells?: (notice: Notice) => boolean;
  copies?: CopyScope;
  /** Only the file at this path is asked about, so idle files that do not concern it can be left out. */
  path?: string;
}

/** Plans without asking anything, and hands the result to `use`, which may read files for as long as it lasts. */
export async function withInspection<Result>(
  settings: Settings,
  session: Session,
  { isLenient, tells = () => true, copies = "library", path }: InspectOptions,
  use: (inspection: Inspection) => Promise<Result>,
): Promise<Result> {
  const outer = session.progress;
  const progress = new Progress({
    signal: outer.signal,
    onEvent(event) {
      if (event.type !== "notice") outer.emit(event);
      else if (tells(event)) outer.warn(event.message, event.nextStep, event.path);
    },
  });
  const how = { useCache: true, isLenient, leavesOutIdle: path === undefined ? undefined : { path, heardOf: [path] } };
  const planned = (survey: Survey): Promise<DecidedPlan> => planSurvey(survey, { reimport: false, copies });
  return withSurvey(settings, { ...session, progress }, how, async (first) => {
    const { survey, plan } =
      path === undefined ? { survey: first, plan: await planned(first) } : await planWithoutIdle(first, planned);
    return use({ ...survey, ...plan, notices: progress.notices });
  });
}

/** Scans what is at hand, for a command that only looks for some files, and to which all notices are beside the point. */
export function withQuietSurvey<Result>(
  settings: Settings,
  session: Session,
  use: (survey: Survey) => Promise<Result>,
): Promise<Result> {
  const quiet = { ...session, progress: session.progress.withoutNotices() };
  return withSurvey(settings, quiet, { useCache: true, isLenient: true }, use);
}
