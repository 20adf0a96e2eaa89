import { obtain } from "../model/collections.js";
import type { Inventory } from "../model/inventory.js";
import type { Root } from "../model/item.js";
import { type Operation, sizeOf, takesSpace } from "../model/operation.js";
import { innermostRoot } from "../model/paths.js";
import type { DiskForecast } from "../model/plan.js";
import { inBlocks, roomFor } from "../model/room.js";
import { itemAt } from "../scan/recognize.js";
import type { Volumes } from "../volumes/volumes.js";

/** Works out the free space that a plan leaves on each disk. Roots that share a disk count as the first of them. */
export function forecastDisks(inventory: Inventory, operations: Iterable<Operation>, volumes: Volumes): DiskForecast[] {
  const byDevice = new Map<number, DiskForecast>();
  const diskOf = ({ path, volume }: Root): DiskForecast =>
    obtain(byDevice, volume.device, () => {
      const { free, total } = volumes.at(path).space();
      return { path, total, before: free, after: free, trashed: 0 };
    });
  for (const root of inventory.roots) if (root.isTarget) diskOf(root);
  for (const operation of operations) {
    if (takesSpace(operation) && "to" in operation) {
      const root = innermostRoot(inventory.roots, operation.to);
      const room = "room" in operation ? operation.room : undefined;
      if (root) diskOf(root).after -= inBlocks(room ?? sizeOf(operation), root.volume.blockSize);
    }
    const isFreed = operation.op === "move" ? operation.copies : operation.op === "trash" && !operation.shared;
    const root = isFreed && "from" in operation ? innermostRoot(inventory.roots, operation.from) : undefined;
    if (!root || !("from" in operation)) continue;
    const item = itemAt(inventory, operation.from);
    diskOf(root)[operation.op === "move" ? "after" : "trashed"] += item
      ? roomFor(item, root.volume)
      : sizeOf(operation);
  }
  return [...byDevice.values()].filter(({ before }) => Number.isFinite(before));
}
