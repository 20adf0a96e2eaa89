// Each scenario goes through every fault loop. To cover a new kind of operation, add a row:
//   tree        as `writeTree` takes it, or a function that gives one; a file may have `attributes`
//   readOnly    folders that get the mode 0555, which binds only in the run of `.ci/unprivileged`
//   config      the config's keys; `earlier` is a config that has been applied before
//   kinds       the kinds of operation that the plan must have, in alphabetical order
//   volumes     folders that act as other volumes: see `withVolumes`
//   portion     the most steps that are scheduled at once, so that a few files make several batches
//   restores    old paths, for a plan that brings back what `earlier` has trashed
//   editPlan    gives the operations to run in place of the planned ones
//   beforeUndo  changes the world between apply and undo; with `undoLeavesSome`, undo must then leave something
//   afterUndo   paths that an undo without faults must leave, each with its text
// Keep trees small: the work grows with the square of their size.
import fs from "node:fs";
import { picture as jpeg, xmpPacket } from "../support/media.js";
import { jpeg as saved, scene } from "../support/scenes.js";
import { picture, PHOTOS, sidecar, tgzOf, under, zipOf } from "../support/takeout.js";

const organize = (transfer, layout, more) => ({
  sources: [{ path: "in", transfer }],
  target: "lib",
  rules: [{ name: "all", layout }],
  ...more,
});
const inPlace = (more) => ({ sources: [{ path: "in", transfer: "move" }], ...more });
const rename = (from, to) => ({ name: `${from} to ${to}`, when: { name: from }, layout: to });

const TAGGED = { content: "tagged", mode: 0o600, attributes: { "user.tag": "red" } };
const FILES = { "in/sub/a.txt": TAGGED, "in/b.txt": "b", "in/link": { link: "b.txt" } };
const UNIT = { "in/repo/.git/HEAD": "head", "in/repo/file": TAGGED, "in/repo/same": { sameAs: "in/repo/file" } };
const SET = { "in/p.jpg": "picture", "in/p.xmp": "sidecar" };
const DUPLICATES = { "in/a.txt": "same", "in/sub/a copy.txt": { ...TAGGED, content: "same" } };
const FAR = { lib: ["device"] };
const NO_LINKS = { ".": ["noLinks"] };
const purge = (world) => world.run("purge");

const swap = {
  tree: { "in/a": "first", "in/b": "other" },
  config: inPlace({ target: "in", rules: [rename("a", "b"), rename("b", "a")] }),
  kinds: "move",
};
const withTime = (operations) => operations.map((operation) => ({ ...operation, modified: 1.2e15 }));

const EXPORT = under(PHOTOS, { "Trip/p.jpg": picture("p"), "Trip/p.jpg.json": sidecar("p.jpg", "2019-04-12Z") });
const takeout = (path, more) => organize("copy", "{{name}}", { sources: [{ path, type: "takeout" }], ...more });
const viewed = (as, layout = "{{name}}") =>
  organize("copy", layout, { views: [{ each: "origin", layout: as === "json" ? "all.json" : "view/{{path}}", as }] });
const viewMoved = (as, kinds) => ({
  tree: { "in/a": "a" },
  earlier: viewed(as),
  config: viewed(as, "new/{{name}}"),
  kinds,
});

const DATED = "in/IMG_20190412_101500.jpg";
const writing = (write, album, transfer = "copy") =>
  organize(transfer, "{{name}}", { metadata: { write }, facts: [{ set: { albums: album } }] });

/** Another program writes sidecars beside a placed picture, by its name and by its stem. */
const sidecarsSince = {
  tree: { "in/p.jpg": "picture", lib: null },
  config: organize("move", "x/q.jpg"),
  beforeUndo: (world) => world.write({ "lib/x/q.jpg.xmp": "by name", "lib/x/q.xmp": "by stem" }),
  undoLeavesSome: true,
  afterUndo: { "in/p.jpg": "picture", "in/p.jpg.xmp": "by name", "in/p.xmp": "by stem" },
  kinds: "move",
};

export const SCENARIOS = {
  copy: { tree: FILES, config: organize("copy", "x/{{name}}"), kinds: "copy" },
  move: { tree: FILES, config: organize("move", "x/{{name}}"), kinds: "move" },
  "move to another device": {
    tree: { ...FILES, "lib/x": null },
    config: organize("move", "x/{{name}}"),
    volumes: { lib: ["device", "noAttributes"] },
    kinds: "move",
  },
  "move of hard links to another device": {
    tree: { "in/a": TAGGED, "in/b": { sameAs: "in/a" }, lib: null },
    config: organize("move", "{{name}}"),
    volumes: FAR,
    kinds: "move",
  },
  "duplicate unit trashed": {
    tree: { "in/a/.git": "same", "in/b/.git": "same" },
    config: inPlace({ duplicates: { exact: "trash" } }),
    kinds: "trash",
  },
  "move to another mount": {
    tree: { "in/a": TAGGED, lib: null },
    config: organize("move", "{{name}}"),
    volumes: { lib: ["mount"] },
    kinds: "move",
  },
  "move without hard links": { tree: FILES, config: organize("move", "{{name}}"), volumes: NO_LINKS, kinds: "move" },
  "move to a device without hard links": {
    tree: { "in/a": TAGGED, "in/empty": "", lib: null },
    config: organize("move", "{{name}}"),
    volumes: { lib: ["device", "noLinks"] },
    kinds: "move",
  },
  "copy of several chunks": {
    tree: { "in/large": Buffer.alloc(300_000, "chunks") },
    config: { ...organize("copy", "{{name}}"), target: "new/deep/lib" },
    kinds: "copy",
  },
  "copies in batches that overlap": {
    tree: {
      "in/a": TAGGED,
      "in/new/b": "b",
      "in/new/p.jpg": "picture",
      "in/new/p.xmp": "sidecar",
      "in/x/c": "c",
      "lib/x/d": "d",
    },
    readOnly: ["lib/x"],
    config: organize("copy", "{{path}}"),
    portion: 1,
    kinds: "copy",
  },
  "hard link": { tree: { "in/a": TAGGED }, config: organize("hardlink", "x/{{name}}"), kinds: "hardlink" },
  symlink: { tree: { "in/a": TAGGED }, config: organize("symlink", "x/{{name}}"), kinds: "symlink" },
  reflink: {
    tree: { "in/a": TAGGED },
    config: organize("copy", "{{name}}"),
    editPlan: (operations) => operations.map((operation) => ({ ...operation, op: "reflink" })),
    kinds: "reflink",
  },
  "unit moved": { tree: UNIT, config: organize("move", "x/{{name}}"), kinds: "move" },
  "unit copied": { tree: UNIT, config: organize("copy", "{{name}}"), kinds: "copy" },
  "unit moved to another device": {
    tree: { ...UNIT, lib: null },
    config: organize("move", "{{name}}"),
    volumes: FAR,
    kinds: "move",
  },
  "unit moved around one that is ignored": {
    tree: { "in/repo/.git/HEAD": "head", "in/repo/inner/.git/HEAD": "inner" },
    config: organize("move", "", {
      rules: [
        { name: "inner", when: { name: "inner" }, action: "ignore" },
        { name: "all", layout: "{{name}}" },
      ],
    }),
    kinds: "move",
  },
  "read-only unit moved": {
    tree: { "in/repo/.git/HEAD": "head" },
    readOnly: ["in/repo/.git", "in/repo"],
    config: organize("move", "x/{{name}}"),
    kinds: "move",
  },
  "read-only unit moved to another device": {
    tree: { "in/repo/.git/HEAD": "head", lib: null },
    readOnly: ["in/repo/.git", "in/repo"],
    config: organize("move", "{{name}}"),
    volumes: FAR,
    kinds: "move",
  },
  "read-only folders emptied and filled": {
    tree: { "in/outer/inner/a": "a", "in/outer/stays": "stays", "lib/x/b": "b" },
    readOnly: ["in/outer/inner", "in/outer", "lib/x"],
    config: organize("move", "", { rules: [rename("a", "x/new/a")] }),
    kinds: "move",
  },
  "set moved": { tree: { ...SET, "lib/x": null }, config: organize("move", "x/{{name}}"), kinds: "move" },
  "set copied": { tree: SET, config: organize("copy", "{{name}}"), kinds: "copy" },
  swap: swap,
  "swap without hard links": { ...swap, volumes: NO_LINKS },
  chain: { ...swap, config: inPlace({ target: "in", rules: [rename("a", "b"), rename("b", "c")] }) },
  overwrite: {
    tree: { "in/a": "new", "lib/a": "old" },
    config: organize("move", "{{name}}", { conflicts: "overwrite" }),
    kinds: "move trash",
  },
  "file and unit trashed": {
    tree: { "in/sub/a": TAGGED, "in/repo/.git/HEAD": "head" },
    config: inPlace({ rules: [{ name: "all", action: "trash" }] }),
    kinds: "trash",
  },
  "set and unit restored": {
    tree: { "in/sub/p.jpg": TAGGED, "in/sub/p.xmp": "sidecar", "in/repo/.git/HEAD": "head" },
    earlier: inPlace({ rules: [{ name: "all", action: "trash" }] }),
    restores: ["in/sub/p.jpg", "in/repo"],
    kinds: "restore",
  },
  "symlinks pointed at a moved file": {
    tree: { "in/a": "a", "in/moves": { link: "a" }, "lib/stays": { link: "../in/a" } },
    config: organize("move", "", { rules: [rename("a", "x/a"), rename("moves", "y/moves")] }),
    kinds: "move relink unlink",
  },
  "duplicate trashed and purged": {
    tree: { ...DUPLICATES, "in/a.txt": { content: "same", attributes: { "user.keeper": "only" } } },
    config: organize("move", "{{name}}", { duplicates: { exact: "trash" } }),
    beforeUndo: purge,
    kinds: "move trash",
  },
  "duplicate made a hard link": {
    tree: DUPLICATES,
    config: inPlace({ duplicates: { exact: "hardlink" } }),
    kinds: "hardlink trash",
  },
  "duplicate made a symlink and purged": {
    tree: DUPLICATES,
    config: organize("move", "", { rules: [rename("a.txt", "a.txt")], duplicates: { exact: "symlink" } }),
    beforeUndo: purge,
    kinds: "move symlink trash",
  },
  "managed file and its link moved": {
    tree: DUPLICATES,
    earlier: organize("copy", "old/{{name}}", { duplicates: { exact: "symlink" } }),
    config: organize("copy", "new/{{name}}", { duplicates: { exact: "symlink" } }),
    kinds: "move symlink unlink",
  },
  "time set by a move": {
    tree: { "in/a": TAGGED },
    config: organize("move", "{{name}}"),
    editPlan: withTime,
    kinds: "move",
  },
  "time set by a move to another device": {
    tree: { "in/a": TAGGED, lib: null },
    config: organize("move", "{{name}}"),
    volumes: FAR,
    editPlan: withTime,
    kinds: "move",
  },
  "touch, note and write": {
    tree: { "in/a": "a", "in/b": "b" },
    config: organize("move", "{{name}}"),
    editPlan: ([first, second]) => [
      { ...first, op: "touch", to: undefined, modified: 1.2e15 },
      { ...second, op: "note", to: undefined },
      { op: "write", to: `${first.to}.json`, text: "[]", reason: "view", record: { origins: [], role: "view" } },
    ],
    kinds: "note touch write",
  },
  "copy whose source is then rewritten": {
    tree: { "in/a": "first", "in/b": "stays" },
    config: organize("copy", "{{name}}"),
    beforeUndo: (world) => fs.writeFileSync(world.path("in/a"), "other"),
    undoLeavesSome: true,
    kinds: "copy",
  },
  "newer sidecars follow an undo": sidecarsSince,
  "newer sidecars follow an undo to another device": { ...sidecarsSince, volumes: FAR },
  "set moved to another device": {
    tree: { ...SET, lib: null },
    config: organize("move", "{{name}}"),
    volumes: FAR,
    kinds: "move",
  },
  "set extracted from a zip, with its time set": {
    tree: async () => ({ "takeout.zip": await zipOf(EXPORT) }),
    config: takeout("takeout.zip", { setModified: "taken" }),
    kinds: "extract",
  },
  "set extracted from a tgz": {
    tree: { "takeout.tgz": tgzOf(EXPORT) },
    config: takeout("takeout.tgz"),
    kinds: "extract",
  },
  "placed picture replaced by a better one of its name from a zip": {
    tree: async () => {
      const drawn = await scene(3, { width: 128, height: 96 });
      return {
        "in/p.jpg": await saved(drawn, { width: 64 }),
        "takeout.zip": await zipOf({ "p.jpg": await saved(drawn) }),
      };
    },
    earlier: organize("copy", "{{name}}"),
    config: takeout("takeout.zip", { duplicates: { similar: "trash" } }),
    kinds: "extract move trash",
  },
  "time set on a managed file": {
    tree: { "in/IMG_20190412_101500.jpg": picture("p") },
    earlier: organize("move", "{{name}}"),
    config: organize("move", "{{name}}", { setModified: "taken" }),
    kinds: "touch",
  },
  "sidecar written anew": {
    tree: { [DATED]: picture("p") },
    earlier: writing("sidecar", "Old"),
    config: writing("sidecar", "New"),
    kinds: "sidecar trash",
  },
  "sidecar given tags as it is copied": {
    tree: { [DATED]: picture("p"), [`${DATED}.xmp`]: { ...TAGGED, content: xmpPacket('xmp:Rating="2"') } },
    config: writing("sidecar", "Trip"),
    kinds: "copy",
  },
  "sidecar given tags once it is moved": {
    tree: { [DATED]: picture("p"), [`${DATED}.xmp`]: { ...TAGGED, content: xmpPacket('xmp:Rating="2"') } },
    config: writing("sidecar", "Trip", "move"),
    kinds: "backup embed move",
  },
  "placed picture given tags": {
    tree: async () => ({ [DATED]: await jpeg() }),
    earlier: writing("off", "Trip"),
    config: writing("embed", "Trip"),
    kinds: "backup embed",
  },
  "view of hard links made": { tree: { "in/a": "a" }, config: viewed("hardlink"), kinds: "copy hardlink" },
  "view of copies taken away": {
    tree: { "in/a": "a" },
    earlier: viewed("copy"),
    config: organize("copy", "{{name}}"),
    kinds: "trash",
  },
  "view of symlinks follows its file": viewMoved("symlink", "move symlink unlink"),
  "index written anew": viewMoved("json", "move trash write"),
};
