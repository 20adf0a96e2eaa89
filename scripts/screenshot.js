// Takes docs/review.png from the demo: node scripts/screenshot.js [CHROMIUM]
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { chromium } from "playwright-core";
import sharp from "sharp";

const root = join(import.meta.dirname, "..");
const [WIDTH, HEIGHT, GAP] = [1200, 680, 12];

execFileSync(process.execPath, ["scripts/demo.js"], { cwd: root, stdio: "inherit" });
const args = ["dist/cli.js", "review", "--quiet", "--no-open"];
const server = spawn(process.execPath, args, { cwd: root, stdio: ["ignore", "pipe", "inherit"] });
const browser = await chromium.launch({ executablePath: process.argv[2] ?? "/usr/bin/chromium" });
try {
  const [address] = String(await once(server.stdout, "data")).split("\n");
  const page = await browser.newPage({ viewport: { width: WIDTH, height: HEIGHT } });
  await page.goto(address);
  await page.locator("#sums").waitFor();
  const overview = await page.screenshot();
  await page.emulateMedia({ colorScheme: "dark" });
  await page.goto(`${address}#duplicates`);
  await page.getByText("Go through them").click();
  await page.locator("img.full").nth(1).waitFor();
  const shots = [overview, await page.screenshot()];
  await sharp({ create: { width: WIDTH, height: 2 * HEIGHT + GAP, channels: 4, background: "#0000" } })
    .composite(shots.map((input, index) => ({ input, left: 0, top: index * (HEIGHT + GAP) })))
    .png({ palette: true })
    .toFile(join(root, "docs/review.png"));
} finally {
  await browser.close();
  server.kill("SIGINT");
}
