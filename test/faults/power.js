import { isWithin, nameOf, parentOf } from "../../dist/model/paths.js";
import { localDisk } from "../../dist/volumes/local/disk.js";
import { readNode } from "./image.js";

function update(image, id, change) {
  image.set(id, { ...image.get(id), ...change });
}

function without(entries, name) {
  return Object.fromEntries(Object.entries(entries).filter(([each]) => each !== name));
}

/**
 * Follows the calls to a disk, and knows what a power cut could leave. It promises no more than POSIX does:
 * a file's bytes and metadata last once the file is synced, and a name once its folder is. A rename is whole or
 * absent, and changes to one name keep their order. All other changes can be lost, each by itself.
 */
export class PowerModel {
  #root;
  #durable;
  #current;
  /** Each is `{ apply(image), syncedBy: ids, slots: names }`. One cannot last without the earlier ones of its slots. */
  #pending;

  constructor(root, durable, current = durable, pending = []) {
    this.#root = root;
    this.#durable = new Map(durable);
    this.#current = new Map(current);
    this.#pending = [...pending];
  }

  static of(root, image) {
    return new PowerModel(root, image);
  }

  copy() {
    return new PowerModel(this.#root, this.#durable, this.#current, this.#pending);
  }

  get unsynced() {
    return this.#pending.length;
  }

  /** The tree if just the changes that `survives` picks have reached the disk. */
  afterCut(survives) {
    const image = new Map(this.#durable);
    for (const change of this.#withPrerequisites(this.#pending.filter((_, index) => survives(index))))
      change.apply(image);
    return image;
  }

  /** Notes a call that has succeeded. */
  record({ name, paths: [path, other] }) {
    if (["create", "makeFolder", "symlink"].includes(name)) this.#make(path);
    else if (name === "clone") this.#makeAndFill(other);
    else if (name === "append") this.#makeAndFill(path);
    else if (name === "link") this.#rebind({ added: other, id: this.#idOf(path) });
    else if (name === "rename") this.#rebind({ removed: path, added: other, id: this.#idOf(path) });
    else if (name === "unlink" || name === "removeFolder") this.#rebind({ removed: path });
    else if (name === "file.write" || name === "file.truncate") this.#set(path, "bytes", "mtime");
    else if (name === "setMode") this.#set(path, "mode");
    else if (name === "setModified") this.#set(path, "mtime");
    else if (name === "setAttribute") this.#set(path, "attributes");
    else if (name === "flush") this.#sync(this.#idOf(path));
  }

  #idOf(path) {
    if (path === this.#root) return 0;
    return path.startsWith(this.#root)
      ? this.#current.get(this.#idOf(parentOf(path)))?.entries?.[nameOf(path)]
      : undefined;
  }

  #add(change) {
    change.apply(this.#current);
    this.#pending.push(change);
  }

  #make(path) {
    const id = this.#current.size;
    const node = readNode(path);
    for (const image of [this.#durable, this.#current])
      image.set(id, node.bytes ? { ...node, bytes: Buffer.of() } : node);
    this.#rebind({ added: path, id });
  }

  #makeAndFill(path) {
    if (this.#idOf(path) === undefined) this.#make(path);
    this.#set(path, "bytes", "mtime");
  }

  #set(path, ...keys) {
    const [id, node] = [this.#idOf(path), readNode(path)];
    const change = Object.fromEntries(keys.map((key) => [key, node[key]]));
    // A symlink cannot be opened, so only its folder can be synced.
    const syncedBy = [node.type === "symlink" ? this.#idOf(parentOf(path)) : id];
    this.#add({ apply: (image) => update(image, id, change), syncedBy, slots: keys.map((key) => `${id} ${key}`) });
  }

  #rebind({ removed, added, id }) {
    const places = [removed, added].flatMap((path) =>
      path === undefined
        ? []
        : { path, folder: this.#idOf(parentOf(path)), mtime: localDisk.stat(parentOf(path)).mtime },
    );
    const apply = (image) => {
      for (const { path, folder, mtime } of places) {
        const entries = without(image.get(folder).entries, nameOf(path));
        update(image, folder, { mtime, entries: path === added ? { ...entries, [nameOf(path)]: id } : entries });
      }
    };
    const slots = places.map(({ path, folder }) => `${folder}/${nameOf(path)}`);
    // A folder cannot be gone while it still holds something.
    const emptied = added === undefined ? `${this.#idOf(removed)}/` : undefined;
    const inside = this.#pending
      .flatMap((change) => change.slots)
      .filter((slot) => emptied && slot.startsWith(emptied));
    this.#add({ apply, syncedBy: places.map(({ folder }) => folder), slots: [...slots, ...inside] });
  }

  #withPrerequisites(chosen) {
    const slots = new Set();
    const needed = this.#pending.toReversed().filter((change) => {
      if (!chosen.includes(change) && !change.slots.some((slot) => slots.has(slot))) return false;
      for (const slot of change.slots) slots.add(slot);
      return true;
    });
    return needed.reverse();
  }

  #sync(id) {
    const synced = this.#withPrerequisites(this.#pending.filter(({ syncedBy }) => syncedBy.includes(id)));
    for (const change of synced) change.apply(this.#durable);
    this.#pending = this.#pending.filter((change) => !synced.includes(change));
  }
}

/**
 * What NTFS promises even if the sync of a folder does nothing. Each volume logs its changes in order, and the sync of
 * a file takes that volume's log to the drive. So a cut leaves the changes of each volume up to some point. The bytes of a
 * file are in no log, and last only once that file is synced.
 */
export class LogModel {
  #root;
  #volumes;
  /** It is never told of a sync, so it holds every change. */
  #all;
  /** For each of those: `{ volume, path, isBytes, isDurable }`. */
  #changes;

  constructor(root, volumes, all, changes) {
    [this.#root, this.#volumes, this.#all, this.#changes] = [root, volumes, all, changes];
  }

  static of(root, image, volumes) {
    return new LogModel(root, volumes, new PowerModel(root, image), []);
  }

  copy() {
    return new LogModel(this.#root, this.#volumes, this.#all.copy(), structuredClone(this.#changes));
  }

  record(call) {
    const path = call.paths.at(-1);
    const volume = this.#volumes.find((folder) => isWithin(path, `${this.#root}/${folder}`)) ?? "";
    if (call.name !== "flush") this.#all.record(call);
    else if (localDisk.stat(path)?.type === "file") {
      for (const change of this.#changes)
        change.isDurable ||= change.isBytes ? change.path === path : change.volume === volume;
    }
    const isBytes = call.name === "file.write" || call.name === "file.truncate";
    while (this.#changes.length < this.#all.unsynced) this.#changes.push({ volume, path, isBytes, isDurable: false });
  }

  /** No volume keeps what it has not synced, or one keeps its whole log. */
  waysToCut() {
    return [undefined, "", ...this.#volumes].map((keeper) => (index) => {
      const { volume, isBytes, isDurable } = this.#changes[index];
      return isDurable || (!isBytes && volume === keeper);
    });
  }

  afterCut(survives) {
    return this.#all.afterCut(survives);
  }
}
