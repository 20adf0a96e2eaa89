import { bulkOf, type Decisions } from "../decide/decisions.js";
import { obtain } from "../model/collections.js";
import { itemAt } from "../model/inventory.js";
import type { Root } from "../model/item.js";
import { innermostRoot } from "../model/paths.js";
import type { DiskForecast } from "../model/plan.js";
import { inBlocks, roomFor } from "../model/room.js";
import { destinationOf, sizeOf, sourceOf, spaceUseOf } from "../operations/effects.js";
import type { Operation } from "../operations/operation.js";
import type { Volumes } from "../volumes/volumes.js";

/** Works out the free space that a plan leaves on each disk. Roots that share a disk count as the first of them. */
export function forecastDisks(decisions: Decisions, operations: Iterable<Operation>, volumes: Volumes): DiskForecast[] {
  const { inventory } = decisions;
  const byDevice = new Map<number, DiskForecast>();
  const diskOf = ({ path, volume }: Root): DiskForecast =>
    obtain(byDevice, volume.device, () => {
      const { free, total } = volumes.at(path).space();
      return { path, total, before: free, after: free, trashed: 0 };
    });
  for (const root of inventory.roots) if (root.isTarget) diskOf(root);
  for (const operation of operations) {
    const { taken, freed } = spaceUseOf(operation);
    const [from = "", to = ""] = [sourceOf(operation), destinationOf(operation)];
    const target = taken === undefined ? undefined : innermostRoot(inventory.roots, to);
    if (target) diskOf(target).after -= inBlocks(taken ?? 0, target.volume.blockSize);
    const root = freed && innermostRoot(inventory.roots, from);
    if (!root) continue;
    const item = itemAt(inventory, from);
    diskOf(root)[freed === "at once" ? "after" : "trashed"] += item
      ? roomFor(item, root.volume, bulkOf(item, decisions))
      : sizeOf(operation);
  }
  return [...byDevice.values()].filter(({ before }) => Number.isFinite(before));
}
