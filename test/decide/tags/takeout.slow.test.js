import fs from "node:fs";
import { expect, test } from "vitest";
import { clip, picture } from "../../support/media.js";
import { needProgram, needShared } from "../../support/needs.js";
import { createSandbox } from "../../support/sandbox.js";
import { organize, PHOTOS, planIn, sidecar, STAMP, under, zipOf } from "../../support/takeout.js";
import { readTags, readWithExiv2 } from "./setup.js";

const CAPTION = '-execute\n-o /tmp/x $HOME ${Make} <b> &amp; "ü" exif:DateTimeOriginal="1999-01-01T00:00:00" Привет 🌊';
const ALBUM = "-AC/DC | <live>";
const SYDNEY = { latitude: -33.8568, longitude: 151.2153 };
const json = (name) =>
  sidecar(name, "2019-04-12T22:30:00Z", {
    description: CAPTION,
    geoData: SYDNEY,
    people: [{ name: "O'Neil, Ann" }],
    favorited: true,
  });

async function exportOf(context) {
  const media = {
    "bare.jpg": await picture(),
    "local.jpg": await picture({ taken: "2019:04:13 08:30:00" }),
    "jpeg named so.HEIC": await picture(),
    "a.png": await picture({ format: "png" }),
    "b.webp": await picture({ format: "webp" }),
    "c.mp4": clip("c.mp4"),
    "d.mov": clip("d.mov", {}, "-t 1"),
    "e.heic": fs.readFileSync(needShared(context, "samples/metadata/elodie/photo.heic")),
  };
  const files = Object.entries(media).flatMap(([name, bytes]) => [
    [name, bytes],
    [`${name}.json`, json(name)],
  ]);
  const album = { ...Object.fromEntries(files), "metadata.json": JSON.stringify({ title: ALBUM }) };
  const tree = { ...under("Photos from 2019", Object.fromEntries(files)), ...under("Gigs", album) };
  return { names: Object.keys(media), zip: await zipOf(under(PHOTOS, tree)) };
}

test.for(["sidecar", "embed"])("an export is carried into other programs by %s", async (write, context) => {
  needProgram(context, "exiftool", "exiv2", "ffmpeg");
  const { names, zip } = await exportOf(context);
  const sandbox = createSandbox({ tree: { [`in/${STAMP}-001.zip`]: zip, lib: null } });
  await sandbox.run("init", "--preset", "takeout", "--source", "in", "--target", "lib");
  const config = fs.readFileSync(sandbox.configFile, "utf8").replace("write: sidecar", `write: ${write}`);
  sandbox.configure(`${config}dates: [sidecar, embedded]\n`);
  const before = sandbox.snapshot({ folderTimes: false });
  expect(await organize(sandbox)).toEqual([]);

  const placed = Object.keys(sandbox.readTree("lib/2019/04"));
  expect(placed.filter((name) => name.endsWith(".xmp"))).toHaveLength(write === "sidecar" ? names.length : 0);
  const paths = names.map((name) => sandbox.path(`lib/2019/04/${name}${write === "sidecar" ? ".xmp" : ""}`));
  for (const tags of readTags(...paths)) {
    expect(tags).toMatchObject({
      "XMP:DateTimeOriginal": "2019:04:13 08:30:00+10:00",
      "XMP:Description": CAPTION,
      "XMP:Rating": 5,
      "XMP:PersonInImage": "O'Neil, Ann",
      "XMP:Subject": ["O'Neil, Ann", ALBUM],
      "XMP:TagsList": ["People/O'Neil, Ann", "Albums/-AC∕DC | <live>"],
      "XMP:GPSLatitude": expect.closeTo(SYDNEY.latitude, 5),
      "XMP:GPSLongitude": expect.closeTo(SYDNEY.longitude, 5),
    });
    if (tags["File:MIMEType"].startsWith("image"))
      expect(tags).toMatchObject({
        "Composite:SubSecDateTimeOriginal": expect.stringMatching(/^2019:04:13 08:30:00(\.\d+)?\+10:00$/),
        "EXIF:GPSLatitudeRef": "S",
      });
    if (tags["File:MIMEType"].startsWith("video"))
      expect(tags).toMatchObject({
        "QuickTime:CreateDate": "2019:04:12 22:30:00",
        "QuickTime:CreationDate": "2019:04:13 08:30:00+10:00",
        "QuickTime:GPSCoordinates": "-33.8568 151.2153",
      });
  }
  expect(readWithExiv2(paths[0])).toMatchObject({
    "Xmp.photoshop.DateCreated": "2019-04-13T08:30:00+10:00",
    "Xmp.lr.hierarchicalSubject": "People|O'Neil, Ann, Albums|-AC/DC ∣ <live>",
    "Exif.GPSInfo.GPSLongitudeRef": "E",
  });

  expect((await sandbox.json("verify")).findings).toEqual([]);
  const { uncovered } = JSON.parse((await sandbox.attempt("verify", "--source", "in", "--json")).stdout);
  expect(uncovered.filter(({ path }) => !path.endsWith(".json"))).toEqual([]);
  expect((await planIn(sandbox, { reimport: true })).operations).toEqual([]);
  const later = `in/${STAMP.replace("2024", "2025")}-001.zip`;
  fs.copyFileSync(sandbox.path(`in/${STAMP}-001.zip`), sandbox.path(later));
  expect((await planIn(sandbox)).operations).toEqual([]);
  sandbox.remove(later);

  await sandbox.run("undo", "--yes");
  expect(sandbox.snapshot({ folderTimes: false })).toEqual(before);
});
