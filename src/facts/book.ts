import type { Undecoded } from "../formats/decoders/undecoded.js";
import { type Origin, originKey } from "../model/catalog.js";
import { obtain } from "../model/collections.js";
import { Column } from "../model/column.js";
import type { UserError } from "../model/errors.js";
import type { Item } from "../model/item-table.js";
import type { Relations } from "../model/relations.js";
import type { Albums } from "./albums/albums.js";
import { type Clock, watchedClock } from "./clock.js";
import { type Dating, datingOf } from "./dates/weigh.js";
import type { FactSettings, FactSource, FactValue } from "./definition.js";
import { factsAfter } from "./entries.js";
import type { TextFacts } from "./families/text.js";
import type { Reader } from "./reader.js";
import type { ReaderName, Readings } from "./readings.js";
import { Surroundings } from "./surroundings.js";
import { type FactName, FACTS, type Facts, referenceTo, type Subject } from "./table.js";
import { isSameDate } from "./written.js";

const QUESTIONS_BETWEEN_PAUSES = 2000;
const MOST_FILES_GIVEN_UP = 10;

class ItemFacts implements Subject, FactSource {
  extras: Record<string, string> = {};
  readonly clock: Clock;
  readonly settings: FactSettings;
  readonly item: Item;
  readonly relations: Relations;
  readonly origin: Origin | undefined;
  readonly #book: FactBook;
  #entered: Facts | undefined;
  #awaitsTypeOf: Item | undefined;
  isWaiting = false;
  dating: Dating | undefined;

  constructor(book: FactBook, item: Item, relations: Relations, origin: Origin | undefined) {
    this.#book = book;
    this.clock = book.clock;
    this.settings = book.settings;
    this.item = item;
    this.relations = relations;
    this.origin = origin;
  }

  readonly facts: Facts = (name, member) =>
    this.#book.setFacts.has(name) ? this.#setFact(name, member) : FACTS[name].get(this, this.facts);

  /** What is set for a main file holds for its companions, and a keeper is in the albums of all its copies. */
  #setFact(name: FactName, member: string | undefined): FactValue | undefined {
    const { item, relations } = this;
    const main = relations.mainOf(item);
    if (main !== item) return this.#book.subject(main, relations).facts(name, member);
    if (name !== "albums") return this.#afterEntries(name, member);
    const others = relations.knownOrigins(item)?.filter((origin) => origin !== this.origin) ?? [];
    const copies = [this, ...others.map((origin) => new ItemFacts(this.#book, item, relations, origin))];
    const albums = new Set(copies.flatMap((copy) => copy.#afterEntries(name, member) ?? []).map(String));
    return albums.size === 0 ? undefined : [...albums].sort();
  }

  #afterEntries(name: FactName, member: string | undefined): FactValue | undefined {
    this.#entered ??= factsAfter(this.settings.facts ?? [], this, (own, facts) => FACTS[own].get(this, facts));
    return this.#entered(name, member);
  }

  get isStuck(): boolean {
    return this.isWaiting && this.#awaitsTypeOf === undefined && this.#book.isIncomplete;
  }

  isShifted(): boolean {
    const { relations } = this;
    const { datesSet } = this.#book;
    if (datesSet.size === 0) return false;
    this.#book.noteOutsideInput();
    const origins = relations.knownOrigins(relations.mainOf(this.item)) ?? [];
    const written = origins.flatMap((origin) => datesSet.get(originKey(origin)) ?? []);
    return written.some((date) => isSameDate(datingOf(this).moment, date));
  }

  get giveUp(): (error: UserError) => void {
    return (error) => this.#book.giveUp(this.item, error);
  }

  get albums(): Albums | undefined {
    this.#book.noteOutsideInput();
    return this.#book.albums;
  }

  get surroundings(): Surroundings {
    this.#book.noteUnscannedInput();
    return this.#book.surroundings;
  }

  reading<Name extends ReaderName>(name: Name, of = this.item): Readings[Name] | undefined {
    const { reader } = this.#book;
    const known = reader.known(of, name);
    if (known === undefined) this.#book.noteOutsideInput();
    // With a reading missing, a condition may take the wrong branch. So only the first missing one is requested.
    // But a file's extension nearly always tells its type, and its headers are best read at the same time.
    const mayRequest = !this.isWaiting || (name === "media" && this.#awaitsTypeOf === of);
    if (known === undefined && reader.canRead(of) && mayRequest) {
      [this.isWaiting, this.#awaitsTypeOf] = [true, name === "sniffed" ? of : undefined];
      this.#book.request(name, of);
    }
    return known;
  }

  get content(): TextFacts | undefined {
    if (this.#book.content?.hasModel) this.#book.noteUnscannedInput();
    return this.#book.content;
  }

  postpone(task: () => Promise<void>): void {
    this.isWaiting = true;
    this.#book.requestTask(task);
  }

  hasReading(name: ReaderName, of: Item): boolean {
    this.#book.noteOutsideInput();
    return this.#book.reader.known(of, name) !== undefined;
  }

  warnOnce(subject: string, message: string, nextStep: string): void {
    this.#book.noteOutsideInput();
    this.#book.reader.warnOnce(message, nextStep, undefined, subject);
  }

  reportDamage(item: Item, why: string): void {
    this.#book.reader.reportDamage(item, why);
  }

  reportUndecoded(undecoded: Undecoded): void {
    this.#book.reader.reportUndecoded(this.item, undecoded);
  }
}

/** Gives facts to conditions and layouts, and reads a file only once one of them needs it. */
export class FactBook {
  readonly reader: Reader;
  readonly clock: Clock;
  readonly settings: FactSettings;
  readonly surroundings: Surroundings;
  readonly content: TextFacts | undefined;
  /** The facts that the config's `facts` can change. */
  readonly setFacts: ReadonlySet<FactName | undefined>;
  /** See `datesSetIn`. It is known once the catalog is. */
  datesSet: ReadonlyMap<string, readonly string[]> = new Map();
  albums: Albums | undefined;
  #requests = new Map<ReaderName, Set<Item>>();
  #tasks = new Set<() => Promise<void>>();
  #isIncomplete = false;
  #hasOutsideInput = false;
  #hadUnscannedInput = false;
  /** The time of its clock, for uses on which no result depends. */
  readonly startedAt: number;
  /** The files that the present `compute` has asked about. */
  readonly #subjects: Item[] = [];
  #isComputing = false;
  readonly #withOutsideInput = new Column<true>();
  readonly #givenUp = new Set<Item>();

  constructor(reader: Reader, clock: Clock, settings: FactSettings, content?: TextFacts) {
    this.reader = reader;
    this.content = content;
    this.startedAt = clock.now;
    this.surroundings = new Surroundings(reader.pool.disk, reader.progress);
    this.clock = watchedClock(clock, () => this.noteUnscannedInput());
    this.settings = settings;
    const names = (settings.facts ?? []).flatMap(({ changes }) => [...changes.keys()]);
    this.setFacts = new Set(names.map((name) => referenceTo(name)?.fact));
  }

  /** Facts that need reading are only right inside `resolve`. */
  subject(item: Item, relations: Relations, origin = relations.knownOrigins(item)?.[0]): Subject & FactSource {
    if (this.#isComputing) this.#subjects.push(item);
    return new ItemFacts(this, item, relations, origin);
  }

  /** One file is left out with a warning. If many are, it is the test that is at fault, and waiting for each is no use. */
  giveUp(item: Item, error: UserError): void {
    this.noteUnscannedInput();
    if (this.#givenUp.add(item).size > MOST_FILES_GIVEN_UP) throw error;
    this.reader.setAside(item, error.message, error.nextStep);
  }

  request(name: ReaderName, item: Item): void {
    obtain(this.#requests, name, () => new Set<Item>()).add(item);
    this.#isIncomplete = true;
  }

  requestTask(task: () => Promise<void>): void {
    this.#tasks.add(task);
    this.#isIncomplete = true;
  }

  /** Whether the present `compute` has met a fact that is not read yet, so that its result will be thrown away. */
  get isIncomplete(): boolean {
    return this.#isIncomplete;
  }

  /** The present `compute` has used more than a file's set and the config, such as the time or its neighbours. */
  noteOutsideInput(): void {
    this.#hasOutsideInput = true;
  }

  /** Like `noteOutsideInput`, for what can change while all scanned files stay the same. */
  noteUnscannedInput(): void {
    this.#hasOutsideInput = this.#hadUnscannedInput = true;
  }

  get hadUnscannedInput(): boolean {
    return this.#hadUnscannedInput;
  }

  /** Whether the result of the present `compute` holds for as long as the file's set and the config stay the same. */
  get isLasting(): boolean {
    return !this.#isIncomplete && !this.#hasOutsideInput;
  }

  /** Whether any result for this file has not been lasting. */
  hadOutsideInput(item: Item): boolean {
    return this.#withOutsideInput.has(item);
  }

  #compute<Question, Answer>(compute: (question: Question) => Answer, question: Question): Answer {
    this.#isIncomplete = this.#hasOutsideInput = false;
    this.#isComputing = true;
    const answer = compute(question);
    this.#isComputing = false;
    const isPassing = !this.isIncomplete && !this.isLasting;
    for (let item; (item = this.#subjects.pop());) if (isPassing) this.#withOutsideInput.set(item, true);
    return answer;
  }

  /**
   * Runs `compute` for each question, reads in batches what they asked for, and runs them again, until each has had
   * all its facts. Only such a result reaches `accept`. `compute` must change nothing.
   * `phase` is what the display calls the work between the readings.
   */
  async resolve<Question, Answer>(
    questions: Iterable<Question>,
    compute: (question: Question) => Answer,
    accept: (question: Question, answer: Answer) => void,
    phase?: string,
  ): Promise<void> {
    const { progress } = this.reader;
    let open: Iterable<Question> & { length?: number } = questions;
    for (;;) {
      const files = phase === undefined ? undefined : open.length;
      if (phase !== undefined) progress.begin(phase, files === undefined ? undefined : { files, bytes: 0 });
      let [count, shown] = [0, 0];
      const waiting: Question[] = [];
      this.#requests = new Map();
      this.#tasks = new Set();
      for (const question of open) {
        const answer = this.#compute(compute, question);
        if (this.isIncomplete) waiting.push(question);
        else accept(question, answer);
        // Lets Ctrl-C and the display through. One question about a text can take as long as thousands about names.
        if (++count % QUESTIONS_BETWEEN_PAUSES !== 0 && !this.content) continue;
        if (phase !== undefined) progress.advance(count - shown, 0);
        shown = count;
        await progress.breathe();
      }
      // A round that was over before its first pause is not worth a line in a log.
      if (phase !== undefined && shown > 0) progress.advance(count - shown, 0);
      if (waiting.length === 0) return;
      const [untyped, headers] = [this.#requests.get("sniffed"), this.#requests.get("media") ?? []];
      if (untyped)
        await this.reader.read(
          [...headers].filter((item) => untyped.has(item)),
          "media",
          "sniffed",
        );
      for (const [name, items] of this.#requests) await this.reader.read([...items], name);
      for (const task of this.#tasks) await task();
      open = waiting;
    }
  }
}
