// A library with many kinds of files, and what can happen to it. Few names and contents make them meet often.
import fs from "node:fs";
import { dirname, extname } from "node:path";
import { picture, xmpPacket } from "../../support/media.js";
import { eachEntry } from "../../support/sandbox.js";
import { retagged } from "../../support/tags.js";

const CONTENTS = 40;
const dateOf = (number) => `${2015 + (number % 3)}:0${1 + (number % 2)}:${10 + (number % 17)} 12:00:00`;
const PHOTOS = [];
for (let number = 0; number < CONTENTS; number++) {
  const exif = { IFD0: { Make: "Acme", Software: "x".repeat(1 + 4 * (number % 30)) } };
  PHOTOS.push(await picture(number % 7 === 0 ? { exif } : { taken: dateOf(number), exif }));
}

const FOLDERS = ["", "a/", "a/deep/", "b/", "c/", "2015-01 Italy/", "2016-02 Alps/", "keep/", "CLIP/"];
const STEMS = [
  "IMG_1",
  "IMG_2",
  "IMG_3",
  "IMG_4",
  "img_1",
  "IMG_1 (2)",
  "Beach",
  "Harbour at dusk",
  "3f9c2ab7e1d04c55",
];

const drawFolder = (dice, root) => `${root}/${dice.pick(FOLDERS)}`;
const drawPhoto = (dice) => dice.pick(PHOTOS);
const drawText = (dice, label) => `${label} ${dice.below(3)}${".".repeat(dice.below(8))}`;
const drawXmp = (dice) => xmpPacket(`exif:DateTimeOriginal="201${dice.below(3)}-05-06T07:08:09"`);

/** Each gives some files for the folder and stem. */
const SETS = [
  ...Array(10).fill((dice, stem) => ({ [`${stem}.jpg`]: drawPhoto(dice) })),
  (dice, stem) => ({ [`${stem}.jpg`]: drawPhoto(dice), [`${stem}.xmp`]: drawXmp(dice) }),
  (dice, stem) => ({ [`${stem}.jpg`]: drawPhoto(dice), [`${stem}.mov`]: drawText(dice, "clip") }),
  (dice, stem) => ({ [`${stem}.jpg`]: drawPhoto(dice), [`${stem}.cr2`]: drawText(dice, "raw") }),
  (dice, stem) => ({ [`${stem}.${dice.pick(["cr2", "mov", "mp4", "heic"])}`]: drawText(dice, "shot") }),
  (dice, stem) => ({ [`${stem}.${dice.pick(["xmp", "jpg.xmp"])}`]: drawXmp(dice) }),
  (dice, stem) => ({
    [`${stem}.jpg.json`]: JSON.stringify({ title: "a", photoTakenTime: { timestamp: "1300000000" } }),
  }),
  (dice, stem) => ({ [stem.replace(/[^/]*$/, "NKSC_PARAM/$&.jpg.nksc")]: drawText(dice, "edits") }),
  (dice, stem) => ({
    [stem.replace(/[^/]*\/([^/]*)$/, (all, name) => (all.startsWith("CLIP") ? `THMBNL/${name}T01.jpg` : `${all}.jpg`))]:
      drawPhoto(dice),
  }),
  (dice, stem) => ({ [`${stem}.txt`]: drawText(dice, "text") }),
  (dice, stem) => ({ [`${stem}.txt`]: drawText(dice, "text") }),
  (dice, stem) => ({ [`${stem}.${dice.pick(["txt", "jpg"])}`]: "" }),
  (dice, stem) => ({ [`${stem}.${dice.pick(["tmp", "bin", "log", "jpg.part"])}`]: drawText(dice, "other") }),
  (dice, stem) => ({ [`${stem}.txt`]: drawText(dice, "text"), [stem.replace(/[^/]*$/, ".~lock.$&.txt#")]: "lock" }),
  (dice, stem) => ({ [`${stem}.tar`]: drawText(dice, "archive") }),
  (dice, stem) => ({ [`${stem}/.git/HEAD`]: "head", [`${stem}/main.c`]: drawText(dice, "code") }),
];

export function drawConfig(dice) {
  const changesFiles = dice.chance(0.25);
  const transfers = ["copy", "copy", "copy", "move", ...(changesFiles ? [] : ["hardlink", "symlink"])];
  const form = dice.pick(["symlink", "symlink", "hardlink", "copy"]);
  return {
    sources: [
      ...["one", "two"].map((path) => ({ path, transfer: dice.pick(transfers), exclude: ["**/*.log"] })),
      ...dice.some([{ path: "lib", transfer: "move" }], 0.1),
    ],
    units: dice.some([{ has: "NKSC_PARAM" }], 0.15),
    ...(changesFiles && dice.chance(0.6) && { setModified: "taken" }),
    target: "lib",
    timezone: "UTC",
    checksums: dice.chance(0.9),
    rules: [
      ...dice.some([{ name: "kept", when: { dir: "keep" }, action: "protect" }], 0.3),
      ...dice.some([{ name: "junk", when: { ext: "tmp" }, action: dice.pick(["trash", "ignore", "quarantine"]) }], 0.7),
      ...dice.some([{ name: "thumbs", when: { dir: "THMBNL" }, action: "ignore" }], 0.7),
      { name: "shots", when: { kind: ["image", "video"] }, layout: '{{default taken.year "Undated"}}/{{name}}' },
      {
        name: "texts",
        when: { ext: "txt" },
        target: dice.pick(["lib", "lib", "texts"]),
        layout: dice.pick(["Texts/{{name}}", "Texts/{{path}}"]),
      },
      ...dice.some([{ name: "rest", layout: "Rest/{{name}}" }], 0.3),
    ],
    facts: [{ set: { albums: "{{event}}" } }],
    duplicates: { exact: dice.pick(["skip", "skip", "skip", "trash", "redirect", "rename", "hardlink", "symlink"]) },
    conflicts: dice.pick(["rename", "rename", "rename", "rename", "skip", "redirect", "overwrite"]),
    metadata: { write: changesFiles && dice.chance(0.3) ? "embed" : dice.pick(["off", "off", "sidecar"]) },
    views: [
      ...dice.some([{ each: "album", as: form, layout: "Albums/{{album}}/{{name}}" }], 0.6),
      ...dice.some([{ each: "origin", as: form, layout: "From/{{source}}/{{path}}" }], 0.2),
    ],
  };
}

/** Each makes a file's fate depend on all others, so that a plan is only ever given again or made whole. */
export const TIES = [
  (config) => config.views.push({ each: "album", as: "json", layout: "albums.json" }),
  (config) => Object.assign(config.sources[1], { type: "takeout", transfer: "copy" }),
  (config) => config.rules.unshift({ name: "extras", when: { "album.path": { exists: true } }, layout: "{{path}}" }),
];

export class Library {
  /** What has been done to it, for the message of a failure. */
  log = [];
  #sandbox;
  #dice;
  #writes = 0;

  constructor(sandbox, dice) {
    [this.#sandbox, this.#dice] = [sandbox, dice];
  }

  namesIn(root) {
    const names = [];
    const visit = (name, _, stats) => stats.isDirectory() || names.push(`${root}/${name}`);
    if (fs.existsSync(this.#sandbox.path(root))) eachEntry(this.#sandbox.path(root), visit);
    return names;
  }

  /** By the path of each file, what an edit changes without a change to its folder. */
  times() {
    const paths = ["one", "two", "lib", "texts"]
      .flatMap((root) => this.namesIn(root))
      .map((name) => this.#sandbox.path(name));
    return new Map(paths.map((path) => [path, fs.lstatSync(path).ctimeMs]));
  }

  addFiles(root = this.#dice.pick(["one", "two"])) {
    const dice = this.#dice;
    const files = dice.pick(SETS)(dice, drawFolder(dice, root) + dice.pick(STEMS));
    for (const [name, content] of Object.entries(files)) if (!this.#isThere(name)) this.#write(name, content);
  }

  changeByHand() {
    const dice = this.#dice;
    const root = dice.pick(["one", "two", "lib", "lib"]);
    const [name, path] = [dice.pick(this.namesIn(root)), this.#sandbox.path];
    if (name === undefined) return;
    const folder = dice.chance(0.5)
      ? `${dirname(dice.pick(this.namesIn(root)))}/`
      : drawFolder(dice, dice.pick([root, "one"]));
    const to = folder + (dice.chance(0.5) ? name.split("/").at(-1) : dice.pick(STEMS) + extname(name));
    const toFreeName = (bring) => !this.#isThere(to) && this.#makeFolderFor(to) && bring(path(name), path(to));
    const isFile = fs.lstatSync(path(name)).isFile();
    const changes = {
      delete: () => fs.rmSync(path(name)),
      move: () => toFreeName(fs.renameSync),
      copy: () => isFile && toFreeName((...paths) => fs.cpSync(...paths, { preserveTimestamps: true })),
      link: () => toFreeName(isFile && dice.chance(0.5) ? fs.linkSync : fs.symlinkSync),
      edit: () => isFile && this.#write(name, name.endsWith(".jpg") ? drawPhoto(dice) : drawText(dice, "text")),
      tag: () => isFile && this.#write(name, retagged(fs.readFileSync(path(name)), "star") ?? "tagged"),
      touch: () => isFile && fs.chmodSync(path(name), 0o640),
      sidecar: () => this.#write(`${name}.xmp`, drawXmp(dice)),
      renameFolder: () =>
        dirname(name) !== root && fs.renameSync(path(dirname(name)), path(`${root}/trip ${++this.#writes}`)),
      add: () => this.addFiles("lib"),
    };
    const change = dice.pick([...Object.keys(changes), "delete", "delete", "move", "copy", "copy"]);
    this.log.push(`${change} ${name} (${to})`);
    changes[change]();
  }

  #isThere(name) {
    try {
      return fs.lstatSync(this.#sandbox.path(name), { throwIfNoEntry: false }) !== undefined;
    } catch {
      return true;
    }
  }

  #makeFolderFor(name) {
    for (let folder = dirname(name); folder !== "."; folder = dirname(folder))
      if (this.#isThere(folder) && !fs.lstatSync(this.#sandbox.path(folder)).isDirectory()) return false;
    fs.mkdirSync(this.#sandbox.path(dirname(name)), { recursive: true });
    return true;
  }

  /** No two writes share a time, or an edit that keeps the size would be one that nothing can see. */
  #write(name, content) {
    if (!this.#makeFolderFor(name) || (this.#isThere(name) && !fs.lstatSync(this.#sandbox.path(name)).isFile())) return;
    this.log.push(`write ${name} (${content.length} bytes)`);
    this.#sandbox.write({ [name]: { content, mtime: Date.UTC(2020, 5, 1, 0, ++this.#writes) } });
  }
}
