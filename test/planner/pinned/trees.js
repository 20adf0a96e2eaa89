// The files of the pinned cases. A change to what is drawn here, or to its order, needs new fixtures.
import fs from "node:fs";
import { join } from "node:path";
import { seededRandom } from "../../support/random.js";
import { PHOTOS, picture, sidecar, STAMP, under, zipOf } from "../../support/takeout.js";

export const FIXTURES = join(import.meta.dirname, "../../fixtures/pinned-plans");

export function diceOf(seed) {
  const random = seededRandom(seed);
  const below = (limit) => Math.floor(random() * limit);
  const pick = (list) => list[below(list.length)];
  const some = (list, share) => list.filter(() => random() < share);
  return { below, pick, some, chance: (share) => random() < share };
}

const FOLDERS = ["", "", "x/", "x/y/", "keep/", "Backup/"];
const STEMS = ["a", "a", "b", "A", "a_2", "a (1)", "b copy", "Harbour at dusk", "3f9c2ab7e1d04c55", "é"];
const SHOTS = ["IMG_1", "IMG_1", "IMG_2", "IMG_20190405_101112", "Beach"];
const DATES = ["2016-02-03T04:05:06", "2019-04-05T10:11:12", "2021-12-31T23:30:00"];

/** Few different times, so that criteria often tie. */
export const drawTime = (dice) => Date.UTC(2015 + dice.below(4), 5, 1 + dice.below(2), 12);

const xmp = (date) =>
  `<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"><rdf:Description xmlns:exif="http://ns.adobe.com/exif/1.0/" exif:DateTimeOriginal="${date}"/></rdf:RDF></x:xmpmeta>`;

const versionOf = (dice, label) => label + "!".repeat(dice.below(3));
const someOf = (dice, tree, share) => Object.fromEntries(dice.some(Object.entries(tree), share));

/** Each gives a few entries that belong together, in the form that `writeTree` takes. */
export const PIECES = {
  plain(dice) {
    const ext = dice.pick(["txt", "txt", "txt", "md", "tmp", "exe", "bak"]);
    return { [`${dice.pick(STEMS)}.${ext}`]: dice.chance(0.06) ? "" : versionOf(dice, "text") };
  },
  photo(dice) {
    const stem = dice.pick(SHOTS);
    const beside = {
      [`${stem}${dice.pick([".xmp", ".jpg.xmp"])}`]: xmp(dice.pick(DATES)),
      [`${stem}.cr2`]: versionOf(dice, "raw"),
      [`${stem}.mov`]: versionOf(dice, "clip"),
      [`${stem}.aae`]: versionOf(dice, "edits"),
    };
    return { [`${stem}.jpg`]: picture(versionOf(dice, "shot")), ...someOf(dice, beside, 0.35) };
  },
  sidecar: (dice) => ({ [`${dice.pick(SHOTS)}.xmp`]: xmp(dice.pick(DATES)) }),
  film(dice) {
    const stem = dice.pick(["film", "film (1)"]);
    const beside = { [`${stem}.srt`]: versionOf(dice, "words"), [`${stem}.en.forced.srt`]: "signs" };
    return { [`${stem}.mkv`]: versionOf(dice, "film"), ...someOf(dice, beside, 0.5) };
  },
  database(dice) {
    const beside = { "app.db-wal": versionOf(dice, "log"), "app.db-shm": "shared" };
    return { "app.db": dice.pick(["rows", "rows", "other rows"]), ...someOf(dice, beside, 0.6) };
  },
  unit(dice) {
    const marker = dice.pick([".git/HEAD", "package.json"]);
    const more = { "node_modules/dep/package.json": "{}", "vendor/.git/HEAD": "inner", latest: { link: "main.c" } };
    const inside = { [marker]: "{}", "main.c": dice.pick(["code", "code", "text"]), ...someOf(dice, more, 0.4) };
    return under(dice.pick(["shop", "shop", "site"]), inside);
  },
  hardLinks(dice) {
    const [first, second] = [`${dice.pick(STEMS)}.txt`, `linked ${dice.below(2)}.txt`];
    return { [first]: versionOf(dice, "text"), [second]: { sameAs: first } };
  },
  symlink: (dice) => ({ [dice.pick(["shortcut", "b.txt"])]: { link: dice.pick(["a.txt", "../a.txt", "x", "lost"]) } }),
  // Made by sharp once and stored, as its next version may write other bytes.
  similar(dice) {
    const name = `${dice.pick([0, 0, 1])}-${dice.pick(["large.jpg", "dated.jpg", "small.jpg", "small.webp"])}`;
    const stem = dice.pick([...SHOTS, ...STEMS.slice(-4)]);
    const beside = someOf(dice, { [`${stem}.xmp`]: xmp(dice.pick(DATES)) }, 0.15);
    return { [`${stem}.${name.split(".")[1]}`]: fs.readFileSync(join(FIXTURES, "pictures", name)), ...beside };
  },
};

/** Draws `count` pieces of the given kinds into folders below `root`. A piece whose names are taken is dropped. */
export function drawTree(dice, root, kinds, count, isTaken = () => false) {
  const tree = {};
  for (let drawn = 0; drawn < count; drawn++) {
    const folder = `${root}/${dice.pick(FOLDERS)}`;
    const entries = Object.entries(PIECES[dice.pick(kinds)](dice));
    if (entries.some(([name]) => folder + name in tree || isTaken(folder + name))) continue;
    for (const [name, value] of entries) {
      const entry = typeof value === "string" || Buffer.isBuffer(value) ? { content: value } : value;
      tree[folder + name] = entry.sameAs ? { sameAs: folder + entry.sameAs } : { ...entry, mtime: drawTime(dice) };
    }
  }
  return tree;
}

/** An export below `root`, as a folder or as two zips that part files from their sidecars. */
export async function drawTakeout(dice, root, isZipped, stamp = STAMP) {
  const files = {};
  for (const stem of dice.some(["IMG_1", "IMG_2", "Beach", "Pier", "PXL_20200102_030405"], 0.7)) {
    const [name, content] = [`${stem}.jpg`, picture(versionOf(dice, stem.startsWith("IMG") ? "shot" : stem))];
    const taken = `${dice.pick(DATES)}Z`;
    const hasClip = dice.chance(0.25);
    for (const folder of [
      dice.pick(["Photos from 2019", "Photos from 2019", "Trash"]),
      ...dice.some(["Sea", "Family"], 0.4),
    ]) {
      const more = someOf(dice, { favorited: true, description: "A day out", people: [{ name: "Ann" }] }, 0.25);
      const ending = dice.pick([".json", ".supplemental-metadata.json"]);
      files[`${folder}/${name}`] = content;
      if (dice.chance(0.85))
        files[`${folder}/${name}${ending}`] = sidecar(name, taken, {
          ...more,
          trashed: folder === "Trash" || undefined,
        });
      if (hasClip) files[`${folder}/${stem}.mp4`] = `clip of ${stem}`;
      if (dice.chance(0.1)) files[`${folder}/${stem}-edited.jpg`] = picture(`edit of ${stem}`);
    }
  }
  files["Sea/metadata.json"] = JSON.stringify({ title: "By the sea" });
  const mtime = Date.UTC(2024, 2, 1);
  const entries = Object.entries(under(PHOTOS, files));
  if (!isZipped) return Object.fromEntries(entries.map(([name, content]) => [`${root}/${name}`, { content, mtime }]));
  const first = dice.some(entries, 0.6);
  const tree = {};
  for (const [index, part] of [first, entries.filter((entry) => !first.includes(entry))].entries()) {
    const content = await zipOf(Object.fromEntries(part), { compress: false });
    tree[`${root}/${stamp}-00${index + 1}.zip`] = { content, mtime };
  }
  return tree;
}
