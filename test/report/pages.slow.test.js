import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { clip, picture } from "../support/media.js";
import { needProgram } from "../support/needs.js";
import { CLI, createSandbox } from "../support/sandbox.js";
import { openPage } from "./browser.js";
import { HOSTILE, messySandbox } from "./setup.js";

function open(context, sandbox, options) {
  const folder = `${pathToFileURL(sandbox.path("refinery-report")).href}/`;
  return openPage(context, folder, "index.html", options);
}

async function messyReport(context, options) {
  const sandbox = await messySandbox();
  await sandbox.run("report");
  return open(context, sandbox, options);
}

const widthsOf = (images) => images.evaluateAll((all) => all.map(({ naturalWidth }) => naturalWidth));

test("the dashboard has the totals, and what needs attention leads to its files", async (context) => {
  const { page, texts } = await messyReport(context);
  await texts(".total.add strong, .total.move strong, .total.remove strong").toEqual(["2", "5", "1"]);
  await texts(".year > a").toEqual(expect.arrayContaining(["2020", "2021", "2022"]));
  await page.locator(".matter", { hasText: "Unmatched" }).click();
  await texts(".row .name").toEqual(["in/mystery.xyz", expect.stringMatching(/metadata\.json$/)]);
});

test("thumbnails load, a video gets a frame, and a damaged picture gets a placeholder", async (context) => {
  needProgram(context, "ffmpeg");
  const sandbox = await messySandbox({ "in/film.mp4": clip("film.mp4") });
  await sandbox.run("report");
  const { page, texts, goTo } = await open(context, sandbox);
  await goTo("Folders");
  await page.locator("a.stack", { hasText: "Undated" }).click();
  await texts(".tile .name").toEqual(["damaged.jpg", "film.mp4", "undated.jpg"]);
  await expect.poll(async () => (await widthsOf(page.locator(".tile img"))).map(Boolean)).toEqual([true, true]);
  await expect.poll(() => page.locator(".tile", { hasText: "damaged.jpg" }).locator("img").count()).toBe(0);
});

test("search and filters narrow the files, and Back undoes a filter", async (context) => {
  const { page, texts, goTo } = await messyReport(context);
  await goTo("Files");
  await page.getByLabel("Search names").fill("BEACH");
  await texts(".row .name").toEqual(["out/2021/07/beach.jpg", "in/old/beach copy.jpg"]);
  await page.getByLabel("What happens").selectOption("remove");
  await texts(".row .name").toEqual(["in/old/beach copy.jpg"]);
  await page.goBack();
  await texts(".row .name").toHaveLength(2);
  await page.locator("#clear").click();
  await page.getByLabel("When").selectOption("2022");
  await texts(".row .name").toEqual(["out/2022/01/cat.jpg"]);
});

test("duplicates stand side by side, the largest saving first, with the keeper's reason", async (context) => {
  const large = "x".repeat(50_000);
  const sandbox = await messySandbox({ "in/essay.txt": large, "in/essay (1).txt": large });
  await sandbox.run("report");
  const { texts, goTo } = await open(context, sandbox);
  await goTo("Duplicates");
  await texts(".group tbody tr:first-child td.keeper").toEqual(["essay.txt", "beach.jpg"]);
  await texts(".group .why").toEqual(Array(2).fill("Its name is not that of a copy"));
  await texts(".group tbody tr:first-child mark").toEqual([" (1)", " copy"]);
});

test("a name, an album and a caption that look like code stay text", async (context) => {
  const { page, texts, goTo } = await messyReport(context);
  await goTo("Albums");
  await texts(".stack .name").toEqual([HOSTILE.album]);
  await page.locator("a.stack").click();
  await page.locator(".tile", { hasText: "onerror" }).first().click();
  await texts("#viewer-title").toEqual([HOSTILE.name]);
  await texts("#viewer").toEqual([expect.stringContaining('=HYPERLINK("http://localhost/") [link]')]);
  expect(await page.locator('img[src="x"], body script').count()).toBe(0);
});

test("the keyboard searches, opens a file, steps to the next and closes it", async (context) => {
  const { page, texts, closeViewer } = await messyReport(context);
  await page.keyboard.press("/");
  // Letters that come one by one can start several searches, and the last would close the file.
  await page.keyboard.insertText("beach");
  await texts(".row .name").toHaveLength(2);
  while (!(await page.locator(".row:focus").count())) await page.keyboard.press("Tab");
  await page.keyboard.press("Enter");
  await texts("#viewer-title").toEqual(["beach.jpg"]);
  await page.keyboard.press("ArrowRight");
  await texts("#viewer-title").toEqual(["beach copy.jpg"]);
  await closeViewer();
  await texts(".row:focus .name").toEqual(["in/old/beach copy.jpg"]);
});

test("two quick presses of Escape go back one step", async (context) => {
  const { page, goTo, view } = await messyReport(context);
  await goTo("Files");
  await view(page.locator(".row").first());
  const steps = await page.evaluate(`{
    let steps = 0;
    const back = history.back.bind(history);
    history.back = () => (steps++, back());
    for (const key of ["Escape", "Escape"]) dispatchEvent(new KeyboardEvent("keydown", { key }));
    steps;
  }`);
  await page.locator("#viewer").waitFor({ state: "hidden" });
  expect([steps, new URL(page.url()).hash]).toEqual([1, "#files"]);
});

test("a phone gets pages that fit, dark as its system is until the switch is pressed", async (context) => {
  const { page, goTo, expectFit } = await messyReport(context, {
    viewport: { width: 360, height: 700 },
    colorScheme: "dark",
  });
  const brightness = async () => Number(/\d+/.exec(await page.evaluate("getComputedStyle(document.body).color")));
  await expect.poll(brightness).toBeGreaterThan(180);
  await page.locator("#theme").click();
  await expect.poll(brightness).toBeLessThan(80);
  for (const name of ["Folders", "Albums", "Duplicates", "Files", "Overview"]) {
    await goTo(name);
    await page.locator("main h1:visible").waitFor();
    await expectFit(name);
  }
  const [attention, totals] = await Promise.all(
    [".attention", ".totals"].map((each) => page.locator(each).boundingBox()),
  );
  expect(attention.y).toBeLessThan(totals.y);
});

test("the first page loads no list of files, and of a long list only what is near the window", async (context) => {
  const tree = Object.fromEntries(Array.from({ length: 300 }, (_, n) => [`in/${1000 + n}.txt`, `${n}`]));
  const sandbox = createSandbox({ tree, config: { sources: ["in"], target: "out", rules: [{ layout: "{{name}}" }] } });
  await sandbox.run("report");
  const { page, requests, texts, goTo } = await open(context, sandbox);
  expect(requests.map((url) => url.split("/").at(-1)).sort()).toEqual(["index.html", "report.css", "report.js"]);
  for (const [name, entry] of [
    ["Files", ".row"],
    ["Folders", ".tile"],
  ]) {
    await goTo(name);
    await texts(`${entry} .name`).toContainEqual(expect.stringContaining("1000.txt"));
    await page.evaluate("scrollTo(0, 1e7)");
    await texts(`${entry} .name`).toContainEqual(expect.stringContaining("1299.txt"));
    const shown = (await page.locator(`${entry} .name`).allTextContents()).map((text) => parseInt(/\d+/.exec(text)));
    expect(shown.length).toBeLessThan(60);
    expect(shown).toEqual(shown.map((_, index) => 1300 - shown.length + index));
    await expect.poll(async () => (await page.locator(entry).last().boundingBox()).y).toBeLessThan(720);
  }
});

test("each figure opens a list of that many files, and the totals are those of the terminal", async (context) => {
  const sandbox = await messySandbox({ "in/lost.xmp": "<x/>", "in/cat.xmp": "<y/>", "in/page.jpg": "no picture" });
  const config = JSON.parse(fs.readFileSync(sandbox.configFile, "utf8"));
  sandbox.configure({ ...config, views: [{ each: "album", layout: "Albums/{{name}}", as: "symlink" }] });
  const { stdout } = await sandbox.run("plan");
  await sandbox.run("report");
  const { page, texts } = await open(context, sandbox);
  await texts(".total:is(.add, .move, .remove) strong").toEqual(
    /(\d+) to add, (\d+) to move, (\d+) to/.exec(stdout).slice(1),
  );
  await texts(".total.add .line").toEqual([expect.stringContaining("in views")]);
  await texts(".matter:has-text('Unmatched') strong").toEqual([/(\d+) files? that no rule took\./.exec(stdout)[1]]);
  const figures = await page
    .locator(".total:is(.add, .move, .remove), .matter, .bar")
    .evaluateAll((all) => all.map((link) => [link.hash, link.querySelector("strong, .count").textContent]));
  expect(figures.length).toBeGreaterThan(12);
  for (const [hash, figure] of figures) {
    await page.evaluate(`location.hash = ${JSON.stringify(hash)}`);
    await texts(".heading p", hash).toEqual([expect.stringMatching(new RegExp(`^${figure} files? `))]);
  }
});

test("a sidecar is part of its photo's tile, a filter stays on its page, and a search leads further", async (context) => {
  const sandbox = await messySandbox({ "in/cat.xmp": "<y/>" });
  await sandbox.run("report");
  const { page, texts, goTo } = await open(context, sandbox);
  await page.locator(".total.remove").click();
  await goTo("Folders");
  await page.locator("a.stack", { hasText: "2022" }).click();
  await page.locator("a.stack", { hasText: "2021" }).waitFor({ state: "detached" });
  await page.locator("a.stack", { hasText: "01" }).click();
  await texts(".tile .name, .tile .companions").toEqual(["+xmp", "cat.jpg"]);
  await page.getByLabel("Search names").fill("B*H*.JP?");
  await page.getByText("Look everywhere: 2 files").click();
  await texts(".row .name").toEqual(["out/2021/07/beach.jpg", "in/old/beach copy.jpg"]);
  await page.locator(".row").first().click();
  await texts("#viewer-title").toEqual(["beach.jpg"]);
  await page.goBack();
  await texts("#viewer-title").toEqual([]);
  await texts(".row:focus .name").toEqual(["out/2021/07/beach.jpg"]);
});

test("a report links to the original, and its command decides on that file, whatever it is called", async (context) => {
  const name = "it's $(false)\n%41.jpg";
  const sandbox = await messySandbox({ [`in/${name}`]: await picture(), "in/it's.html": "<script></script>" });
  await sandbox.run("report");
  const { page, texts, goTo, view, closeViewer } = await open(context, sandbox);
  await goTo("Files");
  await view(page.locator(".row", { hasText: "it's.html" }));
  expect(await page.getByText("Open its folder").getAttribute("href")).toBe(`${pathToFileURL(sandbox.path("in"))}/`);
  await closeViewer();
  await view(page.locator(".row", { hasText: "false" }));
  expect(fs.existsSync(new URL(await page.getByText("Open the original").getAttribute("href")))).toBe(true);
  await page.keyboard.press("m");
  await page.locator("#question input").fill("Ann's $HOME");
  await texts(".command").toEqual([expect.stringContaining("$HOME")]);
  const command = await page.locator(".command").textContent();
  execFileSync("bash", ["-c", `refinery() { "$0" "$CLI" "$@"; }; ${command}`, process.execPath], {
    env: { CLI },
    stdio: "ignore",
  });
  const moved = (await sandbox.operations()).find(({ from }) => from === `in/${name}`);
  expect(moved.to).toMatch(/^out\/Ann's \$HOME\/it's/);
});

test("the report of a run that was undone says so, and where its removed files are", async (context) => {
  const sandbox = await messySandbox();
  await sandbox.run("apply", "--yes");
  await sandbox.run("report", "1");
  const { page, texts } = await open(context, sandbox);
  await page.locator(".total.remove").click();
  await texts(".row .line").toEqual([
    expect.stringMatching(/now in the trash, at in\/\.refinery-trash\/.*beach copy\.jpg$/),
  ]);
  await sandbox.run("undo", "--yes");
  await sandbox.run("report", "1");
  await page.reload();
  await texts(".row .line").toEqual([expect.stringContaining("now back in its old place")]);
  await texts(".banner").toEqual([expect.stringMatching(/^This run has been undone\. It began on \d+ \w+ \d{4} at/)]);
});
