import type { Settings } from "../model/config.js";
import type { Item } from "../model/item.js";
import { type Notice, Progress } from "../model/progress.js";
import { type Decision, decide } from "./plan.js";
import type { Session } from "./session.js";
import { type Survey, withSurvey } from "./survey.js";

/** All that a plan made now would know, for the commands that only look. */
export interface Inspection extends Survey, Decision {
  /** What `plan` would say on the way, at its own level. */
  notices: readonly Notice[];
  /** The files of read-only sources that were brought in before, each with the file that was placed for it. */
  settled: ReadonlyMap<Item, Item | undefined>;
}

export interface InspectOptions {
  /** A source that is away is no error. */
  isLenient: boolean;
  /** Which notices the user hears of. A command that only looks leaves no work undone, so all come as warnings. */
  tells?: (notice: Notice) => boolean;
}

/** Plans without asking anything, and hands the result to `use`, which may read files for as long as it lasts. */
export async function withInspection<Result>(
  settings: Settings,
  session: Session,
  { isLenient, tells = () => true }: InspectOptions,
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
  const sources = settings.sources.map((source) => ({ ...source, optional: source.optional || isLenient }));
  return withSurvey(
    { ...settings, sources },
    { ...session, progress, ask: undefined },
    { useCache: true },
    async (survey) => {
      const settled = new Map<Item, Item | undefined>();
      const decision = await decide(survey, { reimport: false, findsAllCopies: true }, (source, placed) =>
        settled.set(source, placed),
      );
      return use({ ...survey, ...decision, settled, notices: progress.notices });
    },
  );
}
