import { groupBy } from "../model/collections.js";
import { innermostRoot, joinPath, nameOf, pathBelow } from "../model/paths.js";
import type { PlanRoot } from "../model/plan.js";

/** Shortens paths to start at the name of their source or target. Roots that share a name keep their whole paths. */
export function pathLabeller(roots: readonly PlanRoot[]): (path: string) => string {
  const byName = groupBy(roots, ({ path }) => nameOf(path));
  return (path) => {
    const root = innermostRoot(roots, path)?.path;
    if (root === undefined || root === "/" || byName.get(nameOf(root))?.length !== 1) return path;
    return joinPath(nameOf(root), pathBelow(root, path));
  };
}
