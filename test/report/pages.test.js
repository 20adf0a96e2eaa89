import { execFileSync } from "node:child_process";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { clip } from "../support/media.js";
import { needProgram } from "../support/needs.js";
import { createSandbox } from "../support/sandbox.js";
import { HOSTILE, messySandbox } from "./setup.js";
import { PHOTOS } from "../support/takeout.js";

let launching;
afterAll(async () => (await launching)?.close());

/** Opens the sandbox's report. The test fails on any error in the page, and on any request that leaves the report. */
async function open(context, sandbox, options = {}) {
  needProgram(context, "chromium");
  const executablePath = execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();
  const page = await (await (launching ??= chromium.launch({ executablePath }))).newPage(options);
  const folder = `${pathToFileURL(sandbox.path("refinery-report")).href}/`;
  const [faults, requests] = [[], []];
  page.on("console", (message) => faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("dialog", (dialog) => faults.push(dialog.message()));
  page.on("requestfailed", (request) => faults.push(`failed: ${request.url()}`));
  page.on("request", (request) => requests.push(request.url()));
  onTestFinished(async () => {
    const hacked = await page.evaluate("window.hacked");
    await page.close();
    expect([hacked, faults, requests.filter((url) => !url.startsWith(folder))]).toEqual([undefined, [], []]);
  });
  await page.goto(`${folder}index.html`);
  const texts = (selector) => expect.poll(() => page.locator(selector).allTextContents(), { timeout: 10_000 });
  const goTo = (name) => page.locator("#tabs").getByText(name).click();
  return { page, requests, texts, goTo };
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
  await texts(".row .name").toEqual(["in/mystery.xyz", `export/${PHOTOS}/Trip/metadata.json`]);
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
  expect(await page.locator(".tile", { hasText: "damaged.jpg" }).locator("img").count()).toBe(0);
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
  await texts(".group .why").toEqual(["clean-name", "clean-name"]);
  await texts(".group tbody tr:first-child mark").toEqual([" (1)", " copy"]);
});

test("a name, an album and a caption that look like code stay text", async (context) => {
  const { page, texts, goTo } = await messyReport(context);
  await goTo("Albums");
  await texts(".stack .name").toEqual([HOSTILE.album]);
  await page.locator("a.stack").click();
  await page.locator(".tile", { hasText: "onerror" }).first().click();
  await texts("#viewer-title").toEqual([HOSTILE.name]);
  expect(await page.locator("#viewer").textContent()).toContain('=HYPERLINK("http://localhost/") [link]');
  expect(await page.locator('img[src="x"], body script').count()).toBe(0);
});

test("the keyboard searches, opens a file, steps to the next and closes it", async (context) => {
  const { page, texts } = await messyReport(context);
  await page.keyboard.press("/");
  await page.keyboard.type("beach");
  await texts(".row .name").toHaveLength(2);
  while (!(await page.locator(".row:focus").count())) await page.keyboard.press("Tab");
  await page.keyboard.press("Enter");
  await texts("#viewer-title").toEqual(["beach.jpg"]);
  await page.keyboard.press("ArrowRight");
  await texts("#viewer-title").toEqual(["beach copy.jpg"]);
  await page.keyboard.press("Escape");
  expect(await page.locator("#viewer").isVisible()).toBe(false);
});

test("a phone gets pages that fit, dark as its system is until the switch is pressed", async (context) => {
  const { page, goTo } = await messyReport(context, { viewport: { width: 360, height: 700 }, colorScheme: "dark" });
  const brightness = async () => Number(/\d+/.exec(await page.evaluate("getComputedStyle(document.body).color")));
  expect(await brightness()).toBeGreaterThan(180);
  await page.locator("#theme").click();
  expect(await brightness()).toBeLessThan(80);
  for (const name of ["Folders", "Albums", "Duplicates", "Files", "Overview"]) {
    await goTo(name);
    await page.locator("main h1:visible").waitFor();
    expect(await page.evaluate("document.documentElement.scrollWidth"), name).toBe(360);
  }
});

test("the first page loads no list of files, and a long list comes in pages", async (context) => {
  const tree = Object.fromEntries(Array.from({ length: 300 }, (_, n) => [`in/${n}.txt`, `${n}`]));
  const sandbox = createSandbox({ tree, config: { sources: ["in"], target: "out", rules: [{ layout: "{{name}}" }] } });
  await sandbox.run("report");
  const { page, requests, texts, goTo } = await open(context, sandbox);
  expect(requests.map((url) => url.split("/").at(-1)).sort()).toEqual(["index.html", "report.css", "report.js"]);
  await goTo("Files");
  await page.getByText("Next →").click();
  await texts(".pager span").toEqual(["121–240 of 300"]);
});
