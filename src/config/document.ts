import {
  type Document,
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  LineCounter,
  parseDocument,
  visit,
  type YAMLSeq,
} from "yaml";
import { describeError, UserError } from "../model/errors.js";
import { printable } from "../model/paths.js";
import { decodeText } from "../model/text.js";
import type { KeyPath } from "../rules/compiler.js";
import { readFileSync, statSync } from "../volumes/local/fs.js";
import type { Mistake } from "./mistakes.js";

const LIMITS = { bytes: 1024 * 1024, values: 200_000, nesting: 40, aliases: 10_000 };

/** Reads a config, pack or template, however an editor saved it. */
export function readTextFile(file: string): string {
  let bytes: Buffer | undefined;
  try {
    const stats = statSync(file);
    if (stats.isFile() && stats.size <= LIMITS.bytes) bytes = readFileSync(file);
  } catch (cause) {
    throw new UserError(
      `Cannot read ${printable(file)}: ${describeError(cause)}.`,
      "Check the path and its permissions.",
      { cause },
    );
  }
  if (!bytes) {
    throw new UserError(
      `${printable(file)} is not a file of at most 1 MiB.`,
      "Check the path, or split the rules into packs.",
    );
  }
  const text = decodeText(bytes);
  if (text === undefined) {
    const line = bytes.toString().split("\uFFFD")[0]?.split("\n").length ?? 1;
    throw new UserError(`${printable(file)}:${line}: This is not UTF-8 or UTF-16 text.`, "Save the file as UTF-8.");
  }
  return text;
}

/** Whether `value`, with its aliases expanded, stays within the limits. It stops counting as soon as it does not. */
function isModest(value: unknown): boolean {
  let values = 0;
  const fits = (node: unknown, depth: number): boolean => {
    if (++values > LIMITS.values || depth > LIMITS.nesting) return false;
    return typeof node !== "object" || node === null || Object.values(node).every((child) => fits(child, depth + 1));
  };
  return fits(value, 0);
}

const YAML_ADVICE: Record<string, string> = {
  TAB_AS_INDENT: "Indent with spaces.",
  BAD_DQ_ESCAPE: "Put text with backslashes in 'single quotes'.",
  DUPLICATE_KEY: "Remove one of the two.",
  MULTIPLE_DOCS: "Remove the second ---.",
};

/** A parsed YAML or JSON file that can say where each of its values stands. */
export class ConfigDocument {
  readonly file: string;
  /** `undefined` if the file cannot be parsed. */
  readonly data: unknown;
  readonly #lines: string[];
  readonly #mistakes: Mistake[];
  readonly #lineCounter = new LineCounter();
  #document: Document | undefined;

  constructor(file: string, mistakes: Mistake[]) {
    this.file = file;
    this.#mistakes = mistakes;
    // Indentation copied from a web page can be made of no-break spaces.
    const text = readTextFile(file).replace(/^[ \u00a0]+/gm, (indent) => " ".repeat(indent.length));
    this.#lines = text.split("\n");
    this.data = this.#parse(text);
  }

  mistake(at: KeyPath, message: string, onKey = false): void {
    this.#mistakeAt(this.#offsetOf(at, onKey), message);
  }

  lineOf(at: KeyPath): number {
    return this.#lineCounter.linePos(this.#offsetOf(at, false)).line;
  }

  #parse(text: string): unknown {
    const tooLarge = `A config may nest ${LIMITS.nesting} deep and hold ${LIMITS.values} values, with its aliases expanded.`;
    try {
      // The parser is slow to find that it has run out of stack.
      if (new RegExp(`(?:[[{]\\s*|- ){${LIMITS.nesting * 2}}`).test(text)) throw new RangeError();
      const document = parseDocument(text, {
        lineCounter: this.#lineCounter,
        merge: true,
        prettyErrors: false,
        logLevel: "error",
      });
      this.#document = document;
      const faults = document.errors.map(({ pos, code, message }) => ({ offset: pos[0], code, message }));
      if (faults.length === 0) faults.push(...this.#prepare(document));
      for (const { offset, code, message } of faults) {
        const unquoted = /[:-]\s+\{\{/.test(this.#lines[this.#lineCounter.linePos(offset).line - 1] ?? "");
        const advice = unquoted ? 'Put a layout that starts with {{ in "quotes".' : (YAML_ADVICE[code] ?? "");
        this.#mistakeAt(offset, `${message}. ${advice}`.trim());
      }
      if (faults.length > 0) return undefined;
      const data: unknown = document.toJS({ maxAliasCount: LIMITS.aliases });
      if (!isModest(data)) throw new RangeError();
      // A copy, so that each use of an anchor is checked and mended apart.
      return JSON.parse(JSON.stringify(data ?? null), (_key, value: unknown) =>
        // YAML has no way to join lists but to put one into another, as in [*pictures, pdf].
        Array.isArray(value) ? value.flat() : value,
      );
    } catch (error) {
      const isLimit = error instanceof RangeError || error instanceof ReferenceError;
      this.#mistakeAt(0, isLimit ? tooLarge : `${describeError(error)}.`);
      return undefined;
    }
  }

  /** Keeps numbers such as 001 as they are written, and finds aliases that name no anchor. */
  #prepare(document: Document): { offset: number; code: "BAD_ALIAS"; message: string }[] {
    const anchors = new Set<string>();
    const faults: { offset: number; code: "BAD_ALIAS"; message: string }[] = [];
    let aliases = 0;
    visit(document, {
      Node(_key, node) {
        if (isAlias(node)) {
          if (++aliases > LIMITS.aliases / 10) throw new RangeError();
          const message = `There is no anchor &${node.source}. Put a glob that starts with * in "quotes"`;
          if (!anchors.has(node.source)) faults.push({ offset: node.range?.[0] ?? 0, code: "BAD_ALIAS", message });
          return;
        }
        if (node.anchor !== undefined) anchors.add(node.anchor);
        if (isScalar(node) && typeof node.value === "number" && node.source !== String(node.value))
          node.value = node.source;
      },
    });
    return faults;
  }

  /** The members of a list as `data` has them, with those of the lists in it. */
  #membersOf({ items }: YAMLSeq): unknown[] {
    return items.flatMap((item) => {
      const meant = isAlias(item) && this.#document ? item.resolve(this.#document) : item;
      return isSeq(meant) ? this.#membersOf(meant) : [item];
    });
  }

  /** The offset of the value at a path, or of the nearest one above it that the file spells out. */
  #offsetOf(at: KeyPath, onKey: boolean): number {
    const document = this.#document;
    let node: unknown = document?.contents;
    let offset = isNode(node) ? (node.range?.[0] ?? 0) : 0;
    for (const [index, step] of at.entries()) {
      if (isAlias(node) && document) node = node.resolve(document);
      const pair = isMap(node)
        ? node.items.find(({ key }) => isScalar(key) && String(key.value) === String(step))
        : undefined;
      const child: unknown = isSeq(node) ? this.#membersOf(node)[Number(step)] : pair?.value;
      const marked = (onKey && index === at.length - 1) || !isNode(child) ? (pair?.key ?? child) : child;
      if (!isNode(marked)) break;
      offset = marked.range?.[0] ?? offset;
      node = child;
    }
    return offset;
  }

  #mistakeAt(offset: number, message: string): void {
    const { line, col } = this.#lineCounter.linePos(offset);
    const place = line === 0 ? { line: 1, column: 1 } : { line, column: col };
    this.#mistakes.push({ file: this.file, ...place, message, text: this.#lines[place.line - 1] });
  }
}
