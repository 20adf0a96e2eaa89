import { obtain } from "../model/collections.js";
import { UserError } from "../model/errors.js";
import { innermostRoot, printable } from "../model/paths.js";
import type { PlanHeader, PlanRoot } from "../model/plan.js";
import { formatSize } from "../model/quantities.js";
import { destinationOf, spaceUseOf } from "../operations/effects.js";
import type { Operation } from "../operations/operation.js";
import { minFreeOn } from "../volumes/space.js";
import type { Space } from "../volumes/volume.js";
import type { Volumes } from "../volumes/volumes.js";

interface Need {
  path: string;
  space: Space;
  bytes: number;
}

/** Adds up the room that operations take on each volume. */
export class SpaceNeeds {
  readonly #header: PlanHeader;
  readonly #volumes: Volumes;
  readonly #byRoot = new Map<PlanRoot, Need>();
  readonly #byDevice = new Map<number, Need>();

  constructor(header: PlanHeader, volumes: Volumes) {
    this.#volumes = volumes;
    this.#header = header;
  }

  add(operation: Operation): void {
    const { taken } = spaceUseOf(operation);
    if (taken === undefined) return;
    const root = innermostRoot(this.#header.roots, destinationOf(operation) ?? "");
    if (!root) return;
    const need = obtain(this.#byRoot, root, ({ path }) =>
      obtain(this.#byDevice, this.#volumes.at(path).device(), () => ({
        path,
        space: this.#volumes.at(path).space(),
        bytes: 0,
      })),
    );
    const block = need.space.blockSize || 1;
    need.bytes += Math.ceil(taken / block) * block;
  }

  /** Throws if a volume has too little room. */
  check(): void {
    for (const { path, space, bytes } of this.#byDevice.values()) {
      const minFree = minFreeOn(space, this.#header.minFree);
      if (bytes === 0 || bytes + minFree <= space.free) continue;
      throw new UserError(
        `${printable(path)} has too little free space: ${formatSize(space.free)}, where the plan needs ${formatSize(bytes)} and minFree is ${formatSize(minFree)}.`,
        `Nothing was changed. Make ${formatSize(bytes + minFree - space.free)} of room, choose a larger target, or lower minFree.`,
      );
    }
  }
}
