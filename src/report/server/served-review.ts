import type { Settings } from "../../config/settings.js";
import type { ChoiceRequest, ChoicesChanged } from "../../engine/choose.js";
import { listRuns } from "../../engine/history.js";
import { LiveReview } from "../../engine/review/live.js";
import { markBroken, type Review, type ReviewedFile } from "../../engine/review/reviewed.js";
import { reviewTrash } from "../../engine/review/trashed.js";
import { type Session, volumesOf } from "../../engine/session.js";
import { describeChoice } from "../../model/choices.js";
import { innermostRoot, nameOf, printable } from "../../model/paths.js";
import { Progress } from "../../model/progress.js";
import { counted } from "../../model/quantities.js";
import type { SavedPlan } from "../../store/plan-file.js";
import { renderDashboard, renderPage } from "../html/page.js";
import type { Outcome, PageRun, Part, Reply, Status, Update } from "../page/data.js";
import { standingInWords, timeInWords } from "../words.js";
import { Refusal } from "./guard.js";
import { type Ending, endingOf, Jobs } from "./jobs.js";
import { Rows, thumbnailToken } from "./rows.js";

const MOST_OPEN_RUNS = 4;
const MOST_PROBLEMS = 5;

interface Shown {
  review: Review;
  rows: Rows;
}

function inWords({ recorded, dropped }: ChoicesChanged): string {
  const [first] = recorded;
  if (!first)
    return dropped.length === 0 ? "There was no choice to forget." : `Forgot ${counted(dropped.length, "choice")}.`;
  if (recorded.length === 1) return printable(`${nameOf(first.path)} ${describeChoice(first.choice)}.`);
  const value = first.choice.choice === "to" ? first.choice.value?.replace(/[^/]*$/, "") : first.choice.value;
  return printable(`Each of ${counted(recorded.length, "file")} ${describeChoice({ ...first.choice, value })}.`);
}

/** All that the pages of one review can ask for. They name files by id. It must be closed. */
export class ServedReview {
  readonly session: Session;
  readonly #home: string;
  readonly #live: LiveReview;
  readonly #jobs: Jobs;
  readonly #rows = new Rows();
  readonly #trash = new Rows();
  readonly #runs = new Map<number, Shown>();
  /** What making thumbnails has shown, by the content's path and token. */
  readonly #damage = new Map<string, string>();
  #review: Review | undefined;
  #planNumber = 0;
  #outdated: string | undefined;

  constructor(
    home: string,
    loadSettings: () => Promise<Settings>,
    outer: Session,
    onEnded: (outcome: Outcome) => void,
  ) {
    this.#home = home;
    this.#jobs = new Jobs(outer.progress, onEnded);
    const progress = new Progress({
      signal: outer.progress.signal,
      onEvent: (event) => {
        // The terminal shows the first scan and the jobs, and not each plan that follows a choice.
        if (event.type !== "notice" && (this.#jobs.job ?? !this.#review)) outer.progress.emit(event);
        this.#jobs.follow(event);
      },
    });
    this.session = { ...outer, volumes: volumesOf(outer), progress };
    this.#live = new LiveReview(loadSettings, this.session);
  }

  async scan(saved?: SavedPlan): Promise<void> {
    try {
      await this.#live.scan(saved);
    } finally {
      if (this.#review) this.#outdated = await this.#live.whyOutdated();
    }
    this.#show();
  }

  /** The page of the plan, or of a run. */
  async page(run?: number): Promise<string> {
    if (run !== undefined) await this.#openRun(run);
    const shown = this.#shown(run);
    return renderPage(shown.review, this.#dashboard(shown), { home: this.#home });
  }

  async update(since: number, run?: number): Promise<Update> {
    if (run === undefined && !this.#jobs.job) await this.#jobs.inTurn(() => this.#follow());
    const shown = this.#shown(run);
    const { review, rows } = shown;
    const problems = review.notices.filter(({ level }) => level === "problem").slice(0, MOST_PROBLEMS);
    return {
      ...rows.since(since),
      version: rows.version,
      plan: this.#planNumber,
      dashboard: this.#dashboard(shown),
      totals: review.totals,
      problems: problems.map(({ message }) => message),
    };
  }

  /** Also looks whether something else has changed the choices, the config or the files' records. */
  async status(): Promise<Status> {
    if (this.#jobs.isIdle) {
      await this.#jobs.inTurn(async () => {
        try {
          await this.#follow();
          this.#outdated = await this.#live.whyOutdated();
        } catch (error) {
          this.#outdated = error instanceof Error ? error.message : String(error);
        }
      });
    }
    const { review } = this.#shown();
    const standing =
      this.#outdated === undefined ? review.standing : ({ is: "outdated", why: this.#outdated } as const);
    const { job, outcome } = this.#jobs;
    const canApply = review.totals.operations > 0 && (standing?.is ?? "incomplete") === "incomplete";
    const { canTakeBack } = this.#live;
    return {
      version: this.#rows.version,
      job,
      outcome,
      standing: standingInWords(review, standing),
      canApply,
      canTakeBack,
    };
  }

  async choose(ids: readonly number[], request: ChoiceRequest): Promise<Reply> {
    this.#jobs.refuseIfBusy();
    const paths = new Set(ids.map((id) => this.#rows.fileWith(id)?.path ?? gone()));
    const progress = new Progress({ signal: this.session.progress.signal });
    const changed = await this.#jobs.inTurn(() => this.#live.choose([...paths], request, progress));
    const [warning] = progress.notices;
    return { message: inWords(changed), nextStep: warning && `${warning.message} ${warning.nextStep ?? ""}` };
  }

  async takeBack(): Promise<Reply> {
    this.#jobs.refuseIfBusy();
    const changed = await this.#jobs.inTurn(() => this.#live.takeBack());
    return { message: changed ? `Taken back: ${inWords(changed)}` : "There is no choice to take back." };
  }

  apply(plan: number): void {
    this.#start("Applying", async (progress) => {
      await this.#follow();
      if (plan === this.#planNumber) return endingOf(await this.#live.apply(progress));
      const text = "This is the new one: look it over, and apply again.";
      return { tone: "warning", title: "Nothing was applied. The plan has changed since it was shown.", text };
    });
  }

  undo(run: number): void {
    this.#start("Undoing", async (progress) => endingOf(await this.#live.undo(run, progress)));
  }

  restore(ids: readonly number[]): void {
    const paths = ids.map((id) => this.#trash.fileWith(id)?.to ?? gone());
    this.#start("Restoring", async (progress) => endingOf(await this.#live.restore(paths, progress)));
  }

  planAgain(): void {
    this.#start("Planning", undefined);
  }

  stop(): void {
    this.#jobs.stop();
  }

  async runs(): Promise<PageRun[]> {
    const runs = await this.#jobs.inTurn(() => listRuns(this.#live.settings, this.session));
    return runs.reverse().map(({ id, kind, command = "apply", status, started, operations, bytes, undoes = 0 }) => ({
      ...{ id, status, operations, bytes, started: timeInWords(Date.parse(started)) },
      title: kind === "undo" ? `undo of run ${undoes}` : command,
      canUndo: kind === "apply" && status !== "undone" && status !== "running",
    }));
  }

  async trash(): Promise<Part> {
    const files = await this.#jobs.inTurn(() => reviewTrash(this.#live.settings, this.session));
    this.#trash.show({ files, groups: [], roots: this.#live.review.roots });
    return this.#trash.since(0).part;
  }

  /** A file that a page lists, and that lies in a folder of this config. A plan file can name any other. */
  fileWith(id: number): ReviewedFile | undefined {
    for (const rows of [this.#rows, this.#trash, ...Array.from(this.#runs.values(), (run) => run.rows)]) {
      const file = rows.fileWith(id);
      if (file?.about.content && innermostRoot(this.#live.roots, file.about.content.path)) return file;
    }
    return undefined;
  }

  noteDamage(id: number, damage: string): void {
    const file = this.#rows.fileWith(id);
    if (!file || file.fate === "view" || file.about.damage !== undefined) return;
    this.#damage.set(damageKey(file), damage);
    markBroken(file, damage);
    this.#rows.touch(id);
  }

  /** Waits for a run that is under way to come to its stop. */
  close(): Promise<void> {
    return this.#jobs.inTurn(() => this.#live.close());
  }

  #start(title: string, change: ((progress: Progress) => Promise<Ending>) | undefined): void {
    this.#jobs.start(title, change, () => this.scan());
  }

  async #follow(): Promise<void> {
    await this.#live.follow();
    this.#show();
  }

  #show(): void {
    const { review } = this.#live;
    if (review === this.#review) return;
    for (const file of this.#damage.size > 0 ? review.files : []) {
      const damage = this.#damage.get(damageKey(file));
      if (damage !== undefined) markBroken(file, damage);
    }
    this.#review = review;
    this.#rows.show(review);
    this.#planNumber++;
  }

  async #openRun(id: number): Promise<void> {
    const shown = { review: await this.#jobs.inTurn(() => this.#live.reviewOfRun(id)), rows: new Rows() };
    shown.rows.show(shown.review);
    this.#runs.delete(id);
    this.#runs.set(id, shown);
    for (const oldest of [...this.#runs.keys()].slice(0, -MOST_OPEN_RUNS)) this.#runs.delete(oldest);
  }

  #shown(run?: number): Shown {
    const shown = run === undefined ? this.#review && { review: this.#review, rows: this.#rows } : this.#runs.get(run);
    return shown ?? gone();
  }

  #dashboard({ review, rows }: Shown): string {
    return renderDashboard(review, (file) => {
      const token = thumbnailToken(file);
      return token && `${this.#home}files/${rows.idOf(file) ?? 0}/thumbnail?${token}`;
    });
  }
}

const damageKey = ({ about: { content } }: ReviewedFile): string =>
  content ? `${content.path} ${content.entry ?? ""} ${content.mtime}` : "";

function gone(): never {
  throw new Refusal(404, "That is no longer part of the review. Load the page again.");
}
