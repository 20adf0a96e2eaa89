import fs from "node:fs";
import { isRecord } from "../model/collections.js";
import { describeError, errorCode, UserError } from "../model/errors.js";
import { encodeLine } from "../model/json-line.js";
import { printable } from "../model/paths.js";
import { type Answer, ANSWERS, SUBJECTS } from "../model/questions.js";
import { byteOrderMark, decoderForText } from "../model/text.js";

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

/** The answers given at prompts, one a line, so that git merges them. Of two on the same files, the later counts. */
export class AnswersFile {
  readonly #file: string;
  readonly #known = new Map<string, Answer>();
  /** What the file needs before the next line can be added. */
  #lead = encodeLine({ format: FORMAT, about: "Answers given to Refinery. Delete a line to be asked again." });
  /** The text of a file that an editor has saved in another form, and that must be written anew before it grows. */
  #recoded: string | undefined;

  constructor(file: string) {
    this.#file = file;
    const bytes = this.#read();
    // A letter that an editor has spoiled costs no answer, as each is found by its digests.
    const text = decoderForText(bytes).decode(bytes);
    if (text.trim() !== "") this.#lead = text.endsWith("\n") ? "" : "\n";
    if (byteOrderMark(bytes)?.encoding.startsWith("utf-16")) this.#recoded = text;
    for (const [index, line] of text.split("\n").entries()) if (line.trim() !== "") this.#take(parse(line), index + 1);
  }

  find(about: Answer["about"], content: string[]): Answer | undefined {
    return this.#known.get(keyOf({ about, content }));
  }

  /** Saves them at once, so that Ctrl-C at the next question loses none. */
  add(answers: readonly Answer[]): void {
    if (answers.length === 0) return;
    try {
      if (this.#recoded !== undefined) fs.writeFileSync(this.#file, this.#recoded);
      fs.appendFileSync(this.#file, this.#lead + answers.map((answer) => encodeLine(answer)).join(""));
    } catch (cause) {
      throw new UserError(
        `Cannot save your answer in ${printable(this.#file)}: ${describeError(cause)}.`,
        "Nothing was changed. Make room or grant access there, and plan again.",
        { cause },
      );
    }
    [this.#lead, this.#recoded] = ["", undefined];
    for (const answer of answers) this.#known.set(keyOf(answer), answer);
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

  #take(value: Record<string, unknown>, line: number): void {
    const name = printable(this.#file);
    if (typeof value.format === "number") {
      if (value.format > FORMAT)
        throw new UserError(`${name} has format ${value.format}, from a later Refinery.`, "Upgrade Refinery.");
    } else if (isAnswer(value)) this.#known.set(keyOf(value), value);
    else throw new UserError(`Line ${line} of ${name} is not an answer.`, "Delete that line, or finish the merge.");
  }
}
