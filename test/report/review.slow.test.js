import fs from "node:fs";
import sharp from "sharp";
import { expect, test } from "vitest";
import { clip, picture } from "../support/media.js";
import { needProgram } from "../support/needs.js";
import { createSandbox } from "../support/sandbox.js";
import { scene } from "../support/scenes.js";
import { openPage } from "./browser.js";
import { HOSTILE, messySandbox, startReview } from "./setup.js";

const PHOTOS = { sources: [{ path: "in", transfer: "move" }], target: "out", use: ["photos"] };

async function openReview(context, sandbox, { args = [], ...options } = {}) {
  needProgram(context, "chromium");
  const opened = await openPage(context, (await startReview(sandbox, ...args)).home, "", options);
  const { page } = opened;
  const confirm = async (button, answer) => {
    await page.getByRole("button", { name: button }).first().click();
    await page.locator("#question").getByRole("button", { name: answer, exact: true }).click();
  };
  const answer = async (key, text) => {
    await page.keyboard.press(key);
    await page.locator("#question input").fill(text);
    await page.keyboard.press("Enter");
  };
  return { ...opened, confirm, answer, says: (text) => page.locator(".banner", { hasText: text }).waitFor() };
}

const filesIn = (sandbox, folder) =>
  Object.entries(sandbox.readTree(folder)).flatMap(([name, content]) => (content === null ? [] : name));

test("a keeper, a place and a date are changed, applied and undone", async (context) => {
  const sandbox = await messySandbox();
  const before = sandbox.readTree("in");
  const { page, texts, goTo, view, closeViewer, confirm, answer, says } = await openReview(context, sandbox);
  await goTo("Duplicates");
  await page.getByText("Keep this one").click();
  await texts(".group tbody tr:first-child td.keeper").toEqual(["beach copy.jpg"]);

  await goTo("Files");
  await view(page.locator(".row", { hasText: "mystery.xyz" }));
  await answer("m", "Odds/Ends");
  await texts("#sums .move").toEqual(["6 to move"]);
  await closeViewer();
  await page.getByLabel("Select undated.jpg").click();
  await answer("d", "1974-06-15");
  await texts(".row .name").toContain("out/1974/06/undated.jpg");
  expect(sandbox.readTree("in")).toEqual(before);
  // The terminal plans with the same choices.
  expect((await sandbox.operations()).map(({ to }) => to)).toContain("out/Odds/Ends/mystery.xyz");

  await page.getByRole("button", { name: /^Apply/ }).click();
  await texts(".summary th").toContain("Trash 1 file");
  await page.keyboard.press("Escape");
  await confirm(/^Apply/, "Apply");
  await says("Applied as run 1");
  const placed = ["1974/06/undated.jpg", "2021/07/beach copy.jpg", "Odds/Ends/mystery.xyz"];
  expect(filesIn(sandbox, "out")).toEqual(expect.arrayContaining(placed));
  expect(filesIn(sandbox, "in")).toEqual([]);
  await texts("#sums").toEqual(["No changes"]);

  await goTo("History");
  await page.locator(".run").getByText("See the run").click();
  await texts(".total.move strong").toEqual(["6"]);
  await page.getByText("Back to the history").click();
  await confirm("Undo…", "Undo");
  await says("Undid run 1");
  expect(sandbox.readTree("in")).toEqual(before);
});

test("groups are gone through by keyboard, and each choice can be taken back", async (context) => {
  const pairs = ["aaaa", "bbb", "cc"].flatMap((text) => [
    [`in/${text}.txt`, text],
    [`in/${text} copy.txt`, text],
  ]);
  const config = { ...PHOTOS, rules: [{ layout: "{{name}}" }], duplicates: { exact: "trash" } };
  const sandbox = createSandbox({ tree: Object.fromEntries(pairs), config });
  const answers = () => fs.readFileSync(sandbox.path("refinery.answers.jsonl"), "utf8");
  const trashed = async () =>
    (await sandbox.operations()).flatMap(({ op, from }) => (op === "trash" ? from : [])).sort();
  const { page, texts, goTo, closeViewer } = await openReview(context, sandbox);
  await goTo("Duplicates");
  await page.getByText("Go through them").click();
  await texts(".position").toEqual(["1 of 3"]);
  for (const key of ["2", "a", "2"]) await page.keyboard.press(key);
  await texts(".verdict").toEqual(["Copy 2 is kept. Your choice."]);
  await texts("#sums .remove").toEqual(["2 to trash"]);
  expect(await trashed()).toEqual(["in/aaaa.txt", "in/cc.txt"]);

  // Taking back a choice brings back the one that it replaced.
  const earlier = answers();
  await page.keyboard.press("1");
  await texts(".verdict").toEqual(["Copy 1 is kept. Your choice."]);
  await page.keyboard.press("z");
  await texts(".verdict").toEqual(["Copy 2 is kept. Your choice."]);
  expect(answers()).toBe(earlier);
  for (const key of ["z", "z"]) await page.keyboard.press(key);
  await texts("#sums .remove").toEqual(["3 to trash"]);
  await texts(".position").toEqual(["2 of 3"]);

  await closeViewer();
  await goTo("Files");
  await page.getByLabel("What happens").selectOption("chosen");
  await texts(".row .name").toEqual(["out/aaaa copy.txt"]);
  await page.locator(".row").focus();
  await page.keyboard.press("x");
  await texts(".row").toEqual([]);
  expect(fs.existsSync(sandbox.path("refinery.answers.jsonl"))).toBe(false);
});

test("a selection gets one date and one album, and a bad date is refused with its reason", async (context) => {
  const tree = { "in/a.jpg": await picture(), "in/b.jpg": await picture(), "in/c.jpg": await picture() };
  const views = [{ each: "album", layout: "Albums/{{name}}", as: "symlink" }];
  const { page, faults, texts, goTo, answer } = await openReview(
    context,
    createSandbox({ tree, config: { ...PHOTOS, views } }),
  );
  await page.locator(".matter", { hasText: "Undated" }).click();
  await texts(".tile .name").toEqual(["a.jpg", "b.jpg", "c.jpg"]);
  await page.locator(".tile").first().focus();
  await page.keyboard.press("Shift+ArrowRight");
  await answer("d", "1974-13");
  await texts(".fault").toEqual([expect.stringContaining("is not a date")]);
  await expect.poll(() => faults).toEqual([expect.stringContaining("422")]);
  faults.length = 0;
  await page.locator("#question input").fill("1974");
  await page.keyboard.press("Enter");
  await texts(".tile .name").toEqual(["c.jpg"]);
  await page.keyboard.press("Control+a");
  await answer("b", HOSTILE.album);
  await goTo("Albums");
  await texts(".stack .name").toEqual([HOSTILE.album]);
});

test("a plan is not applied once files or the config have changed, and the new one is shown", async (context) => {
  const config = { ...PHOTOS, rules: [{ layout: "{{name}}" }] };
  const sandbox = createSandbox({ tree: { "in/a.txt": "a" }, config });
  await sandbox.run("plan", "--out", "saved.plan");
  const { page, texts, confirm, says } = await openReview(context, sandbox, { args: ["saved.plan"] });
  await texts("#sums .move").toEqual(["1 to move"]);
  sandbox.write({ "in/a.txt": "edited" });
  await confirm("Apply 1 change", "Apply");
  await says("Nothing was applied. Files or choices have changed");
  sandbox.write({ "in/b.txt": "b" });
  await confirm("Apply 1 change", "Apply");
  await says("Nothing was applied. Files have changed");
  await texts("#sums .move").toEqual(["2 to move"]);
  sandbox.configure({ ...config, rules: [{ layout: "New/{{name}}" }] });
  await says(/This plan is outdated\. It was made on .* The config has changed/);
  expect(filesIn(sandbox, "in")).toEqual(["a.txt", "b.txt"]);
  await page.locator(".banner").getByText("Plan again").click();
  await confirm("Apply 2 changes", "Apply");
  await says("Applied as run 1");
  expect(filesIn(sandbox, "out")).toEqual(["New/a.txt", "New/b.txt"]);
});

test("a file is restored from the trash, on a phone, where every page fits", async (context) => {
  const sandbox = await messySandbox();
  const phone = { viewport: { width: 360, height: 700 }, hasTouch: true, isMobile: true };
  const { page, texts, goTo, confirm, says, expectFit } = await openReview(context, sandbox, phone);
  await goTo("Duplicates");
  await page.getByText("Go through them").click();
  await page.getByText("Flip").click();
  await expectFit();
  await confirm(/^Apply/, "Apply");
  await says("Applied as run 1");
  for (const name of ["History", "Trash"]) {
    await goTo(name);
    await texts("main h1:visible").toEqual([name]);
    await expectFit(name);
  }
  await page.locator(".row", { hasText: "beach copy.jpg" }).click();
  await page.locator("img.full").waitFor();
  await confirm("Restore…", "Restore");
  await says("Restored as run 2");
  expect(filesIn(sandbox, "in")).toContain("old/beach copy.jpg");
  await texts(".nothing").toContain("The trash is empty.");
});

test("copies are shown at full size, zoom in step, flip, and say what differs", async (context) => {
  const exif = {
    IFD2: { ExposureTime: "1/125", FNumber: "28/10" },
    IFD3: { GPSLatitudeRef: "N", GPSLatitude: "52/1 31/1 0/1", GPSLongitudeRef: "E", GPSLongitude: "13/1 24/1 0/1" },
  };
  const large = await sharp(await scene(3))
    .resize(1200)
    .withExif(exif)
    .jpeg({ quality: 95 })
    .toBuffer();
  const tree = {
    "in/large.jpg": large,
    "in/small.tif": await sharp(large).resize(600).tiff({ compression: "lzw" }).toBuffer(),
  };
  const sandbox = createSandbox({ tree, config: { ...PHOTOS, duplicates: { similar: "report" } } });
  const { page, texts, goTo } = await openReview(context, sandbox);
  await goTo("Duplicates");
  await page.getByText("Go through them").click();
  const pictures = page.locator("img.full");
  await expect
    .poll(() => pictures.evaluateAll((all) => all.map((each) => each.naturalWidth).sort()))
    .toEqual([1200, 600]);
  await texts(".said li").toEqual(
    expect.arrayContaining(
      [/4 times as many pixels/, /how it was exposed/, /has a place \(Berlin, Germany\)/].map((words) =>
        expect.stringMatching(words),
      ),
    ),
  );
  await texts(".about td").toContain("1/125 s · f/2.8");

  const inPanes = () =>
    pictures.evaluateAll((all) =>
      all.map((each) => {
        const [own, pane] = [each, each.closest(".media")].map((part) => part.getBoundingClientRect());
        return [own.x - pane.x, own.width / pane.width].map((value) => Number(value.toFixed(1)));
      }),
    );
  await page.keyboard.type("++");
  await expect.poll(inPanes).toEqual(Array(2).fill([expect.any(Number), 4]));
  const [zoomed] = await inPanes();
  await page.mouse.move(200, 300);
  await page.mouse.down();
  await page.mouse.move(260, 300);
  await page.mouse.up();
  await expect.poll(inPanes).toEqual(Array(2).fill([expect.closeTo(zoomed[0] + 60, 0), 4]));
  for (const number of ["2", "1"]) {
    await page.keyboard.press("f");
    await texts(".who:visible .number").toEqual([number]);
  }
});

test("slow pictures leave connections free, and those that were stepped past are not asked for", async (context) => {
  const tree = {};
  for (let number = 0; number < 9; number++) tree[`in/${number}.jpg`] = await picture();
  const { page, texts, goTo } = await openReview(context, createSandbox({ tree, config: PHOTOS }));
  const shown = () =>
    page.locator(".prints img").evaluateAll((all) => all.length > 4 && all.every((each) => each.naturalWidth > 0));
  await expect.poll(shown).toBe(true);

  const [asked, gate] = [[], {}];
  const opened = new Promise((resolve) => (gate.open = resolve));
  await page.route(/\/files\//, async (route) => {
    asked.push(route.request().url());
    await opened;
    await route.continue();
  });
  await page.reload({ waitUntil: "domcontentloaded" });
  await texts("#sums .move").toEqual(["9 to move"]);
  await goTo("Files");
  await page.locator(".row").first().click();
  await texts(".position").toEqual(["1 of 9"]);
  for (let step = 0; step < 8; step++) await page.keyboard.press("ArrowRight");
  await texts(".position").toEqual(["9 of 9"]);
  await expect.poll(() => asked).toHaveLength(4);

  gate.open();
  await page.locator('img.full[alt="8.jpg"]').waitFor();
  await expect.poll(() => asked.filter((url) => url.includes("/picture"))).toHaveLength(1);
});

test("while the trash loads, the files of the page before it are not shown", async (context) => {
  const { page, texts, goTo } = await openReview(context, createSandbox({ tree: { "in/a.txt": "a" }, config: PHOTOS }));
  await goTo("Files");
  await texts(".row .name").toEqual(["in/a.txt"]);
  const held = [];
  await page.route("**/trash", (route) => void held.push(route));
  await goTo("Trash");
  await expect.poll(() => held.length).toBe(1);
  await texts(".row").toEqual([]);
  await held[0].continue();
  await texts(".nothing").toContain("The trash is empty.");
});

test("a video that the browser does not know plays from a converted piece", async (context) => {
  needProgram(context, "ffmpeg");
  const sandbox = createSandbox({ tree: { "in/film.avi": clip("film.avi") }, config: PHOTOS });
  const { page, texts, goTo } = await openReview(context, sandbox);
  await goTo("Files");
  await page.locator(".row").click();
  await texts(".note").toEqual([expect.stringContaining("converted for the browser")]);
  const measures = () => page.locator("video").evaluate((video) => [video.videoWidth, Math.round(video.duration)]);
  await expect.poll(measures).toEqual([322, 2]);
});
