import type { MetadataPatch } from "../model/metadata.js";
import { destinationOf, sizeOf, sourceOf } from "../operations/effects.js";
import type { Reversal } from "../operations/kind.js";
import { kindOf } from "../operations/operation.js";
import type { JournalEntry, Step } from "../operations/step.js";
import type { Problem, QueuedStep } from "./context.js";
import type { KeeperFinder } from "./keeper-finder.js";

const LOST: Problem = {
  why: "it has been moved or deleted since",
  nextStep: "If you still have it, put it there again and undo this run by its number.",
  leavesSetIntact: true,
};
const PURGED: Problem = {
  why: "it has been purged from the trash",
  nextStep: "Restore it from a backup.",
  leavesSetIntact: true,
};

/** The metadata that a move took from its file. */
function givenBack({ change, was, unheld = [], placed }: JournalEntry): Step["giveBack"] {
  const patches = [...unheld];
  if (was && "modified" in change && change.modified !== undefined) {
    const own = patches.find(({ path }) => path === "");
    patches.splice(0, patches.length, { ...own, path: "", mtime: was.mtime });
  }
  return patches.length === 0 ? undefined : { patches, ifUnchanged: placed?.type === "folder" ? undefined : placed };
}

function wholeMetadata({ was }: JournalEntry): Step["giveBack"] {
  if (!was) return undefined;
  const { mode, uid, gid, mtime, attributes } = was;
  const patch: MetadataPatch = { path: "", mode, uid, gid, mtime, attributes };
  return { patches: [patch] };
}

const RESTORED = { "what was lost": givenBack, everything: wholeMetadata };

/** What an undo knows of the time since its run. */
interface Since {
  keepers: KeeperFinder;
  /** Is asked about an entry whose file is not where it was placed, before that is forgotten. */
  whyNotForget: (entry: JournalEntry) => Problem | undefined;
}

/** The step that takes a finished entry back, if there is one. */
export function reverse(entry: JournalEntry, line: number, since?: Since): QueuedStep | undefined {
  const { change, was, placed, sha256, wrote } = entry;
  const [type, size] = [(placed ?? was)?.type, placed?.size ?? sizeOf(change)];
  const reversal = kindOf(change).reverse({ change, type, size, was, sha256 });
  if (!reversal) return undefined;
  const stepOf = ({ change: back, restores }: Reversal): Step => ({
    line,
    // Object.assign, as a spread that adds keys gives each object a shape of its own, which slows all that reads it.
    change: Object.assign({}, back, { reason: `undoes ${change.op}: ${change.reason}`, set: change.set }),
    asFound: true,
    catalog: wrote,
    giveBack: restores && RESTORED[restores](entry),
  });

  const [step, { ifMissing }] = [stepOf(reversal), reversal];
  if (ifMissing === undefined) return step;
  const orElse = (instead: QueuedStep["ifMissing"], fallback?: string): QueuedStep =>
    Object.assign(step, { ifMissing: instead, fallback });
  if (ifMissing === "lost") return orElse(() => LOST);
  if (ifMissing === "purged") return orElse(() => PURGED);
  if (ifMissing === "forget")
    return orElse(
      () =>
        since?.whyNotForget(entry) ?? stepOf({ change: { op: "note", from: sourceOf(step.change) ?? "", size: 0 } }),
    );
  const rebuild = (): Step => {
    const from = since?.keepers.find(ifMissing.keeper, ifMissing.sha256) ?? ifMissing.keeper;
    const to = destinationOf(step.change) ?? "";
    const copy = stepOf({ change: { op: "copy", from, to, type, size }, restores: "everything" });
    return { ...copy, expect: ifMissing.sha256 };
  };
  return orElse(rebuild, ifMissing.keeper);
}
