// Times `refinery review` in Chromium: from a key press to the new plan on the page, and the frames of a scroll.
// Usage: node bench/review.js [FILES…]
// The photos are tiny, and all in one folder of the target. A tenth of them have a copy, and a tenth a sidecar.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { join } from "node:path";
import { chromium } from "playwright-core";
import sharp from "sharp";
import { describeMachine, refinery, requirePrograms } from "./measure.js";
import { madeOnce } from "./trees.js";

const CHOICES = 5;
const FRAMES = 300;
const PIXELS_A_FRAME = 60;
const CONFIG = {
  version: 1,
  sources: [{ path: "in", transfer: "move" }],
  target: "out",
  use: ["photos"],
  duplicates: { exact: "trash" },
};

requirePrograms({ chromium: "Debian's package of that name" });
const model = await sharp({ create: { width: 160, height: 120, channels: 3, background: "teal" } })
  .withExif({ IFD0: { Make: "Acme", Model: "Box 1" }, IFD2: { DateTimeOriginal: "2020:01:02 03:04:05" } })
  .jpeg()
  .toBuffer();

function writePhotos(count, home) {
  for (let number = 0; number < count; number++) {
    const folder = join(home, `in/${Math.floor(number / 500)}`);
    if (number % 500 === 0) fs.mkdirSync(folder, { recursive: true });
    const bytes = Buffer.concat([model, Buffer.from(`${number}`.padEnd(number % 2000))]);
    fs.writeFileSync(join(folder, `IMG_${number}.jpg`), bytes);
    if (number % 10 === 0) fs.writeFileSync(join(folder, `IMG_${number} copy.jpg`), bytes);
    if (number % 10 === 5) fs.writeFileSync(join(folder, `IMG_${number}.xmp`), `<x:xmpmeta n="${number}"></x:xmpmeta>`);
  }
}

const quantile = (values, share) => values.toSorted((a, b) => a - b)[Math.floor(share * (values.length - 1))];

/** The hundredths of a second that its main thread has had the processor. */
function ticksOf({ pid }) {
  const [user, system] = fs.readFileSync(`/proc/${pid}/task/${pid}/stat`, "utf8").split(") ")[1].split(" ").slice(11);
  return Number(user) + Number(system);
}

/** Presses a key, and gives the milliseconds until the totals at the foot have another text. */
async function timeChoice(page, key) {
  const shown = await page.locator("#sums[aria-busy=false]").textContent();
  const started = performance.now();
  await page.keyboard.press(key);
  await page.waitForFunction((text) => globalThis.document.getElementById("sums").textContent !== text, shown);
  return performance.now() - started;
}

function timeFrames([frames, step]) {
  const { requestAnimationFrame, scrollBy } = globalThis;
  const times = [];
  return new Promise((resolve) => {
    const frame = (time) => {
      scrollBy(0, step);
      if (times.push(time) <= frames) requestAnimationFrame(frame);
      else resolve(times.slice(1).map((each, index) => each - times[index]));
    };
    requestAnimationFrame(frame);
  });
}

async function run(files, browser) {
  const count = Math.ceil(files / 12) * 10;
  const { path: home } = madeOnce(`review-${count}`, (path) => writePhotos(count, path));
  fs.writeFileSync(join(home, "refinery.config.json"), JSON.stringify(CONFIG));
  fs.rmSync(join(home, "refinery.answers.jsonl"), { force: true });
  // This fills the cache.
  execFileSync(refinery[0], [refinery[1], "plan", "--quiet"], { cwd: home, stdio: "ignore" });
  const started = performance.now();
  const server = spawn(refinery[0], [refinery[1], "review", "--no-open", "--quiet"], {
    cwd: home,
    stdio: ["ignore", "pipe", "inherit"],
  });
  try {
    const [address] = String(await once(server.stdout, "data")).split("\n");
    const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
    page.setDefaultTimeout(300_000);
    await page.goto(`${address}#duplicates`);
    await page.locator("#sums").waitFor();
    const start = (performance.now() - started) / 1000;

    await page.getByText("Go through them").click();
    const [choices, ticksBefore] = [[], ticksOf(server)];
    for (let round = 0; round < CHOICES; round++) choices.push(await timeChoice(page, "a"));
    const onProcessor = (10 * (ticksOf(server) - ticksBefore)) / CHOICES;
    assert.equal(await page.locator("#sums .remove strong").textContent(), (count / 10 - CHOICES).toLocaleString("en"));

    await page.goto(`${address}#folders`);
    await page.locator(".tile img[src]").first().waitFor();
    await page.locator(".tile").first().focus();
    const inFolder = [];
    for (let round = 0; round < CHOICES; round++) inFolder.push(await timeChoice(page, "l"));
    await page.evaluate("scrollTo(0, document.body.scrollHeight / 2)");
    const frames = await page.evaluate(timeFrames, [FRAMES, PIXELS_A_FRAME]);
    const tiles = await page.locator(".tile").count();
    assert.ok(tiles > 0 && tiles < 100, `${tiles} tiles exist`);
    const megabytes = Number(/VmHWM:\s*(\d+)/.exec(fs.readFileSync(`/proc/${server.pid}/status`, "utf8"))[1]) / 977;
    await page.close();
    const times = (all, unit) => [0.5, 0.95].map((share) => quantile(all, share).toFixed(0)).join(", ") + unit;
    console.log(
      `${files} files: ready in ${start.toFixed(1)} s, ${megabytes.toFixed(0)} MB. Median and 95th percentile of ` +
        `a choice on a group: ${times(choices, " ms")} (the server computes for ${onProcessor.toFixed(0)} ms); on a tile: ${times(inFolder, " ms")}; a frame: ${times(frames, " ms")}`,
    );
  } finally {
    server.kill("SIGINT");
    await once(server, "exit");
  }
}

console.log(describeMachine());
const executablePath = execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();
const browser = await chromium.launch({ executablePath });
try {
  for (const count of process.argv.length > 2 ? process.argv.slice(2).map(Number) : [10_000, 100_000])
    await run(count, browser);
} finally {
  await browser.close();
}
