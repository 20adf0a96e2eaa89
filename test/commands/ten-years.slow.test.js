import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { join } from "node:path";
import sharp from "sharp";
import { expect, test } from "vitest";
import { picture } from "../support/media.js";
import { needProgram } from "../support/needs.js";
import { createSandbox } from "../support/sandbox.js";
import { organize, PHOTOS, planIn, sidecar, STAMP, under, zipOf } from "../support/takeout.js";

const guide = fs.readFileSync(join(import.meta.dirname, "../../docs/beside-immich-or-digikam.md"), "utf8");
const [, CONFIG] = /```yaml\n(.*?)```/s.exec(guide);

const exiftool = (...args) => execFileSync("exiftool", ["-q", ...args]);

/** Each file of the library, and where each link leads. */
function listing(computer) {
  const entries = Object.entries(computer.readTree("Library"));
  return entries.map(([path, entry]) =>
    entry instanceof Object ? `${path} -> ${entry.link.replaceAll("../", "")}` : path,
  );
}

async function verify(computer) {
  const { code, stdout } = await computer.attempt("verify", "--json");
  const { intact, findings } = JSON.parse(stdout);
  const top = computer.path("Library/");
  return { code, intact, findings: findings.map(({ state, path }) => `${state} ${path.replace(top, "")}`) };
}

/** Changes one bit near the end of a picture's data, as a disk would: under the same size and time. */
function flipBit(path) {
  const [bytes, { mtimeNs }] = [fs.readFileSync(path), fs.statSync(path, { bigint: true })];
  bytes[bytes.length - 4] ^= 1;
  fs.writeFileSync(path, bytes);
  fs.utimesSync(path, 0, (Number(mtimeNs / 1000n) + 0.5) / 1e6);
}

test(
  "a library lives through ten years of imports, edits, renames, layouts and computers",
  { timeout: 300_000 },
  async (context) => {
    needProgram(context, "exiftool");
    const [rome, pisa, blurred, baby, cropped, scan, late] = await Promise.all([
      picture(),
      picture(),
      picture(),
      picture({ taken: "2017:03:04 10:00:00" }),
      picture({ taken: "2017:03:05 10:00:00" }),
      picture(),
      picture({ taken: "2025:01:02 10:00:00" }),
    ]);
    const exported = await zipOf(
      under(PHOTOS, {
        "Italy/metadata.json": '{ "title": "Italy" }',
        "Italy/rome.jpg": rome,
        "Italy/rome.jpg.json": sidecar("rome.jpg", "2015-07-01T12:00:00Z"),
        "Italy/pisa.jpg": pisa,
        "Italy/pisa.jpg.json": sidecar("pisa.jpg", "2015-08-01T12:00:00Z"),
        "Photos from 2015/blurred.jpg": blurred,
        "Photos from 2015/blurred.jpg.json": sidecar("blurred.jpg", "2015-09-01T12:00:00Z"),
      }),
    );
    const old = createSandbox({ tree: { Inbox: null, [`Exports/${STAMP}-001.zip`]: exported }, config: CONFIG });
    const inLibrary = (path) => old.path(`Library/${path}`);

    // The export comes in, and one photo is deleted.
    await organize(old);
    fs.rmSync(inLibrary("2015/09"), { recursive: true });
    old.write({ "Inbox/baby.jpg": baby, "Inbox/cropped.jpg": cropped, "Inbox/scan.jpg": scan });
    await organize(old);
    expect(listing(old)).not.toContain("2015/09/blurred.jpg");
    old.remove("Exports");

    // Photos are rated, one is cropped, a scan gets its date, and an original turns up again.
    exiftool("-overwrite_original", "-XMP:Rating=5", inLibrary("2015/08/pisa.jpg"), inLibrary("2017/03/baby.jpg"));
    exiftool("-o", inLibrary("Undated/scan.jpg.xmp"), "-XMP-exif:DateTimeOriginal=1998:12:24 18:00:00");
    const crop = sharp(cropped).extract({ left: 0, top: 0, width: 24, height: 16 }).keepExif();
    fs.writeFileSync(inLibrary("2017/03/cropped.jpg"), await crop.toBuffer());
    old.write({ "Inbox/again.jpg": baby });
    await organize(old);
    expect((await verify(old)).findings).toContain("edited 2017/03/cropped.jpg");
    await old.run("verify", "--accept", "Library/2017/03/cropped.jpg");

    // A folder is renamed, and its photo tagged.
    fs.renameSync(inLibrary("2015/07"), inLibrary("2015/07 Rome"));
    exiftool("-overwrite_original", "-XMP:Subject=Colosseum", inLibrary("2015/07 Rome/rome.jpg"));
    await organize(old);

    const byDay = { "templates/dated-photo.hbs": "{{> by-day}}" };
    old.write(byDay);
    await organize(old);
    expect(listing(old)).toEqual([
      "1998/12/24/scan.jpg",
      "1998/12/24/scan.jpg.xmp",
      "2015/07 Rome/rome.jpg",
      "2015/07 Rome/rome.jpg.json",
      "2015/08/01/pisa.jpg",
      "2015/08/01/pisa.jpg.json",
      "2017/03/04/baby.jpg",
      "2017/03/05/cropped.jpg",
      "Albums/Italy/pisa.jpg -> 2015/08/01/pisa.jpg",
      "Albums/Italy/rome.jpg -> 2015/07 Rome/rome.jpg",
    ]);
    exiftool("-overwrite_original", "-XMP:Rating=4", inLibrary("2017/03/04/baby.jpg"));
    await old.run("verify", "--accept", "Library");
    const before = await verify(old);
    const deleted = ["deleted 2015/09/blurred.jpg", "deleted 2015/09/blurred.jpg.json"];

    // A new computer gets the config and the disk, and later the old export.
    const fresh = createSandbox({ tree: { Inbox: null, ...byDay }, config: CONFIG });
    fs.renameSync(old.path("Library"), fresh.path("Library"));
    expect((await planIn(fresh)).operations).toEqual([]);
    expect(await verify(fresh)).toEqual(before);
    expect(before).toMatchObject({ code: 0, findings: deleted });
    fresh.write({ "Inbox/late.jpg": late, [`Exports/${STAMP}-001.zip`]: exported });
    fs.writeFileSync(fresh.path("templates/dated-photo.hbs"), "{{> by-year}}");
    await organize(fresh);
    expect(listing(fresh)).toEqual([
      "1998/scan.jpg",
      "1998/scan.jpg.xmp",
      "2015/07 Rome/rome.jpg",
      "2015/07 Rome/rome.jpg.json",
      "2015/pisa.jpg",
      "2015/pisa.jpg.json",
      "2017/baby.jpg",
      "2017/cropped.jpg",
      "2025/late.jpg",
      "Albums/Italy/pisa.jpg -> 2015/pisa.jpg",
      "Albums/Italy/rome.jpg -> 2015/07 Rome/rome.jpg",
    ]);

    // The disk flips a bit in a photo that was rated on the first computer and has moved twice since.
    flipBit(fresh.path("Library/2015/pisa.jpg"));
    const after = await verify(fresh);
    const ofFiles = after.findings.filter((finding) => !finding.includes(" Albums/"));
    expect([after.code, ofFiles]).toEqual([1, [...deleted, "damaged 2015/pisa.jpg"]]);
  },
);
