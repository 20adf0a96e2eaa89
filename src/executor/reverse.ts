import type { Change, Entry, Step } from "../model/journal.js";
import type { MetadataPatch } from "../model/metadata.js";
import { sizeOf } from "../model/operation.js";
import type { Hindrance, Order } from "./context.js";
import type { KeeperFinder } from "./keeper-finder.js";

const LOST: Hindrance = {
  why: "it has been moved or deleted since",
  nextStep: "If you still have it, put it there again and undo this run by its number.",
  sparesSet: true,
};
const PURGED: Hindrance = {
  why: "it has been purged from the trash",
  nextStep: "Restore it from a backup.",
  sparesSet: true,
};

/** The metadata that a move took from its file. */
function givenBack({ change, was, unheld = [], placed }: Entry): Step["giveBack"] {
  const patches = [...unheld];
  if (was && "modified" in change && change.modified !== undefined) {
    const own = patches.find(({ path }) => path === "");
    patches.splice(0, patches.length, { ...own, path: "", mtime: was.mtime });
  }
  return patches.length === 0 ? undefined : { patches, ifUnchanged: placed?.type === "folder" ? undefined : placed };
}

function wholeMetadata({ was }: Entry): Step["giveBack"] {
  if (!was) return undefined;
  const { mode, uid, gid, mtime, attributes } = was;
  const patch: MetadataPatch = { path: "", mode, uid, gid, mtime, attributes };
  return { patches: [patch] };
}

/** The step that takes a finished entry back. A removal has none: its content is where it came from. */
export function reverse(entry: Entry, line: number, keepers?: KeeperFinder): Order | undefined {
  const { change, was, placed, sha256, wrote } = entry;
  const size = placed?.size ?? sizeOf(change);
  const common = { reason: `undoes ${change.op}: ${change.reason}`, set: change.set };
  const type = (placed ?? was)?.type;
  const step = (reversed: Change, giveBack?: Step["giveBack"]): Step => ({
    line,
    change: reversed,
    asFound: true,
    catalog: wrote,
    giveBack,
  });
  const forget = (from: string): Step => step({ op: "note", from, size: 0, ...common });
  const removal = (
    from: string,
    proof: { twin: string } | { sha256?: string; archive?: { path: string; size: number; mtime: number } },
  ): Order => ({
    ...step({ op: "remove", from, type, size, ...proof, ...common }),
    ifMissing: () => forget(from),
  });

  switch (change.op) {
    case "move":
    case "trash": {
      const otherNames = change.op === "move" ? change.otherNames : undefined;
      const back = step(
        { op: "move", from: change.to, to: change.from, type, size, otherNames, ...common },
        givenBack(entry),
      );
      const keeper = change.op === "trash" ? change.keeper : undefined;
      if (keeper === undefined || sha256 === undefined)
        return { ...back, ifMissing: () => (change.op === "move" ? LOST : PURGED) };
      const rebuild = (): Step => {
        const from = keepers?.find(keeper, sha256) ?? keeper;
        const copy: Change = { op: "copy", from, to: change.from, type, size, ...common };
        return { ...step(copy, wholeMetadata(entry)), expect: sha256 };
      };
      return { ...back, ifMissing: rebuild, fallback: keeper };
    }
    case "copy":
    case "hardlink":
    case "reflink":
      return removal(change.to, { twin: change.from });
    case "extract":
      return removal(change.to, {
        sha256,
        archive: { path: change.from, size: was?.size ?? -1, mtime: was?.mtime ?? 0 },
      });
    case "write":
      return removal(change.to, { sha256 });
    case "symlink":
      return {
        ...step({ op: "unlink", from: change.to, link: change.link, ...common }),
        ifMissing: () => forget(change.to),
      };
    case "unlink":
      return step(
        { op: "symlink", from: change.from, to: change.from, link: change.link, size: 0, ...common },
        wholeMetadata(entry),
      );
    case "touch":
      return {
        ...step({ op: "touch", from: change.from, type, size, ...common }, givenBack(entry)),
        ifMissing: () => forget(change.from),
      };
    case "note":
      return forget(change.from);
    case "remove":
      return undefined;
  }
}
