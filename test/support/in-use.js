import fs from "node:fs";
import { onTestFinished } from "vitest";
import { createLibrarySandbox } from "./library.js";

export function sandboxOf(tree, { transfer = "move", source, ...more } = {}) {
  const sources = [{ path: "in", transfer, ...source }];
  return createLibrarySandbox({ tree, config: { sources, target: "out", rules: [{ layout: "{{name}}" }], ...more } });
}

/** Opens a file until the test ends. Gives the function that closes it sooner. */
export function hold(path, flags = "a") {
  let descriptor = fs.openSync(path, flags);
  const close = () => (descriptor &&= fs.closeSync(descriptor));
  onTestFinished(close);
  return close;
}
