import type { FactSource } from "../facts/definition.js";
import { FILE_FACTS } from "../facts/families/file.js";
import type { Insight, TextFacts, TextTraits } from "../facts/families/text.js";
import type { PiiKind } from "../facts/pii-kinds.js";
import type { Reader } from "../facts/reader.js";
import type { FactName } from "../facts/table.js";
import type { DocumentInfo } from "../formats/documents/notes.js";
import { UserError } from "../model/errors.js";
import type { Item } from "../model/item-table.js";
import { counted } from "../model/quantities.js";
import { ContentCache } from "../store/content-cache.js";
import { type Classifier, featuresOf } from "./classifier.js";
import { BadReply, setAside, Unanswered } from "./endpoint.js";
import { INSIGHT_VERSION, localInsight } from "./insight.js";
import { dayOfCreation } from "./issue-date.js";
import { readLearned } from "./learned-file.js";
import { Llm } from "./llm.js";
import type { ContentSettings } from "./settings.js";
import { type KnownText, Texts } from "./texts.js";
import type { traitsOf } from "./traits.js";

/** Raise it when `traitsOf` would give another answer. */
const TRAITS_VERSION = 2;

/** The part of a config's settings that decides how texts are read. */
interface ContentNeeds {
  content: ContentSettings;
  usedFacts: ReadonlySet<FactName>;
  state: string;
  ffmpegTimeout: number;
}

interface Parts {
  texts: Texts;
  cache: ContentCache;
  replies: ContentCache | undefined;
  llm: Llm | undefined;
  learned: Classifier | undefined;
}

/** Gives the facts that come from what files say, and does the work for each only once it is asked for. */
export class ContentReader implements TextFacts {
  readonly #settings: ContentNeeds;
  readonly #reader: Reader;
  readonly #parts: Parts;
  /** The texts that the model is yet to see, by the key of its answer. They are not held in memory meanwhile. */
  readonly #questions = new Map<string, { items: Item[]; textKey: string }>();
  readonly #heldBack = new Set<Item>();
  #traitsOf: typeof traitsOf | undefined;
  #lastLabel: { source: FactSource; label: string | undefined } | undefined;

  private constructor(settings: ContentNeeds, reader: Reader, parts: Parts) {
    this.#settings = settings;
    this.#reader = reader;
    this.#parts = parts;
  }

  /** Throws if a program, a key or the learned labels are missing, so that this is known before the scan. */
  static async open(settings: ContentNeeds, reader: Reader): Promise<ContentReader> {
    const { content, usedFacts, state } = settings;
    const { progress } = reader;
    const hasLabels = Boolean(content.llm?.labels.length);
    const asksModel = usedFacts.has("topics") || usedFacts.has("summary") || (usedFacts.has("label") && hasLabels);
    const llm = asksModel && content.llm ? new Llm(content.llm, progress) : undefined;
    const learned = usedFacts.has("label") ? readLearned(content.learned.file) : undefined;
    if (usedFacts.has("label") && !hasLabels && !learned) {
      throw new UserError(
        "The config uses `label`, and no labels have been learned.",
        "Run `refinery learn DIR` on a folder that you have sorted, or list labels under content.llm.",
      );
    }
    if (content.ocr) await (await import("../formats/documents/ocr-programs.js")).requireOcr(content.ocr);
    const transcriber =
      content.speech &&
      (await (await import("./speech.js")).Transcriber.create(content.speech, settings.ffmpegTimeout, progress));
    const cache = new ContentCache(state, "text", progress);
    const replies = (llm ?? transcriber) && new ContentCache(state, "replies", progress);
    const texts = new Texts(content, reader, cache, transcriber && replies && { transcriber, replies });
    return new ContentReader(settings, reader, { texts, cache, replies, llm, learned });
  }

  get hasModel(): boolean {
    return (this.#parts.replies ?? this.#parts.learned) !== undefined;
  }

  text(source: FactSource): string | undefined {
    return this.#parts.texts.of(source)?.load();
  }

  pii(source: FactSource): readonly PiiKind[] | undefined {
    this.#parts.texts.warnOfUnread(source);
    return this.#parts.texts.of(source)?.pii;
  }

  info(source: FactSource): DocumentInfo | undefined {
    return this.#parts.texts.infoOf(source);
  }

  traits(source: FactSource): TextTraits | undefined {
    const { texts, cache } = this.#parts;
    const [text, info] = [texts.of(source), texts.infoOf(source)];
    if (!text) return info && { date: dayOfCreation(info) };
    const key = `${text.key}:traits:${TRAITS_VERSION}`;
    const known = cache.get(key) as TextTraits | undefined;
    if (known) return known;
    const traits = this.#traitsOf?.(text.load(), info);
    if (traits) cache.put(key, traits);
    else source.postpone?.(this.#loadTraits);
    return traits;
  }

  /** Its tables of languages take longer to load than a plan takes whose answers are all cached. */
  readonly #loadTraits = async (): Promise<void> => {
    this.#traitsOf = (await import("./traits.js")).traitsOf;
  };

  insight(source: FactSource): Insight | undefined {
    const { texts, cache } = this.#parts;
    const text = texts.of(source);
    if (!text) return undefined;
    if (this.#maySend(source.item, text)) return this.#fromModel(source, text);
    const key = `${text.key}:insight:${INSIGHT_VERSION}`;
    const known = cache.get(key) as Insight | undefined;
    const insight = known ?? localInsight(text.load());
    if (!known) cache.put(key, insight);
    return insight;
  }

  label(source: FactSource): string | undefined {
    if (this.#lastLabel?.source !== source) this.#lastLabel = { source, label: this.#findLabel(source) };
    return this.#lastLabel.label;
  }

  close(): Promise<void> {
    if (this.#heldBack.size > 0) {
      this.#reader.progress.warn(
        `${counted(this.#heldBack.size, "file")} with pii ${this.#heldBack.size === 1 ? "was" : "were"} held back from the model, and judged on this machine.`,
        "content.llm.allowPii lets such files through.",
      );
    }
    this.#parts.cache.close();
    this.#parts.replies?.close();
    return Promise.resolve();
  }

  #findLabel(source: FactSource): string | undefined {
    const { texts, llm, learned } = this.#parts;
    const text = texts.of(source);
    if (text && llm?.settings.labels.length && this.#maySend(source.item, text))
      return this.#fromModel(source, text)?.label;
    if (!learned || source.isWaiting) return undefined;
    const { label, confidence } = learned.classify(featuresOf(FILE_FACTS.path.get(source), text?.load()));
    return confidence >= this.#settings.content.learned.minConfidence ? label : undefined;
  }

  #maySend(item: Item, { pii }: KnownText): boolean {
    const { llm } = this.#parts;
    if (!llm) return false;
    const isAllowed = pii.every((kind) => llm.settings.allowPii.includes(kind));
    if (!isAllowed && !item.managed) this.#heldBack.add(item);
    return isAllowed;
  }

  #fromModel(source: FactSource, text: KnownText): Insight | undefined {
    const { llm, replies } = this.#parts;
    const key = llm?.keyFor(text.load()) ?? "";
    const answer = replies?.get(key) as Insight | undefined;
    if (answer || source.isWaiting) return answer;
    const question = this.#questions.get(key) ?? { items: [], textKey: text.key };
    question.items.push(source.item);
    this.#questions.set(key, question);
    source.postpone?.(this.#askModel);
    return undefined;
  }

  /** One at a time: a local server would only queue them, and each would run into its timeout. */
  readonly #askModel = async (): Promise<void> => {
    const { llm, replies, texts } = this.#parts;
    const { progress } = this.#reader;
    const questions = [...this.#questions];
    this.#questions.clear();
    progress.begin("Asking the model", { files: questions.length, bytes: 0 });
    for (const [key, { items, textKey }] of questions) {
      try {
        replies?.put(key, await llm?.describe(texts.load(textKey)));
        replies?.save();
      } catch (error) {
        if (error instanceof Unanswered) for (const item of items) setAside(this.#reader, item, error);
        else if (!(error instanceof BadReply)) throw error;
        else for (const item of items) this.#reader.giveUp(item, error.message, "Try again, or with another model.");
      }
      progress.advance(1, 0);
    }
  };
}
