import { createRequire } from "node:module";
import type * as minimatch from "minimatch";
import { foldText, nameOf } from "../model/paths.js";

const MOST_ALTERNATIVES = 1000;
const LONGEST_GLOB = 1000;

/** Compiles a glob for text that has been through `foldText`. Throws if it is too large to be meant. */
export function compileGlob(pattern: string): (folded: string) => boolean {
  if (pattern.length > LONGEST_GLOB) throw new Error(`it is longer than ${LONGEST_GLOB} characters`);
  if (pattern.includes("\\**")) throw new Error("folders are separated by /, not by \\");
  const { Minimatch, GLOBSTAR } = createRequire(import.meta.url)("minimatch") as typeof minimatch;
  const glob = new Minimatch(foldText(pattern).replace(/^\.\//, ""), {
    dot: true,
    nocomment: true,
    nonegate: true,
    platform: "linux",
    braceExpandMax: MOST_ALTERNATIVES + 1,
  });
  if (glob.globSet.length > MOST_ALTERNATIVES) throw new Error(`it has more than ${MOST_ALTERNATIVES} alternatives`);
  const inside = pattern.endsWith("/") ? compileGlob(`${pattern}**`) : undefined;
  const lastParts = glob.set.map((parts) => parts.at(-1));
  // Most paths fail on their last name, which is much quicker to test than the whole path.
  const mayMatch = (name: string): boolean =>
    name === "" ||
    lastParts.some((part) => (typeof part === "object" ? part.test(name) : part === name || part === GLOBSTAR));
  return (folded) => (mayMatch(nameOf(folded)) && glob.match(folded)) || inside?.(folded) === true;
}
