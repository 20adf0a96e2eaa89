import { posix } from "node:path";
import { innermostRoot, parentOf, pathBelow, printable } from "../model/paths.js";
import type { PlanHeader, PlanRoot } from "../model/plan.js";
import { OWN_PREFIX, TEMPORARY_PREFIXES, TRASH_FOLDER } from "../model/reserved-names.js";
import {
  changesSource,
  comesFromTrash,
  destinationOf,
  entryExtractedBy,
  keeperOf,
  onlyLeadsToSource,
  sourceOf,
  symlinkMadeBy,
} from "../operations/effects.js";
import type { Operation } from "../operations/operation.js";
import { MANIFEST } from "./trash.js";

const OWN_NAME = new RegExp(`(^|/)\\${OWN_PREFIX}(?!${TEMPORARY_PREFIXES.parked.slice(OWN_PREFIX.length)})`);

/** What the lines of a plan may reach, whoever has edited them. */
export class Bounds {
  /** The roots that the checked lines touch. */
  readonly used = new Set<PlanRoot>();
  readonly #roots: readonly PlanRoot[];
  readonly #protected: ReadonlySet<string>;
  readonly #holdingProtected = new Set<string>();

  constructor(header: PlanHeader) {
    this.#roots = header.roots;
    this.#protected = new Set(header.protected);
    for (let path of header.protected) while (path !== "/") this.#holdingProtected.add((path = parentOf(path)));
  }

  /** Says what is wrong with a line, if anything. */
  faultOf(operation: Operation): string | undefined {
    const [from, to] = [sourceOf(operation), destinationOf(operation)];
    const [isChanged, link] = [changesSource(operation), symlinkMadeBy(operation)];
    if (link !== undefined && posix.resolve(parentOf(to ?? ""), link) !== from)
      return `its link does not lead to ${printable(from ?? "")}`;
    return (
      this.#faultAtSource(operation, isChanged) ??
      this.#faultAt(to, true) ??
      this.#faultAt(keeperOf(operation)?.path, false) ??
      (isChanged && from !== undefined && this.#isProtected(from) ? `${printable(from)} is protected` : undefined)
    );
  }

  #faultAtSource(operation: Operation, isChanged: boolean): string | undefined {
    const from = sourceOf(operation);
    if (from === undefined || onlyLeadsToSource(operation)) return undefined;
    // An archive can be a source by itself.
    if (!comesFromTrash(operation)) return this.#faultAt(from, isChanged, entryExtractedBy(operation) !== undefined);
    const root = innermostRoot(this.#roots, from);
    const [folder, , name] = pathBelow(root?.path ?? "/", from).split("/");
    if (!root || folder !== TRASH_FOLDER || name === undefined || name === MANIFEST)
      return `${printable(from)} is no file in the trash`;
    return this.#faultAt(root.path, isChanged, true);
  }

  #faultAt(path: string | undefined, isChanged: boolean, mayBeRoot = false): string | undefined {
    if (path === undefined) return undefined;
    const root = innermostRoot(this.#roots, path);
    if (!root || (root.path === path && !mayBeRoot))
      return `${printable(path)} lies outside the plan's sources and targets`;
    this.used.add(root);
    if (isChanged && !root.writable) return `${printable(path)} lies in a read-only source`;
    const isOwn = path.includes(OWN_PREFIX) && OWN_NAME.test(pathBelow(root.path, path));
    return isOwn ? `${printable(path)} is one of Refinery's own files` : undefined;
  }

  #isProtected(path: string): boolean {
    if (this.#protected.size === 0) return false;
    for (let at = path; at !== "/"; at = parentOf(at)) if (this.#protected.has(at)) return true;
    return this.#holdingProtected.has(path);
  }
}
