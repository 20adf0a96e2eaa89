import { posix } from "node:path";
import { bulkOf } from "../decide/decisions.js";
import { UserError } from "../model/errors.js";
import type { Item } from "../model/item-table.js";
import { pathOf } from "../model/item.js";
import { innermostRoot, parentOf, printable } from "../model/paths.js";
import type { Agenda } from "./agenda.js";
import { type Discard, Wish } from "./tasks.js";

/** Relative, so that it holds when the library is mounted elsewhere. */
export function linkText(link: string, destination: string): string {
  return posix.relative(parentOf(link), destination);
}

/** Has the symlinks that stand for duplicates made anew where they, or their keepers, move. */
export function mendSymlinks(agenda: Agenda, linkedTo: ReadonlyMap<Item, Item>): void {
  for (const [item, keeper] of linkedTo) {
    const wish = agenda.tasks.get(item);
    const destination = agenda.finalPath(keeper);
    if (wish?.kind !== "wish" || wish.to === undefined || destination === undefined) continue;
    if (wish.to === pathOf(item) && linkText(wish.to, destination) === item.details?.link) continue;
    const label = { group: "duplicates", reason: `link to ${keeper.name}` };
    const instead: Discard = agenda.discard({ kind: "discard", item, label });
    const link = new Wish(item, wish.root, wish.wanted, "symlink", label, {
      ...wish.more,
      madeFrom: keeper,
      instead,
    });
    [link.to, wish.to] = [wish.to, undefined];
    agenda.derived.push(link);
  }
}

const ABILITIES = { hardlink: "hardlinks", symlink: "symlinks", reflink: "reflinks" } as const;

function alternatives({ more }: Wish): string {
  if (more?.view) return 'Give the view "as: copy" or "as: json". "views" in your config replace those of a pack.';
  return more?.madeFrom
    ? "Choose skip, trash, redirect or rename for duplicates.exact."
    : 'Give the source "transfer: copy" or "transfer: move".';
}

function withdraw(agenda: Agenda, wish: Wish, why: string, nextStep: string): void {
  const path = pathOf(wish.item);
  agenda.notices.push({ level: "problem", message: `${printable(path)} is left as it is: ${why}.`, nextStep, path });
  wish.to = undefined;
  for (const follower of wish.more?.followers ?? []) follower.to = undefined;
  const { instead } = wish.more ?? {};
  for (const { item } of instead ? [instead, ...(instead.followers ?? [])] : []) agenda.tasks.delete(item);
}

function checkUnit(agenda: Agenda, wish: Wish): void {
  const { symlinks, fixedFolders, device } = wish.root.volume;
  const bulk = bulkOf(wish.item, agenda.decisions);
  const nextStep = "Give its rule another target, or pack it into an archive.";
  if (fixedFolders) withdraw(agenda, wish, "it is a unit, and this kind of remote cannot rename a folder", nextStep);
  else if (!symlinks && bulk?.hasSymlinks)
    withdraw(agenda, wish, "it is a unit with symlinks, which the target cannot hold", nextStep);
  else if (wish.transfer === "move" && wish.item.folder.device !== device && bulk?.hasSpecialFiles)
    withdraw(
      agenda,
      wish,
      "it holds a FIFO, socket or device, which cannot go to another volume",
      "`find DIR -type p,s,b,c` lists them. Remove them, or give its rule a target on the same volume.",
    );
}

/** Fails the plan if a volume cannot hold the links that the config asks for, and withdraws single files that do not fit. */
export function checkAgainstVolumes(agenda: Agenda, wishes: readonly Wish[]): void {
  for (const wish of wishes) {
    const { item, root, transfer, to, more } = wish;
    const { volume } = root;
    if (to === undefined || more?.isThere || (to === pathOf(item) && !more?.instead)) continue;
    if (transfer === "copy" || transfer === "move") {
      if (item.type === "symlink" && !volume.symlinks)
        withdraw(agenda, wish, "the target cannot hold symlinks", "Exclude it.");
      if (item.type === "file" && item.size > volume.largestFile)
        withdraw(agenda, wish, "FAT32 holds no file of 4 GiB or more", "Give it another target.");
      if (item.type === "folder" && item.folder.device !== volume.device) checkUnit(agenda, wish);
      continue;
    }
    if (!volume[ABILITIES[transfer]]) {
      throw new UserError(
        `The volume of ${printable(root.path)} cannot hold ${ABILITIES[transfer]}.`,
        alternatives(wish),
      );
    }
    const original = more?.madeFrom ? agenda.finalPath(more.madeFrom) : undefined;
    const originalRoot = original === undefined ? item.folder.root : innermostRoot(agenda.inventory.roots, original);
    if (originalRoot?.volume.unlinkable) {
      const message = `No ${transfer} can lead to ${printable(original ?? pathOf(item))}, which is on a remote.`;
      throw new UserError(message, alternatives(wish));
    }
    if (transfer === "symlink") continue;
    const device = original === undefined ? item.folder.device : originalRoot?.volume.device;
    if (device === volume.device) continue;
    if (!more?.madeFrom) {
      throw new UserError(
        `A ${transfer} cannot lead from ${printable(item.folder.root.path)} to ${printable(root.path)}, which is on another volume.`,
        alternatives(wish),
      );
    }
    withdraw(agenda, wish, `its keeper is on another volume, which no ${transfer} can reach`, alternatives(wish));
  }
}
