import { expect, onTestFinished, test } from "vitest";
import { loadSettings } from "../../dist/config/load.js";
import { LiveReview } from "../../dist/engine/review/live.js";
import { reviewNewPlan } from "../../dist/engine/review/review.js";
import { Progress } from "../../dist/model/progress.js";
import { picture, xmpPacket } from "../support/media.js";
import { createSandbox } from "../support/sandbox.js";
import { jpeg, scene } from "../support/scenes.js";

const session = () => ({ progress: new Progress({}) });

const essenceOf = ({ totals, files, groups }) => ({
  totals,
  files: files.map(({ main, ...file }) => ({ ...file, main: main?.path })),
  groups: groups.map(({ keeper, others }) => [keeper.path, ...others.map(({ file, lostBy }) => [file.path, lostBy])]),
});

test("after each choice, and each taking back, the review is the one that a new scan gives", async () => {
  const [lake, hill, cat] = [await jpeg(await scene(1)), await jpeg(await scene(2)), await picture()];
  const sandbox = createSandbox({
    tree: {
      "in/lake.jpg": lake,
      "in/lake copy.jpg": lake,
      "in/IMG-20200102-WA0001.jpg": await jpeg(lake, { width: 320 }),
      "in/hill.jpg": hill,
      "in/hill small.jpg": await jpeg(hill, { width: 320 }),
      "in/cat.jpg": cat,
      "in/cat.xmp": xmpPacket('exif:DateTimeOriginal="2011-02-03T04:05:06"'),
      "in/old/cat.jpg": cat,
      "in/notes.txt": "no rule takes this",
    },
    config: {
      sources: [{ path: "in", transfer: "move" }],
      target: "out",
      use: ["photos"],
      duplicates: { exact: "trash", similar: "trash" },
      views: [{ each: "album", layout: "Albums/{{album}}/{{name}}", as: "symlink" }],
      metadata: { write: "sidecar" },
    },
  });
  const settings = loadSettings({ file: sandbox.configFile });
  const live = new LiveReview(async () => settings, session());
  onTestFinished(() => live.close());
  await live.scan();
  const seen = [essenceOf(live.review)];
  const choices = [
    ["lake copy.jpg", "keep"],
    ["hill small.jpg", "album", "Trip"],
    ["hill small.jpg", "keep"],
    ["cat.xmp", "taken", "1974-06"],
    ["notes.txt", "to", "Notes/"],
    ["IMG-20200102-WA0001.jpg", "leave"],
    ["hill.jpg", "keep-all"],
    ["cat.jpg", "leave"],
    ["cat.jpg", "forget"],
  ];
  for (const [name, choice, value] of choices) {
    await live.choose([sandbox.path(`in/${name}`)], { choice, value }, new Progress({}));
    await live.follow();
    expect(essenceOf(live.review), choice).not.toEqual(seen.at(-1));
    seen.push(essenceOf(live.review));
    expect(seen.at(-1), `${name} ${choice}`).toEqual(essenceOf(await reviewNewPlan(settings, session())));
  }
  for (const earlier of seen.slice(0, -1).reverse()) {
    live.takeBack();
    await live.follow();
    expect(essenceOf(live.review)).toEqual(earlier);
  }
});

test("in a config without rules, nothing stays of the only choice once it is taken back", async () => {
  const sandbox = createSandbox({
    tree: { "in/a.txt": "same", "in/a copy.txt": "same" },
    config: { sources: [{ path: "in", transfer: "move" }], duplicates: { exact: "trash" } },
  });
  const live = new LiveReview(async () => loadSettings({ file: sandbox.configFile }), session());
  onTestFinished(() => live.close());
  await live.scan();
  const before = essenceOf(live.review);
  await live.choose([sandbox.path("in/a copy.txt")], { choice: "leave" }, new Progress({}));
  await live.follow();
  expect([before.totals.toRemove, live.review.totals.toRemove]).toEqual([1, 0]);
  live.takeBack();
  await live.follow();
  expect(essenceOf(live.review)).toEqual(before);
  expect((await live.apply(new Progress({}))).done).toBe(1);
});

test.each(["sidecar", "embed"])(
  "under `metadata: %s`, a photo stands once, and the plan that was shown is applied",
  async (write) => {
    const sandbox = createSandbox({
      tree: { "in/IMG_20200102_030405.jpg": await picture() },
      config: { sources: [{ path: "in", transfer: "move" }], target: "out", use: ["photos"], metadata: { write } },
    });
    const live = new LiveReview(async () => loadSettings({ file: sandbox.configFile }), session());
    onTestFinished(() => live.close());
    const standing = ({ files }) =>
      files.filter(({ main, isFurther }) => !main && !isFurther).map(({ to, about }) => [to, about.kind]);
    const photo = [[sandbox.path("out/2020/01/IMG_20200102_030405.jpg"), "image"]];
    await live.scan();
    expect(standing(live.review)).toEqual(photo);
    const { operations } = live.review.totals;
    expect((await live.apply(new Progress({}))).done).toBe(operations);
    await live.scan();
    expect(standing(await live.reviewOfRun(1))).toEqual(photo);
    // Only its tags change now.
    await live.choose([photo[0][0]], { choice: "album", value: "Trip" }, new Progress({}));
    await live.follow();
    expect(live.review.totals.operations).toBeGreaterThan(0);
    expect(live.review.files.filter(({ about, isFurther }) => about.kind === "image" && !isFurther)).toHaveLength(1);
    expect((await live.apply(new Progress({}))).left).toBe(0);
  },
);
