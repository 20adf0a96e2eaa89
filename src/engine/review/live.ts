import type { Settings } from "../../config/settings.js";
import { UserError } from "../../model/errors.js";
import type { Run } from "../../model/journal.js";
import type { Progress } from "../../model/progress.js";
import { Journal } from "../../store/journal.js";
import { digestPlanFile, type SavedPlan } from "../../store/plan-file.js";
import { statSync } from "../../volumes/local/fs.js";
import { applyFile, applyMade, closeInterrupted, findResumable } from "../apply.js";
import { type ChoiceRequest, type ChoicesChanged, recordChoiceIn, takeBackChoice } from "../choose.js";
import type { Inspection } from "../inspect.js";
import { createPlan } from "../plan.js";
import { applyRestore, planRestore } from "../restore/restore.js";
import { type Session, using } from "../session.js";
import { undo } from "../undo.js";
import { OpenScan } from "./open-scan.js";
import { isSamePlan, reviewInspection, reviewRun, reviewSavedPlan } from "./review.js";
import type { Review } from "./reviewed.js";
import { standingOfPlan } from "./standing.js";

/** The plan that was shown is not the one that would be applied. */
export class PlanChanged extends UserError {
  constructor(why: string) {
    super(`Nothing was applied. ${why}`, "This is the new plan: look it over, and apply again.");
  }
}

function stampOf(...files: string[]): string {
  return files.map((file) => statSync(file, { throwIfNoEntry: false })?.ctimeMs).join();
}

interface Shown {
  inspection: Inspection;
  review: Review;
}

/** A plan that the user goes through, changes and applies. Only one call may be under way at a time. */
export class LiveReview {
  readonly #loadSettings: () => Promise<Settings>;
  readonly #session: Session;
  /** It is shown until the user chooses something, or asks for a new plan. */
  #saved: { plan: SavedPlan; digest: string } | undefined;
  #scan: OpenScan | undefined;
  #shown: Shown | undefined;
  readonly #stamps = { config: "", answers: "", journal: "" };
  #lastRun = 0;
  readonly #chosen: ChoicesChanged[] = [];

  constructor(loadSettings: () => Promise<Settings>, session: Session) {
    this.#loadSettings = loadSettings;
    this.#session = session;
  }

  get review(): Review {
    return this.#present.review;
  }

  get settings(): Settings {
    return this.#present.inspection.settings;
  }

  /** The folders of the config. No file outside them is its business. */
  get roots(): readonly { path: string }[] {
    return this.#present.inspection.inventory.roots;
  }

  get canTakeBack(): boolean {
    return this.#chosen.length > 0;
  }

  /** Reads the config and scans anew. With `plan`, it shows that instead of a new one. */
  async scan(plan?: SavedPlan): Promise<void> {
    const settings = await this.#loadSettings();
    await this.close();
    this.#saved = plan && { plan, digest: await digestPlanFile(plan.file) };
    this.#stamps.config = configStamp(settings);
    const journalStamp = stampOf(Journal.fileIn(settings.state));
    this.#scan = await OpenScan.open(settings, this.#session);
    this.#stamps.journal = journalStamp;
    await this.#plan(this.#scan, settings);
  }

  /** Plans again if the choices have changed, here or elsewhere. It opens no file that it has read before. */
  async follow(): Promise<void> {
    if (!this.#scan || stampOf(this.settings.answers) === this.#stamps.answers) return;
    await this.#plan(this.#scan, this.settings);
  }

  /** Why the plan is no longer to be trusted, as far as that can be told without a scan. */
  async whyOutdated(): Promise<string | undefined> {
    const { settings, lastRun } = this.#present.inspection;
    if (!this.#scan) return "A new one could not be made.";
    if (configStamp(settings) !== this.#stamps.config) return "The config has changed since.";
    // Opening the journal reads all of it.
    const stamp = stampOf(Journal.fileIn(settings.state));
    if (stamp !== this.#stamps.journal) {
      const journal = await Journal.openIfPresent(settings.state);
      this.#lastRun = await using(journal, () => journal?.runs().at(-1)?.id ?? 0);
      this.#stamps.journal = stamp;
    }
    return this.#lastRun > lastRun ? `Run ${this.#lastRun} has changed files since.` : undefined;
  }

  /** Records a choice, as `refinery decide` does. `follow` gives its plan. */
  async choose(paths: readonly string[], request: ChoiceRequest, progress: Progress): Promise<ChoicesChanged> {
    const { decisions, book } = this.#inspection;
    const changed = await recordChoiceIn(decisions, book.reader, paths, request, progress);
    if (changed.recorded.length + changed.dropped.length === 0) return changed;
    this.#chosen.push(changed);
    [this.#saved, this.#stamps.answers] = [undefined, "changed"];
    return changed;
  }

  /** Takes back the last choice that was made here. */
  takeBack(): ChoicesChanged | undefined {
    const last = this.#chosen.at(-1);
    if (last) takeBackChoice(this.settings, last);
    this.#stamps.answers = "changed";
    return this.#chosen.pop();
  }

  async reviewOfRun(id: number): Promise<Review> {
    return reviewRun(this.settings, this.#session, id, this.#inspection);
  }

  /** Applies the plan that is shown, if a new scan still gives it. Like `undo` and `restore`, it needs a `scan` afterwards. */
  async apply(progress: Progress): Promise<Run | undefined> {
    const [{ inspection }, saved] = [this.#present, this.#saved];
    return this.#changeFiles(progress, async (settings, session) => {
      if (await findResumable(settings, session)) await closeInterrupted(settings, session);
      const fresh = await createPlan(settings, { ...session, progress: progress.withoutNotices() });
      if (saved) {
        if ((await digestPlanFile(saved.plan.file)) !== saved.digest)
          throw new PlanChanged("The plan's file has changed since it was shown.");
        const standing = await standingOfPlan(saved.plan, fresh);
        if (standing?.is === "outdated") throw new PlanChanged(standing.why);
        if (standing && standing.is !== "incomplete") throw new PlanChanged(`The plan has been ${standing.is}.`);
        return (await applyFile(saved.plan.file, session)).run;
      }
      if (fresh.header.configDigest !== inspection.header.configDigest)
        throw new PlanChanged("The config has changed since the plan was shown.");
      if (!isSamePlan(inspection, fresh)) throw new PlanChanged("Files have changed since the plan was shown.");
      return (await applyMade(fresh, session)).run;
    });
  }

  undo(run: number, progress: Progress): Promise<Run | undefined> {
    return this.#changeFiles(progress, (settings, session) => undo(settings, session, { run }));
  }

  /** `paths` are those in the trash. */
  restore(paths: readonly string[], progress: Progress): Promise<Run | undefined> {
    return this.#changeFiles(progress, async (settings, session) =>
      applyRestore(await planRestore(settings, session, paths), settings, session),
    );
  }

  async close(): Promise<void> {
    const scan = this.#scan;
    this.#scan = undefined;
    await scan?.close();
  }

  get #present(): Shown {
    if (!this.#shown) throw new Error("nothing has been scanned yet");
    return this.#shown;
  }

  /** For all that reads files, which takes an open scan. */
  get #inspection(): Inspection {
    if (!this.#scan) throw new UserError("The plan is outdated.", "Plan again first.");
    return this.#present.inspection;
  }

  async #plan(scan: OpenScan, settings: Settings): Promise<void> {
    // Taken first, so that a line that is added meanwhile is not missed.
    const stamp = stampOf(settings.answers);
    const inspection = await scan.plan();
    const review = this.#saved
      ? await reviewSavedPlan(this.#saved.plan, inspection, this.#session)
      : await reviewInspection(inspection, this.#session, scan.descriptions);
    [this.#shown, this.#stamps.answers] = [{ inspection, review }, stamp];
  }

  async #changeFiles(
    progress: Progress,
    change: (settings: Settings, session: Session) => Promise<Run | undefined>,
  ): Promise<Run | undefined> {
    const settings = await this.#loadSettings();
    await this.close();
    const run = await change(settings, {
      ...this.#session,
      progress,
      workers: this.#session.workers ?? settings.workers,
    });
    // From now on, taking one back would move files again.
    this.#chosen.length = 0;
    return run;
  }
}

const configStamp = ({ ownFiles, answers }: Settings): string =>
  stampOf(...ownFiles.filter((file) => file !== answers));
