import { createRequire } from "node:module";
import type ignore from "ignore";
import { describeError, UserError } from "../model/errors.js";
import type { Item } from "../model/item-table.js";
import { pathOf } from "../model/item.js";
import { joinPath, nativePath, pathBelow, printable } from "../model/paths.js";
import { decodeText } from "../model/text.js";
import { readFileSync } from "../volumes/local/fs.js";
import { IGNORE_FILE, type Listing } from "./listing.js";

/** The ignore files that apply in a folder, innermost first. */
export interface IgnoreChain {
  folder: string;
  patterns: ignore.Ignore;
  outer: IgnoreChain | undefined;
}

// Each wildcard multiplies the time that a failing match can take.
const MOST_WILDCARDS = 6;

/** Adds a folder's ignore file to the chain. A file that cannot be understood stops the scan, as it may protect something. */
export function extendChain(
  outer: IgnoreChain | undefined,
  folder: string,
  content: NonNullable<Listing["ignoreFile"]>,
): IgnoreChain {
  const file = printable(joinPath(folder, IGNORE_FILE));
  if (content === "too large") throw new UserError(`${file} is larger than 1 MiB.`, "Shorten it.");
  const text = decodeText(Buffer.from(content));
  if (text === undefined) throw new UserError(`${file} is not UTF-8 or UTF-16 text.`, "Save it as UTF-8.");
  const create = createRequire(import.meta.url)("ignore") as typeof ignore;
  const patterns = create({ ignorecase: false, allowRelativePaths: true });
  for (const [index, line] of text.normalize("NFC").split("\n").entries()) {
    try {
      const wildcards = line.startsWith("#") ? 0 : (line.match(/\*+/g)?.length ?? 0);
      if (wildcards > MOST_WILDCARDS) throw new Error(`it has more than ${MOST_WILDCARDS} wildcards`);
      // Patterns are compiled on first use.
      create().add(line).ignores("trial");
      patterns.add(line);
    } catch (cause) {
      const message = `${file}:${index + 1}: This pattern cannot be used: ${printable(describeError(cause))}.`;
      throw new UserError(message, "Correct or remove the line.", { cause });
    }
  }
  return { folder, patterns, outer };
}

export function isIgnored(chain: IgnoreChain | undefined, path: string, isFolder: boolean): boolean {
  for (let link = chain; link; link = link.outer) {
    const { ignored, unignored } = link.patterns.test(
      pathBelow(link.folder, path).normalize("NFC") + (isFolder ? "/" : ""),
    );
    if (ignored || unignored) return ignored;
  }
  return false;
}

/** For a list of all files, made without regard to ignore files: whether a scan would leave one out because of them. */
export function ignoreTest(items: readonly Item[]): (item: Item) => boolean {
  const own = new Map<string, IgnoreChain>();
  for (const item of items.filter(({ name, type }) => name === IGNORE_FILE && type === "file")) {
    try {
      own.set(item.folder.path, extendChain(undefined, item.folder.path, readFileSync(nativePath(pathOf(item)))));
    } catch {
      // A plan says what is wrong with it.
    }
  }
  return ({ folder: { root, dir }, name }) => {
    const names = joinPath(dir, name).split("/");
    let [path, chain]: [string, IgnoreChain | undefined] = [root.path, undefined];
    return names.some((next, index) => {
      const here = own.get(path);
      if (here) chain = { ...here, outer: chain };
      path = joinPath(path, next);
      return isIgnored(chain, path, index < names.length - 1);
    });
  };
}
