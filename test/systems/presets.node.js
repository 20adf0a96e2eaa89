import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { create } from "tar";
import { PRESETS } from "../../dist/commands/presets.js";
import { filesIn, namesIn, photo, planned, run, scratch, start, write } from "./support.js";

const [lake, hill] = await Promise.all([photo("2021:07:14 19:42:10", 10), photo("2012:05:03 08:00:00", 240)]);
const LITTER = { "Thumbs.db": "thumbnails", "desktop.ini": "[.ShellClassInfo]", ".DS_Store": "Bud1" };
const PAPERS = { "Zürich.pdf": "%PDF-1.4 a", "Zürich (1).pdf": "%PDF-1.4 a", "site/index.html": "<p>" };
const TRIP = "Takeout/Google Photos/Trip";
const hasFfmpeg = spawnSync("ffmpeg", ["-version"]).status === 0;

function makeVideo(folder) {
  const args = ["-f", "lavfi", "-i", "testsrc=duration=1:size=640x480", "-pix_fmt", "yuv420p", "clip.mp4"];
  assert.equal(spawnSync("ffmpeg", args, { cwd: folder }).status, 0);
}

/** Silent frames of MP3, and a tag of the oldest kind. */
function song(title, track) {
  const frame = Buffer.concat([Buffer.of(0xff, 0xfb, 0x90, 0), Buffer.alloc(413)]);
  const fields = [title, "The Lakes", "Summer"].map((text) => text.padEnd(30, "\0"));
  const tag = `TAG${fields.join("")}1999${"\0".repeat(29)}${String.fromCharCode(track)}\xff`;
  return Buffer.concat([...Array(20).fill(frame), Buffer.from(tag, "latin1")]);
}

/** For each preset: its source, and patterns for what must then be in the target. */
const CASES = {
  photos: {
    tree: { ...LITTER, "a.jpg": lake, "a.xmp": "<x/>", "copy/a.jpg": lake, "2012-05 Italy/b.jpg": hill },
    placed: [/^2012\/05.*\/b\.jpg$/, /^2021\/07.*\/a\.jpg$/, /^2021\/07.*\/a\.xmp$/, /^Albums\/.*Italy\/b\.jpg$/],
  },
  takeout: {
    tree: {
      [`${TRIP}/a.jpg`]: lake,
      [`${TRIP}/a.jpg.json`]: JSON.stringify({ title: "a.jpg", photoTakenTime: { timestamp: "1626291730" } }),
      [`${TRIP}/metadata.json`]: JSON.stringify({ title: "Trip" }),
    },
    prepare(cwd) {
      create({ cwd, file: join(cwd, "takeout-001.tgz"), gzip: true, sync: true }, ["Takeout"]);
      fs.rmSync(join(cwd, "Takeout"), { recursive: true });
    },
    source: join("in", "takeout-*"),
    placed: [/^2021\/07.*\/a\.jpg$/, /^2021\/07.*\/a\.jpg\.json$/, /^Albums\/Trip\/a\.jpg$/],
  },
  icloud: {
    tree: {
      "iCloud Photos/Photos/IMG_1.JPG": lake,
      "iCloud Photos/Photos/Photo Details.csv":
        "imgName,fileChecksum,favorite,hidden,deleted,originalCreationDate,viewCount,importDate\r\n" +
        'IMG_1.JPG,,yes,no,no,"Wednesday July 14,2021 7:42 PM GMT",0,"Wednesday July 14,2021 7:42 PM GMT"\r\n',
      "iCloud Photos/Albums/Trip.csv": "Images\r\nIMG_1.JPG\r\n",
    },
    source: join("in", "iCloud*"),
    placed: [/^2021\/07.*\/IMG_1\.JPG$/, /^2021\/07.*\/IMG_1\.JPG\.xmp$/, /^Albums\/Trip\/IMG_1\.JPG$/],
  },
  documents: {
    tree: {
      ...LITTER,
      "scan.txt": "Invoice\nInvoice number: 1001\nInvoice date: 14 March 2023\nTotal due: 12.50 EUR\n",
    },
    placed: [/^Invoices\/2023\/.*scan\.txt$/],
  },
  music: {
    tree: { ...LITTER, "rip/1.mp3": song("Dawn", 1), "rip/2.mp3": song("Dusk", 2), "rip/cover.jpg": hill },
    placed: [/^The Lakes\/.*Summer.*\/.*1.*\.mp3$/, /^The Lakes\/.*Summer.*\/cover\.jpg$/],
  },
  videos: {
    tree: { ...LITTER, "notes.txt": "no video" },
    prepare: makeVideo,
    placed: [/^480p\/clip\.mp4$/],
  },
  downloads: {
    tree: { ...LITTER, ...PAPERS },
    placed: [/^Documents\/2020\/Zürich\.pdf$/, /^\w+\/site\/index\.html$/],
  },
  disks: { tree: PAPERS, placed: [/Zürich\.pdf$/, /site\/index\.html$/] },
  dedupe: { tree: { ...PAPERS, "Thumbs.db": "same", "site/Thumbs.db": "same" }, gone: ["Zürich (1).pdf"] },
};

test("each preset has a case", () => assert.deepEqual(Object.keys(CASES).sort(), Object.keys(PRESETS).sort()));

for (const [preset, { tree, prepare, source = "in", placed, gone }] of Object.entries(CASES)) {
  test(`${preset}: plan, apply, an empty plan, verify and undo`, async (context) => {
    if (preset === "videos" && !hasFfmpeg) return context.skip("needs ffmpeg on the PATH");
    const root = scratch(context);
    const [from, to] = [join(root, "in"), join(root, "lib")];
    write(from, tree);
    prepare?.(from);
    const before = filesIn(from);
    await run(root, "init", "--preset", preset, "--source", source, ...(placed ? ["--target", to] : []));
    await run(root, "plan", "--out", "tidy.plan");
    await run(root, "apply", "tidy.plan");
    if (placed) {
      const names = namesIn(to);
      for (const pattern of placed) assert.equal(names.filter((name) => pattern.test(name)).length, 1, `${names}`);
      assert.doesNotMatch(names.join(), /Thumbs|desktop|DS_Store|\(1\)/);
    } else
      assert.deepEqual(
        namesIn(from),
        Object.keys(before).filter((name) => !gone.includes(name)),
      );
    assert.deepEqual(await planned(root), []);
    await run(root, "verify");
    await run(root, "undo", "--yes");
    assert.deepEqual(filesIn(from), before);
    if (placed) assert.deepEqual(namesIn(to), []);
  });
}

test("videos: without ffmpeg, the plan says how this system installs it", async (context) => {
  const root = scratch(context);
  write(root, { "in/a.mp4": "video" });
  await run(root, "init", "--preset", "videos", "--source", "in");
  const { stderr } = await start(root, ["plan"], { FFMPEG_PATH: "no-such-ffmpeg" }).ended;
  assert.match(stderr, { win32: /winget install/, darwin: /brew install/ }[process.platform] ?? /apt install/);
});
