// Takes docs/report.png from the demo: node scripts/screenshot.js [CHROMIUM]
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import sharp from "sharp";

const root = join(import.meta.dirname, "..");
const node = (...args) => execFileSync(process.execPath, args, { cwd: root, stdio: "inherit" });

node("scripts/demo.js");
node("dist/cli.js", "report", "--quiet", "--out", "demo/report");
const browser = await chromium.launch({ executablePath: process.argv[2] ?? "/usr/bin/chromium" });
const page = await browser.newPage({ viewport: { width: 1200, height: 860 } });
await page.goto(pathToFileURL(join(root, "demo/report/index.html")).href);
await sharp(await page.screenshot())
  .png({ palette: true })
  .toFile(join(root, "docs/report.png"));
await browser.close();
