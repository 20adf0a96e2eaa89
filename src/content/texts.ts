import type { FactSource } from "../facts/definition.js";
import { nameFact } from "../facts/families/file.js";
import { typeOf } from "../facts/families/type.js";
import type { PiiKind } from "../facts/pii-kinds.js";
import type { Reader } from "../facts/reader.js";
import { NoText } from "../formats/documents/builder.js";
import { type TextFormat, textFormatOf } from "../formats/documents/formats.js";
import type { DocumentInfo } from "../formats/documents/notes.js";
import { sum } from "../model/collections.js";
import { describeError, UserError } from "../model/errors.js";
import type { Item } from "../model/item-table.js";
import { contentPath, contentSize } from "../model/item.js";
import { extensionOf, printable } from "../model/paths.js";
import { formatSize } from "../model/quantities.js";
import type { ContentCache } from "../store/content-cache.js";
import { COST_OF_OPENING } from "../workers/pool.js";
import { setAside, Unanswered } from "./endpoint.js";
import { asExtracted, type Extracted, TEXT_VERSION } from "./extract.js";
import { EXTRACT_JOB } from "./jobs.js";
import type { ContentSettings } from "./settings.js";
import type { Transcriber } from "./speech.js";

type Way = TextFormat | "speech";

interface Wanted {
  key: string;
  item: Item;
  sha256: string;
  way: Way;
}

/** What is cached beside a text, so that `pii` needs no loading of it. A fault holds only under its `limits`. */
interface Head extends Omit<Extracted, "text"> {
  limits?: string | undefined;
}

interface Found {
  head?: Head;
  text?: KnownText | undefined;
}

/** A text that has been read, and can be loaded. */
export interface KnownText {
  key: string;
  pii: readonly PiiKind[];
  load(): string;
}

/** Work, as the bytes that could be read in that time: for each file, and for each of its bytes. */
const EFFORT = { plain: [0, 30], parsed: [2_000_000, 30], ocr: [24_000_000, 0] } as const;

/** Gets the text of files from the cache, or has it extracted. Files with the same bytes are read once. */
export class Texts {
  readonly #settings: ContentSettings;
  readonly #reader: Reader;
  readonly #cache: ContentCache;
  readonly #speech: { transcriber: Transcriber; replies: ContentCache } | undefined;
  readonly #limits: string;
  readonly #wanted = new Map<string, Wanted>();
  readonly #warned = new Set<Item>();
  /** Rule after rule asks about the same file. */
  #last: (Found & { source: FactSource }) | undefined;

  constructor(
    settings: ContentSettings,
    reader: Reader,
    cache: ContentCache,
    speech: { transcriber: Transcriber; replies: ContentCache } | undefined,
  ) {
    this.#settings = settings;
    this.#reader = reader;
    this.#cache = cache;
    this.#speech = speech;
    this.#limits = [settings.timeout, settings.ocr?.maxPages, settings.speech?.maxDuration].join();
  }

  /** `undefined` if the file has no text, or if the question has been put off. */
  of(source: FactSource): KnownText | undefined {
    return this.#found(source).text;
  }

  /** What a document says of itself. One without any text can have that, too. */
  infoOf(source: FactSource): DocumentInfo | undefined {
    return this.#found(source).head?.info;
  }

  /** No `pii` must not pass for a sign that a file is harmless, where some of it was never looked at. */
  warnOfUnread(source: FactSource): void {
    const { head } = this.#found(source);
    const { item } = source;
    if (isWaiting(source) || item.managed || !this.#reader.canRead(item) || contentSize(item) === 0) return;
    const isOpaque = !head && ["document", "archive"].includes(typeOf(source).kind) && !this.#warned.has(item);
    const part = isOpaque ? "all of it, as its format cannot be read" : head?.unread;
    if (part === undefined) return;
    const path = contentPath(item);
    const nextStep = "Personal values in there do not count for `pii`. Look at the file before you share it.";
    this.#reader.warnOnce(`In ${printable(path)}, this went unread: ${part}.`, nextStep, path);
  }

  #found(source: FactSource): Found {
    if (this.#last?.source !== source) this.#last = { source, ...this.#find(source) };
    return this.#last;
  }

  #find(source: FactSource): Found {
    const wanted = this.#wantedFor(source);
    if (!wanted) return {};
    const { key } = wanted;
    const head = this.#cache.get(key) as Head | undefined;
    if (!head || (head.fault !== undefined && head.limits !== this.#limits)) {
      if (!this.#wanted.has(key)) this.#wanted.set(key, wanted);
      source.postpone?.(this.#readWanted);
      return {};
    }
    if (head.fault !== undefined) this.#warn(source.item, head.fault);
    let text: string | undefined;
    return { head, text: head.pii && { key, pii: head.pii, load: () => (text ??= this.load(key)) } };
  }

  /** The text of a `KnownText`, by its key. */
  load(key: string): string {
    const text = this.#cache.get(`${key}:text`);
    if (typeof text === "string") return text;
    throw new UserError("The cache of texts was lost while it was in use.", "Nothing was changed. Try again.");
  }

  #wantedFor(source: FactSource): Wanted | undefined {
    const { item } = source;
    const { maxSize, ocr } = this.#settings;
    if (source.isWaiting || contentSize(item) === 0 || !this.#reader.canRead(item)) return undefined;
    const type = typeOf(source);
    const isHeard = this.#speech !== undefined && (type.kind === "audio" || type.kind === "video");
    const way = isHeard ? "speech" : textFormatOf(type, extensionOf(nameFact(source)));
    if (isWaiting(source) || way === undefined || (way === "image" && !ocr)) return undefined;
    const fault = isHeard ? this.#durationFault(source) : contentSize(item) > maxSize && tooLarge(maxSize);
    if (fault) this.#warn(item, fault);
    const sha256 = fault ? undefined : source.reading("sha256");
    if (sha256 === undefined || isWaiting(source)) return undefined;
    const helper = way === "pdf" || way === "image" ? (ocr?.languages.join("+") ?? "") : "";
    const recipe = isHeard ? this.#speech.transcriber.keyFor(sha256) : `${sha256}:${way}:${helper}`;
    return { key: `${recipe}:${TEXT_VERSION}`, item, sha256, way };
  }

  /** Spares the hashing and sending of a film that would be given up on. */
  #durationFault(source: FactSource): string | undefined {
    const media = source.reading("media");
    return media ? this.#speech?.transcriber.faultOfDuration(media.duration ?? 0) : undefined;
  }

  #warn(item: Item, why: string): void {
    // One that is placed already had its warning.
    if (item.managed || this.#warned.size === this.#warned.add(item).size) return;
    const path = contentPath(item);
    const nextStep = "It counts as having no text, and so no pii either.";
    this.#reader.progress.warn(`Cannot read the text of ${printable(path)}: ${why}.`, nextStep, path);
  }

  #keep(key: string, { text, ...head }: Extracted): void {
    if (text !== undefined) this.#cache.put(`${key}:text`, text);
    this.#cache.put(key, { ...head, limits: head.fault && this.#limits } satisfies Head);
  }

  readonly #readWanted = async (): Promise<void> => {
    const wanted = [...this.#wanted.values()];
    this.#wanted.clear();
    await this.#extract(wanted.filter((each): each is Wanted & { way: TextFormat } => each.way !== "speech"));
    await this.#transcribe(wanted.filter(({ way }) => way === "speech"));
  };

  #begin(phase: string, wanted: readonly Wanted[]): void {
    const total = { files: wanted.length, bytes: sum(wanted, ({ item }) => contentSize(item)) };
    if (wanted.length > 0) this.#reader.progress.begin(phase, total);
  }

  async #extract(wanted: (Wanted & { way: TextFormat })[]): Promise<void> {
    const { pool, progress } = this.#reader;
    const { timeout, ocr } = this.#settings;
    this.#begin("Reading text", wanted);
    await pool.run(EXTRACT_JOB, wanted, {
      input: ({ item, sha256, way }) => {
        return { path: contentPath(item), sha256, size: contentSize(item), format: way, timeout, ocr };
      },
      cost({ item, way }) {
        const mayNeedOcr = ocr !== undefined && (way === "pdf" || way === "image");
        const [ofFile, ofByte] = EFFORT[mayNeedOcr ? "ocr" : way === "plain" ? "plain" : "parsed"];
        return COST_OF_OPENING + ofFile + ofByte * contentSize(item);
      },
      place: ({ item }) => ({ device: item.folder.device, inode: item.inode }),
      done: ({ key, item }, extracted) => {
        // Ctrl-C also reaches tesseract, and what it makes of that is no fault of the file.
        if (extracted.fault === undefined || !progress.signal?.aborted) this.#keep(key, extracted);
        progress.advance(1, contentSize(item));
      },
      failed: ({ item }, { message, nextStep }) => {
        if (progress.signal?.aborted) return;
        if (nextStep !== undefined) throw new UserError(message, nextStep);
        this.#reader.giveUp(item, message);
      },
    });
    progress.signal?.throwIfAborted();
  }

  async #transcribe(wanted: readonly Wanted[]): Promise<void> {
    if (!this.#speech) return;
    const { transcriber, replies } = this.#speech;
    const { progress } = this.#reader;
    this.#begin("Transcribing speech", wanted);
    for (const { key, item, sha256 } of wanted) {
      try {
        let said = replies.get(transcriber.keyFor(sha256)) as string | undefined;
        said ??= await transcriber.transcribe(contentPath(item));
        replies.put(transcriber.keyFor(sha256), said);
        replies.save();
        this.#keep(key, asExtracted(said));
      } catch (error) {
        progress.signal?.throwIfAborted();
        if (error instanceof UserError) throw error;
        if (error instanceof NoText) this.#keep(key, { fault: error.message });
        else if (error instanceof Unanswered) setAside(this.#reader, item, error);
        else this.#reader.giveUp(item, describeError(error));
      }
      progress.advance(1, contentSize(item));
    }
  }
}

/** A function, as asking for a reading changes the answer. */
const isWaiting = (source: FactSource): boolean => source.isWaiting === true;
const tooLarge = (maxSize: number): string => `it is larger than ${formatSize(maxSize)} (\`content.maxSize\`)`;
