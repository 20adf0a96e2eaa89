import { execFileSync } from "node:child_process";
import { chromium } from "playwright-core";
import { afterAll, expect, onTestFinished } from "vitest";
import { needProgram } from "../support/needs.js";

let launching;
afterAll(async () => (await launching)?.close());

/** Opens a page in Chromium. The test fails on any error in it, and on any request that leaves `home`. */
export async function openPage(context, home, name = "", options = {}) {
  needProgram(context, "chromium");
  const executablePath = execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();
  const page = await (await (launching ??= chromium.launch({ executablePath }))).newPage(options);
  page.setDefaultTimeout(60_000);
  const [faults, requests] = [[], []];
  page.on("console", (message) => faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("dialog", (dialog) => faults.push(dialog.message()));
  // A page drops requests for what it no longer shows.
  page.on("requestfailed", (request) => /ABORTED/.test(request.failure().errorText) || faults.push(request.url()));
  page.on("request", (request) => requests.push(request.url()));
  onTestFinished(async () => {
    const hacked = page.isClosed() ? undefined : await page.evaluate("window.hacked");
    await page.close();
    const strays = requests.filter((url) => !url.startsWith(home) && !url.startsWith("data:"));
    expect([hacked, faults, strays]).toEqual([undefined, [], []]);
  });
  await page.goto(home + name);
  const texts = (selector, message) => expect.poll(() => page.locator(selector).allTextContents(), { message });
  // The page follows its address a moment after the click or the key, so each of these waits for that.
  const goTo = async (tab) => {
    await page.locator("#tabs").getByText(tab).click();
    await page.locator("#tabs [aria-current=page]", { hasText: tab }).waitFor();
  };
  const view = async (entry) => {
    await entry.click();
    await page.locator("#viewer").waitFor();
  };
  const closeViewer = async () => {
    await page.keyboard.press("Escape");
    await page.locator("#viewer").waitFor({ state: "hidden" });
  };
  const expectFit = (message) => expect.poll(() => misfits(page), { message }).toEqual([]);
  return { page, faults, requests, texts, goTo, view, closeViewer, expectFit };
}

/** The controls that stick out of a phone's window, or are too small to touch. */
function misfits(page) {
  return page.locator("a, button, select, input, summary, td").evaluateAll((all) =>
    all.flatMap((each) => {
      const { left, right, width, height } = each.getBoundingClientRect();
      if (!each.checkVisibility({ visibilityProperty: true }) || each.closest(".months, .strip, [inert]")) return [];
      const isSmall = each.tagName !== "TD" && Math.min(width, height) < 40;
      return isSmall || left < 0 || right > each.ownerDocument.documentElement.clientWidth
        ? each.outerHTML.slice(0, 120)
        : [];
    }),
  );
}
