import { describeError, UserError } from "../model/errors.js";
import { encodeOutput } from "../model/json-line.js";
import { printable } from "../model/paths.js";
import fs from "../volumes/local/fs.js";

/** Adds one line of JSON for each event to a file. */
export class EventLog {
  readonly #descriptor: number;
  #unwritten = "";
  #failure: unknown;

  constructor(file: string) {
    try {
      this.#descriptor = fs.openSync(file, "a+");
      const start = Buffer.alloc(1024);
      const isFile = fs.fstatSync(this.#descriptor).isFile();
      const length = isFile ? fs.readSync(this.#descriptor, start, 0, start.length, 0) : 0;
      // A mistyped name must not damage a user's file.
      if (length > 0 && !start.toString().startsWith('{"time":'))
        throw new Error("it exists, and is not a log of Refinery's");
    } catch (cause) {
      throw new UserError(
        `Cannot write the log ${printable(file)}: ${describeError(cause)}.`,
        "Give --log another path.",
        { cause },
      );
    }
  }

  write(event: object): void {
    if (this.#unwritten === "") setImmediate(() => this.#flush());
    this.#unwritten += encodeOutput({ time: new Date().toISOString(), ...event });
  }

  /** Gives the reason why the log is not whole, if it is not. */
  close(): string | undefined {
    this.#flush();
    try {
      fs.closeSync(this.#descriptor);
    } catch (error) {
      // A network share can report a failed write as late as this.
      this.#failure ??= error;
    }
    return this.#failure === undefined ? undefined : describeError(this.#failure);
  }

  #flush(): void {
    try {
      if (this.#unwritten !== "") fs.writeFileSync(this.#descriptor, this.#unwritten);
    } catch (error) {
      this.#failure = error;
    }
    this.#unwritten = "";
  }
}
