import fs from "node:fs";
import { basename } from "node:path";
import sharp from "sharp";
import { describe, expect, test } from "vitest";
import { needShared } from "../../support/needs.js";
import { createSandbox } from "../../support/sandbox.js";
import { jpeg, page, scene } from "../../support/scenes.js";

async function dupes(files, ...flags) {
  const tree = {};
  for (const [name, bytes] of Object.entries(files)) tree[`in/${name}`] = await bytes;
  const { stdout, stderr } = await createSandbox({ tree }).run("dupes", "--similar", "--json", "-q", ...flags, "in");
  const { groups } = JSON.parse(stdout);
  return { groups, names: groups.map(({ files }) => files.map((path) => basename(path))).sort(), stderr };
}

const shotAt = (bytes, time, quality = 88) =>
  sharp(bytes)
    .withExif({ IFD2: { DateTimeOriginal: time } })
    .jpeg({ quality })
    .toBuffer();
const plain = (background) =>
  sharp({ create: { width: 320, height: 240, channels: 3, background } })
    .png()
    .toBuffer();

describe("the same picture is found", () => {
  test("across size, quality, format, turns, orientation tags and colour profiles", async () => {
    const original = await scene(1);
    const small = () => sharp(original).resize(400);
    const copies = {
      "half.jpg": jpeg(original, { width: 320 }),
      "rough.jpg": jpeg(original, { quality: 35 }),
      "picture.webp": small().webp().toBuffer(),
      "picture.avif": small().avif({ effort: 0, quality: 70 }).toBuffer(),
      "picture.tif": small().tiff({ compression: "lzw" }).toBuffer(),
      "no extension": jpeg(original, { width: 500 }),
      "left.jpg": small().rotate(270).jpeg().toBuffer(),
      "upside-down.jpg": small().rotate(180).jpeg().toBuffer(),
      "tagged.jpg": sharp(await small().rotate(270).toBuffer())
        .withMetadata({ orientation: 6 })
        .jpeg()
        .toBuffer(),
      "p3.jpg": small().withIccProfile("p3").jpeg().toBuffer(),
    };
    const { names } = await dupes({ "original.png": original, "other.png": scene(2), ...copies });
    expect(names).toEqual([["original.png", ...Object.keys(copies).sort()]]);
  });

  test("as HEIC", async (context) => {
    const heic = fs.readFileSync(needShared(context, "samples/metadata/metadata-extractor/Issue 437 (dotnet).heic"));
    const { default: decode } = await import("heic-decode");
    const { width, height, data } = await decode({ buffer: heic });
    const copy = sharp(data, { raw: { width, height, channels: 4 } })
      .resize(600)
      .jpeg()
      .toBuffer();
    expect((await dupes({ "phone.heic": heic, "sent.jpg": copy })).names).toEqual([["phone.heic", "sent.jpg"]]);
  });

  test("with its identical copies, and no path is in two groups", async () => {
    const original = await scene(3);
    const small = await jpeg(original, { width: 320 });
    const files = {
      "a.png": original,
      "a copy.png": original,
      "b.jpg": small,
      "c.jpg": small,
      "x.txt": "x",
      "y.txt": "x",
    };
    const { groups, names } = await dupes(files);
    expect(names).toEqual([
      ["a.png", "a copy.png", "b.jpg", "c.jpg"],
      ["x.txt", "y.txt"],
    ]);
    expect(groups[0]).toMatchObject({ kind: "similar", wastedBytes: original.length + 2 * small.length });
    expect(Object.values(groups[0].reasons)).toEqual(["identical", "640×480 over 320×240", "640×480 over 320×240"]);
  });
});

describe("a different work is kept apart", () => {
  test("an edit, a crop, a mirror image and a version in grey", async () => {
    const original = await scene(4);
    const edits = {
      "dot.jpg": sharp(await scene(4, { more: '<circle cx="500" cy="200" r="7" fill="red"/>' })),
      "scratch.jpg": sharp(await scene(4, { more: '<path d="M100 500l60 20" stroke="white" stroke-width="2"/>' })),
      "crop.jpg": sharp(original).extract({ left: 4, top: 3, width: 632, height: 474 }),
      "mirror.jpg": sharp(original).flop(),
      "grey.jpg": sharp(original).greyscale(),
      "lighter.jpg": sharp(original).modulate({ brightness: 1.04 }),
      "vivid.jpg": sharp(original).modulate({ saturation: 1.3 }),
      "blurred.jpg": sharp(original).blur(3),
    };
    const files = Object.entries(edits).map(([name, image]) => [name, image.jpeg({ quality: 88 }).toBuffer()]);
    expect((await dupes({ "original.jpg": jpeg(original), ...Object.fromEntries(files) })).names).toEqual([]);
  });

  test("the pages of a book, each of which still finds its own copy", async () => {
    const files = {};
    for (let number = 0; number < 8; number++) files[`page-${number}.png`] = await page(number);
    files["small.jpg"] = jpeg(files["page-7.png"], { width: 300 });
    expect((await dupes(files)).names).toEqual([["page-7.png", "small.jpg"]]);
  });

  test("two shots from a tripod, which only their times tell apart", async () => {
    const view = await scene(5);
    const files = { "1.jpg": shotAt(view, "2021:04:30 10:00:00"), "2.jpg": shotAt(view, "2021:04:30 10:00:01") };
    expect((await dupes(files)).names).toEqual([]);
  });

  test("blank pictures", async () => {
    const files = { "black.png": plain("black"), "white.png": plain("white"), "night.png": plain("#010101") };
    expect((await dupes({ ...files, "black.jpg": jpeg(await files["black.png"]) })).names).toEqual([]);
  });

  test("a RAW file that looks like a TIFF, and an animation, from their first picture", async () => {
    const [first, second] = [await scene(6, { width: 160, height: 120 }), await scene(7, { width: 160, height: 120 })];
    const raw = await sharp(first).tiff({ compression: "none" }).toBuffer();
    const files = {
      "shot.jpg": jpeg(first),
      "shot.dng": raw,
      "other camera.kdc": Buffer.concat([raw, Buffer.from("sensor data")]),
      "animation.webp": sharp([first, second], { join: { animated: true } })
        .webp({ quality: 95 })
        .toBuffer(),
    };
    const { names, stderr } = await dupes(files);
    expect(names).toEqual([]);
    expect(stderr).toContain("There is no decoder for image/x-adobe-dng files");
  });

  test("the far end of a chain of small changes", async () => {
    const original = await scene(8);
    const step = (levels, width) => sharp(original).linear(1, levels).resize(width).png().toBuffer();
    const [a, b, c] = [original, await step(3, 600), await step(6, 560)];
    expect((await dupes({ "b.png": b, "c.png": c }, "--threshold", "2")).names).toEqual([["b.png", "c.png"]]);
    expect((await dupes({ "a.png": a, "b.png": b, "c.png": c }, "--threshold", "2")).names).toEqual([
      ["a.png", "b.png"],
    ]);
  });
});

test("the threshold tightens the match", async () => {
  const original = await scene(9);
  const files = {
    "a.png": original,
    "b.tif": sharp(original).tiff({ compression: "lzw" }).toBuffer(),
    "c.jpg": jpeg(original, { quality: 40 }),
  };
  expect((await dupes(files, "--threshold", "0.1")).names).toEqual([["a.png", "b.tif"]]);
});

test("quality decides first, then metadata, and only then the name", async () => {
  const [one, two] = [await scene(10), await scene(11)];
  const { groups } = await dupes({
    "0f3a9c77d2 (1).jpg": shotAt(one, "2021:04:30 10:00:00", 85),
    "lake.jpg": jpeg(one, { quality: 97 }),
    "5b1e8d40aa.jpg": jpeg(two, { quality: 90 }),
    "hill.jpg": shotAt(two, "2021:04:30 11:00:00", 40),
  });
  expect(Object.fromEntries(groups.map(({ keeper, reasons }) => [basename(keeper), Object.values(reasons)]))).toEqual({
    "0f3a9c77d2 (1).jpg": ["it still has its metadata"],
    "5b1e8d40aa.jpg": ["quality 90 over quality 40"],
  });
});

test("only a picture that is cut short or does not decode is broken", async () => {
  const original = await scene(12, { width: 320, height: 240 });
  const tree = { "in/empty.jpg": "", "in/words.png": "not a picture", "in/notes.txt": "words", "in/bitmap.bmp": "BM" };
  for (const format of ["jpeg", "png", "webp", "gif", "tiff", "avif"]) {
    const bytes = await sharp(original)
      .toFormat(format, format === "avif" ? { effort: 0 } : {})
      .toBuffer();
    tree[`in/whole.${format}`] = bytes;
    tree[`in/half.${format}`] = bytes.subarray(0, Math.floor(bytes.length * 0.7));
  }
  const huge = Buffer.from(tree["in/whole.jpeg"]);
  huge.writeUInt32BE(0x4e204e20, huge.indexOf("ffc00011", 0, "hex") + 5);
  tree["in/huge.jpg"] = huge;
  const rules = [{ when: { broken: true }, action: "quarantine" }];
  const sandbox = createSandbox({ tree, config: { sources: ["in"], target: "out", rules } });

  const broken = (await sandbox.operations()).map(({ to }) => basename(to));
  const halves = Object.keys(tree)
    .filter((path) => path.includes("half"))
    .map((path) => basename(path));
  expect(broken.sort()).toEqual(["empty.jpg", ...halves, "words.png"].sort());
  const { stderr } = await sandbox.run("plan");
  expect(stderr).toContain("huge.jpg is skipped: 20000×20000 is past the limit of 250 megapixels");
  expect(stderr).toContain("There is no decoder for image/bmp files");
});
