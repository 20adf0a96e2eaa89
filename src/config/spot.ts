import { dirname } from "node:path/posix";
import type { FactName } from "../facts/table.js";
import { UserError } from "../model/errors.js";
import { homeFolder } from "../model/home.js";
import { printable } from "../model/paths.js";
import { IS_WINDOWS, resolvePath, withSlashes } from "../model/system-paths.js";
import type { Compiler, KeyPath } from "../rules/compiler.js";
import type { ConfigDocument } from "./document.js";

/** Expands a leading `~`. */
export function expandHome(path: string): string {
  if (path !== "~" && !withSlashes(path).startsWith("~/")) return path;
  const home = homeFolder();
  if (home !== undefined) return home + withSlashes(path).slice(1);
  throw new UserError(
    `The path ${printable(path)} starts with ~, but this user has no home folder.`,
    "Set HOME, or write the whole path.",
  );
}

/** A place in a config or pack. */
export class Spot {
  readonly document: ConfigDocument;
  readonly #at: KeyPath;

  constructor(document: ConfigDocument, at: KeyPath = []) {
    this.document = document;
    this.#at = at;
  }

  below(...keys: KeyPath): Spot {
    return new Spot(this.document, [...this.#at, ...keys]);
  }

  get line(): number {
    return this.document.lineOf(this.#at);
  }

  mistake(message: string): void {
    this.document.mistake(this.#at, message);
  }

  compiler(usedFacts: Set<FactName>, myFacts?: ReadonlySet<string>): Compiler {
    return {
      usedFacts,
      myFacts,
      mistake: (at, message, onKey) => this.document.mistake([...this.#at, ...at], message, onKey),
    };
  }

  /** Expands `${VAR}` and `${VAR:-fallback}`. `$${VAR}` stays `${VAR}`. An unset variable is a mistake, never empty. */
  expand(text: string): string {
    return text.replace(/\$?\$\{(\w+)(?::-([^}]*))?\}/g, (written, name: string, fallback?: string) => {
      if (written.startsWith("$$")) return written.slice(1);
      const value = process.env[name];
      if (value !== undefined && value !== "") return value;
      if (fallback === undefined)
        this.mistake(`The variable ${name} is not set. Set it, or write \${${name}:-fallback}.`);
      return fallback ?? written;
    });
  }

  /** Makes the path written here absolute, starting from its file's folder. */
  path(written: string): string {
    if (written.includes("\0")) this.mistake("A path cannot hold a NUL character.");
    // In double quotes, YAML reads the \t of "C:\temp" as a tab.
    else if (IS_WINDOWS && /[\p{Cc}\u2028\u2029]/u.test(written))
      this.mistake("A path cannot hold a control character. Put text with backslashes in 'single quotes'.");
    return resolvePath(expandHome(this.expand(written.replaceAll("\0", ""))), dirname(this.document.file));
  }
}
