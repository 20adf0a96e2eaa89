import fs from "node:fs";
import { join } from "node:path";
import sharp from "sharp";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { albumList, details, icloudZips, metaFile, metaJson } from "../support/exports.js";
import { createSandbox, digestOf } from "../support/sandbox.js";
import { jpeg, scene } from "../support/scenes.js";
import { organize, PHOTOS, planIn, sidecar, STAMP, under, zipOf } from "../support/takeout.js";

const drawn = await scene(7, { width: 480, height: 360 });
const exif = { IFD0: { Make: "Apple" }, IFD2: { DateTimeOriginal: "2019:04:12 17:30:00" } };
const ORIGINAL = await sharp(drawn).withExif(exif).jpeg({ quality: 95 }).toBuffer();
const SAVED_BY_GOOGLE = await sharp(ORIGINAL).keepExif().resize(400).jpeg({ quality: 80 }).toBuffer();
const POSTED = "your_facebook_activity/posts/media/Spring/10157000000000001.jpg";

const EXPORTS = {
  takeout: {
    [`${STAMP}-001.zip`]: await zipOf(
      under(`${PHOTOS}/Seaside`, {
        "metadata.json": '{ "title": "Seaside" }',
        "IMG_1.JPG": SAVED_BY_GOOGLE,
        "IMG_1.JPG.json": sidecar("IMG_1.JPG", "2019-04-12T15:30Z"),
      }),
    ),
  },
  icloud: await icloudZips({
    "Photos/IMG_1.JPG": ORIGINAL,
    "Photos/Photo Details.csv": details(["IMG_1.JPG", "2019-04-12T15:30Z", "favorite"]),
    "Albums/Family.csv": albumList("IMG_1.JPG"),
  }),
  facebook: {
    "facebook-ada-2024-03-01-Ab3d.zip": await zipOf({
      [POSTED]: await jpeg(ORIGINAL, { width: 240, quality: 70 }),
      "your_facebook_activity/posts/album/0.json": metaJson({
        name: "Frühling",
        photos: [metaFile(POSTED, "2020-01-10Z", undefined, { description: "Am Pier" })],
      }),
    }),
  },
};

const manual = fs.readFileSync(join(import.meta.dirname, "../../docs/exports.md"), "utf8");
const SHOWN = parse(/```yaml\n(.*?)```/s.exec(manual)[1]);

/** With the config that the manual shows. */
function sandboxOfAll(write = "sidecar") {
  const sources = SHOWN.sources.map((source) => ({ ...source, path: source.type }));
  const tree = { takeout: null, icloud: null, facebook: null, "original.jpg": ORIGINAL };
  return createSandbox({ tree, config: { ...SHOWN, sources, target: "out", timezone: "UTC", metadata: { write } } });
}

async function expectOneBestCopy(sandbox) {
  const library = sandbox.readTree("out");
  const link = { link: "../../2019/04/IMG_1.JPG" };
  expect(Object.entries(library).filter(([path]) => /\.jpg$/i.test(path))).toEqual([
    ["2019/04/IMG_1.JPG", expect.anything()],
    ...["Family", "Frühling", "Seaside"].map((album) => [`Albums/${album}/IMG_1.JPG`, link]),
  ]);
  expect(digestOf(sandbox.path("out/2019/04/IMG_1.JPG"))).toBe(digestOf(sandbox.path("original.jpg")));
  expect(Object.keys(library).filter((path) => !path.includes("IMG_1.JPG"))).toEqual([]);
  for (const said of ["Family", "Frühling", "Seaside", "Am Pier", "Rating"])
    expect(library["2019/04/IMG_1.JPG.xmp"]).toContain(said);
  expect((await sandbox.json("verify")).findings).toEqual([]);
}

test("one picture in three exports comes in once, as its best copy, and the next plan reads nothing", async () => {
  const sandbox = sandboxOfAll();
  for (const [type, tree] of Object.entries(EXPORTS)) sandbox.write(under(type, tree));
  expect(await organize(sandbox)).toEqual([]);
  await expectOneBestCopy(sandbox);
  // A file is cached only once its clock has moved on, which takes two seconds for an archive's entry.
  const reads = async () => {
    const phases = [];
    await planIn(sandbox, { onEvent: (event) => event.type === "progress" && phases.push(event.phase) });
    return phases.filter((phase) => /Reading|Fingerprinting|Comparing/.test(phase));
  };
  await expect.poll(reads, { timeout: 30_000, interval: 500 }).toEqual([]);
});

test("once its best copy is deleted by hand, a worse one from a later export stays out", async () => {
  const sandbox = sandboxOfAll();
  sandbox.write(under("icloud", EXPORTS.icloud));
  await organize(sandbox);
  sandbox.remove("out/2019/04/IMG_1.JPG");
  sandbox.write(under("facebook", EXPORTS.facebook));
  expect((await planIn(sandbox)).operations.filter(({ op }) => op === "extract")).toEqual([]);
});

test("the tags that were written into a worse copy do not keep it beside a better one", async () => {
  const sandbox = sandboxOfAll("embed");
  for (const type of ["facebook", "icloud"]) {
    sandbox.write(under(type, EXPORTS[type]));
    expect(await organize(sandbox)).toEqual([]);
  }
  expect(Object.keys(sandbox.readTree("out"))).toEqual(
    ["2019/04", "Albums/Family", "Albums/Frühling"].map((folder) => `${folder}/IMG_1.JPG`),
  );
  const { xmp, width } = await sharp(sandbox.path("out/2019/04/IMG_1.JPG")).metadata();
  expect([width, xmp.toString()]).toEqual([480, expect.stringContaining("Am Pier")]);
});

const ORDERS = Object.keys(EXPORTS).flatMap((first, _, all) => {
  const others = all.filter((type) => type !== first);
  return [
    [first, ...others],
    [first, ...others.toReversed()],
  ];
});

test.each(ORDERS)("it does so too with %s, then %s, then %s", async (...order) => {
  const sandbox = sandboxOfAll();
  for (const type of order) {
    sandbox.write(under(type, EXPORTS[type]));
    await organize(sandbox);
  }
  await expectOneBestCopy(sandbox);
});
