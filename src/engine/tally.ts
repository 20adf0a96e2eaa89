import { obtain } from "../model/collections.js";
import { compareText } from "../model/paths.js";
import type { Amount } from "../model/progress.js";

export interface Share extends Amount {
  name: string;
}

/** Files and bytes by some name, such as a kind or a year. */
export class Tally {
  readonly #shares = new Map<string, Share>();

  add(name: string, bytes: number, files = 1): void {
    const share = obtain(this.#shares, name, () => ({ name, files: 0, bytes: 0 }));
    share.files += files;
    share.bytes += bytes;
  }

  byName(): Share[] {
    return [...this.#shares.values()].sort((a, b) => compareText(a.name, b.name));
  }

  largestFirst(measure: keyof Amount): Share[] {
    return this.byName().sort((a, b) => b[measure] - a[measure]);
  }
}
