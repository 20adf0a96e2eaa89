import type { Settings } from "../../config/settings.js";
import type { Memory } from "../../decide/decide.js";
import { type Notice, Progress } from "../../model/progress.js";
import type { Inspection } from "../inspect.js";
import { planSurvey } from "../plan.js";
import type { Session } from "../session.js";
import { type Survey, withSurvey } from "../survey.js";
import { Descriptions } from "./describe.js";

/** A scan that stays at hand, so that a choice is planned without another. It must be closed. */
export class OpenScan {
  readonly descriptions = new Descriptions();
  readonly #survey: Survey;
  readonly #memory: Memory = {};
  readonly close: () => Promise<void>;
  /** What the scan and the reading have said. That is said once, and holds for each plan. */
  readonly #lasting = new Map<string, Notice>();

  private constructor(survey: Survey, close: () => Promise<void>) {
    this.#survey = survey;
    this.close = close;
  }

  static open(settings: Settings, session: Session): Promise<OpenScan> {
    const { signal, emit } = session.progress;
    // The notices are shown with the plan.
    const progress = new Progress({ signal, onEvent: (event) => (event.type === "notice" ? undefined : emit(event)) });
    return new Promise((resolve, reject) => {
      const hold = (survey: Survey): Promise<void> =>
        new Promise((release) => {
          const close = (): Promise<void> => {
            release();
            return ended;
          };
          resolve(new OpenScan(survey, close));
        });
      const ended = withSurvey(settings, { ...session, progress }, { useCache: true }, hold);
      ended.catch(reject);
    });
  }

  /** Plans with the choices as they are now. */
  async plan(): Promise<Inspection> {
    const survey = this.#survey;
    const plan = await planSurvey(survey, { reimport: false, copies: "library", memory: this.#memory });
    const remarks = new Set(plan.remarks);
    for (const notice of survey.book.reader.progress.notices.splice(0))
      if (!remarks.has(notice)) this.#lasting.set(notice.message, notice);
    return { ...survey, ...plan, operations: [...plan.operations], notices: [...this.#lasting.values(), ...remarks] };
  }
}
