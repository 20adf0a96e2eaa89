import { type Choice, isChoice } from "../model/choices.js";
import { isRecord } from "../model/collections.js";
import { describeError, errorCode, UserError } from "../model/errors.js";
import { encodeLine } from "../model/json-line.js";
import { joinPath, parentOf, printable } from "../model/paths.js";
import { type Answer, ANSWERS, SUBJECTS } from "../model/questions.js";
import { OWN_PREFIX } from "../model/reserved-names.js";
import { byteOrderMark, decoderForText } from "../model/text.js";
import { realPath } from "../volumes/local/file-systems.js";
import fs from "../volumes/local/fs.js";

const FORMAT = 1;

const keyOf = ({ about, content }: Pick<Answer, "about" | "content">): string =>
  `${about} ${content.toSorted().join(" ")}`;

function parse(line: string): Record<string, unknown> {
  try {
    const value: unknown = JSON.parse(line);
    return isRecord(value) ? value : {};
  } catch {
    return {};
  }
}

function isAnswer(value: object): value is Answer {
  const { about, answer, content } = value as Record<string, unknown>;
  return SUBJECTS.some((each) => each === about) && ANSWERS.some((each) => each === answer) && Array.isArray(content);
}

const FIRST_LINE = encodeLine({ format: FORMAT, about: "Answers given to Refinery. Delete a line to be asked again." });

/**
 * The answers given at prompts and the choices from `decide`, one a line, so that git merges them.
 * Of two on the same files, the later counts.
 */
export class AnswersFile {
  readonly #file: string;
  /** Each line as it is written, with what it says. */
  #lines: { text: string; says: Answer | Choice | undefined }[] = [];
  readonly #known = new Map<string, Answer>();
  /** Whether the file is UTF-8 and ends with a whole line, so that it can grow as it is. */
  #canGrow: boolean;

  constructor(file: string) {
    this.#file = file;
    const bytes = this.#read();
    // A letter that an editor has spoiled costs no answer, as each is found by its digests.
    const whole = decoderForText(bytes).decode(bytes);
    this.#canGrow = whole.trim() !== "" && whole.endsWith("\n") && !byteOrderMark(bytes)?.encoding.startsWith("utf-16");
    for (const [index, text] of whole.split("\n").entries())
      if (text.trim() !== "") this.#lines.push({ text: `${text}\n`, says: this.#check(parse(text), index + 1) });
    this.#learn(this.#lines.map(({ says }) => says));
  }

  get choices(): Choice[] {
    return this.#lines.flatMap(({ says }) => (says?.about === "choice" ? says : []));
  }

  get text(): string {
    return this.#lines.map(({ text }) => text).join("");
  }

  find(about: Answer["about"], content: string[]): Answer | undefined {
    return this.#known.get(keyOf({ about, content }));
  }

  /** Saves them at once, so that Ctrl-C at the next question loses none. Gives the lines that it took out for `drops`. */
  add(entries: readonly (Answer | Choice)[], drops?: (entry: Answer | Choice) => boolean): (Answer | Choice)[] {
    const dropped = new Set(drops && this.#lines.flatMap(({ says }) => (says && drops(says) ? says : [])));
    if (entries.length + dropped.size === 0) return [];
    const added = entries.map((says) => ({ text: encodeLine(says), says }));
    const earlier = this.#lines.length === 0 ? [{ text: FIRST_LINE, says: undefined }] : this.#lines;
    const lines = [...earlier.filter(({ says }) => !says || !dropped.has(says)), ...added];
    try {
      const isEmpty = lines.every(({ text }) => text === FIRST_LINE) && fs.lstatSync(this.#file).isFile();
      if (isEmpty) fs.rmSync(this.#file);
      else if (this.#canGrow && dropped.size === 0)
        fs.appendFileSync(this.#file, added.map(({ text }) => text).join(""));
      else replaceFile(this.#file, lines.map(({ text }) => text).join(""));
    } catch (cause) {
      throw new UserError(
        `Cannot save your answer in ${printable(this.#file)}: ${describeError(cause)}.`,
        "Nothing was changed. Make room or grant access there, and try again.",
        { cause },
      );
    }
    [this.#lines, this.#canGrow] = [lines, lines.length > 1];
    if (dropped.size > 0) this.#known.clear();
    this.#learn((dropped.size > 0 ? lines : added).map(({ says }) => says));
    return [...dropped];
  }

  #learn(entries: readonly (Answer | Choice | undefined)[]): void {
    for (const entry of entries) if (entry && entry.about !== "choice") this.#known.set(keyOf(entry), entry);
  }

  #read(): Buffer {
    try {
      return fs.readFileSync(this.#file);
    } catch (cause) {
      if (errorCode(cause) === "ENOENT") return Buffer.alloc(0);
      throw new UserError(`Cannot read ${printable(this.#file)}: ${describeError(cause)}.`, "Grant access to it.", {
        cause,
      });
    }
  }

  #check(value: Record<string, unknown>, line: number): Answer | Choice | undefined {
    const name = printable(this.#file);
    if (typeof value.format !== "number") {
      if (isAnswer(value) || isChoice(value)) return value;
      throw new UserError(`Line ${line} of ${name} is not an answer.`, "Delete that line, or finish the merge.");
    }
    if (value.format > FORMAT)
      throw new UserError(`${name} has format ${value.format}, from a later Refinery.`, "Upgrade Refinery.");
    return undefined;
  }
}

/** Leaves the old text or the new one, whatever happens. A file that is a symlink stays one. */
function replaceFile(file: string, text: string): void {
  const path = realPath(file);
  const mode = fs.statSync(path, { throwIfNoEntry: false })?.mode;
  if (mode !== undefined) fs.accessSync(path, fs.constants.W_OK);
  const unfinished = joinPath(parentOf(path), `${OWN_PREFIX}-answers-${process.pid}`);
  try {
    fs.writeFileSync(unfinished, text, { mode, flush: true });
    fs.renameSync(unfinished, path);
  } finally {
    fs.rmSync(unfinished, { force: true });
  }
}
