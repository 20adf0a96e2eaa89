import fs from "node:fs";
import { expect, test } from "vitest";
import { clip, picture, withTags, xmpPacket } from "../../support/media.js";
import { needProgram } from "../../support/needs.js";
import { createSandbox } from "../../support/sandbox.js";

const BASE = { sources: ["in"], target: "out", timezone: "Europe/Berlin" };
const RULES = [{ layout: "{{taken}} {{takenFrom}}/{{name}}" }, { layout: "none/{{name}}" }];
const WITH_FOLDER = ["embedded", "sidecar", "filename", "folder"];
const json = (taken, more) => JSON.stringify({ photoTakenTime: { timestamp: Date.parse(taken) / 1000 }, ...more });
const video = (time, tags, flags = "") => clip("a.mp4", { creation_time: time, ...tags }, `-c:v mpeg4 ${flags}`);

function sandboxOf(tree, config) {
  const inSource = Object.entries(tree).map(([name, content]) => [`in/${name}`, content]);
  return createSandbox({ tree: Object.fromEntries(inSource), config: { ...BASE, ...config } });
}

/** The date, its source and the doubt that a plan gives each main file. */
async function dates(tree, config) {
  const operations = await sandboxOf(tree, { rules: RULES, ...config }).operations();
  const mains = operations.filter(({ reason }) => reason.startsWith("rule"));
  return Object.fromEntries(
    mains.map(({ from, to, reason }) => [
      from.slice(3),
      to.split("/")[1] + reason.replace(/^[^;]*(; date in doubt)?/, ""),
    ]),
  );
}

test("a placeholder is no date, unless somebody set it by hand", async () => {
  const android = { IFD2: { DateTimeDigitized: "2002:12:08 12:00:00" } };
  expect(
    await dates({
      "IMG_20130712_165427.jpg": await picture({ exif: android }),
      "reset.jpg": await picture({ taken: "2000:01:01 00:00:00" }),
      "google.jpg": await picture({ exif: android }),
      "google.jpg.json": json("2002-12-08T20:00:00Z"),
      "meant.jpg": await picture({ xmp: xmpPacket('exif:DateTimeOriginal="1980-01-01T00:00:00"') }),
    }),
  ).toEqual({
    "IMG_20130712_165427.jpg":
      "2013-07-12T16:54:27 filename: the file says 2002-12-08 12:00:00, which is a placeholder",
    "reset.jpg": "none",
    "google.jpg": "none",
    "meant.jpg": "1980-01-01T00:00:00 embedded",
  });
});

test("a date set by hand beats the day of scanning, but not a camera's", async () => {
  const day = "2021:03:03 10:00:00";
  const scanner = {
    IFD0: { Make: "EPSON", Model: "Perfection V600" },
    IFD2: { DateTimeOriginal: day, DateTimeDigitized: day },
  };
  const camera = { ...scanner, IFD0: { Make: "Acme" } };
  const xmp = xmpPacket('photoshop:DateCreated="1988-05-05T12:00:00"');
  const doubt = ": the file says 2021-03-03 10:00:00, taken for the day of scanning";
  const tree = {
    "digitized.jpg": await picture({ exif: { IFD2: { DateTimeDigitized: day } }, xmp }),
    "scanner.jpg": await picture({ exif: scanner, xmp }),
    "beside.jpg": await picture({ exif: scanner }),
    "beside.xmp": xmp,
    "1998 Christmas/a.jpg": await picture({ exif: scanner }),
    "1998 Christmas/camera.jpg": await picture({ exif: camera }),
    "alone.jpg": await picture({ exif: scanner }),
  };
  expect(await dates(tree, { dates: WITH_FOLDER })).toEqual({
    "digitized.jpg": "1988-05-05T12:00:00 embedded",
    "scanner.jpg": "1988-05-05T12:00:00 embedded",
    "beside.jpg": `1988-05-05T12:00:00 sidecar${doubt}`,
    "1998 Christmas/a.jpg": `1998 folder${doubt}`,
    "1998 Christmas/camera.jpg": "2021-03-03T10:00:00 embedded",
    "alone.jpg": "2021-03-03T10:00:00 embedded",
  });
});

test("a name and a sidecar that agree beat a container, and one of them alone does not", async (context) => {
  needProgram(context, "ffmpeg");
  const tree = {
    "VID_20180101_091008.mp4": video("2017-12-31T21:51:39Z"),
    "VID_20180101_091008.mp4.json": json("2018-01-01T08:10:08Z"),
    "VID_20180101_101500.mp4": video("2017-12-31T21:51:40Z"),
  };
  expect(await dates(tree)).toEqual({
    "VID_20180101_091008.mp4":
      "2018-01-01T09:10:08 sidecar: the file says 2017-12-31 22:51:39, but its name and its sidecar agree",
    "VID_20180101_101500.mp4": "2017-12-31T22:51:40 embedded",
  });
});

test("doubt shows in the plan and in explain", async () => {
  const taken = "2019:04:12 15:30:08";
  const tree = { "a 2015-01-01.jpg": await picture({ taken }), "sent 2020-01-01.jpg": await picture({ taken }) };
  const sandbox = sandboxOf(tree, { use: ["photos"] });
  expect((await sandbox.run("plan")).stdout.match(/date in doubt.*/g)).toEqual([
    "date in doubt: its name says 2015-01-01",
  ]);
  expect((await sandbox.run("explain", "in/a 2015-01-01.jpg")).stdout).toMatch(/takenDoubt +its name says 2015-01-01/);
});

test("IPTC dates and the time of a GPS fix count", async (context) => {
  needProgram(context, "exiftool");
  const tagged = async (format, ...tags) => withTags(await picture({ format }), `a.${format}`, ...tags);
  const fix = ["GPSDateStamp=2022:01:12", "GPSTimeStamp=07:30:14"];
  const tree = {
    "a.jpg": await tagged("jpeg", "IPTC:DateCreated=2015:10:07", "IPTC:TimeCreated=07:45:07+00:00"),
    "b.tiff": await tagged("tiff", "IPTC:DateCreated=2015:10:08"),
    "c.png": await tagged("png", "IPTC:DateCreated=2015:10:09"),
    "fix.jpg": await tagged("jpeg", ...fix),
    "saved.jpg": await tagged("jpeg", ...fix, "ModifyDate=2022:01:12 16:30:15"),
  };
  expect(await dates(tree)).toEqual({
    "a.jpg": "2015-10-07T07:45:07 embedded",
    "b.tiff": "2015-10-08T00:00:00 embedded",
    "c.png": "2015-10-09T00:00:00 embedded",
    "fix.jpg": "2022-01-12T08:30:14 embedded",
    "saved.jpg": "2022-01-12T16:30:15 embedded",
  });
});

test("a rough date is filed as far as it is known, and is in no month that it does not name", async () => {
  const tree = {
    "month.jpg": await picture({ taken: "1993:08:00 00:00:00" }),
    "year.jpg": await picture({ xmp: xmpPacket('photoshop:DateCreated="1970"') }),
    "better 1993-08-14.jpg": await picture({ xmp: xmpPacket('photoshop:DateCreated="1993"') }),
    "2012/05/folder.jpg": await picture(),
  };
  const rules = [
    { when: { taken: ["1970-01", { lt: "1970-06", gt: 1969 }] }, layout: "wrong/{{name}}" },
    { layout: '{{date taken "YYYY-MM-DD"}}/{{name}}' },
  ];
  const operations = await sandboxOf(tree, { use: ["photos"], dates: WITH_FOLDER, rules }).operations();
  expect(operations.map(({ to }) => to).sort()).toEqual([
    "out/1970/year.jpg",
    "out/1993-08-14/better 1993-08-14.jpg",
    "out/1993/08/month.jpg",
    "out/2012/05/folder.jpg",
  ]);
});

test("zoneFrom shows an instant in the local time of its shot", async (context) => {
  needProgram(context, "ffmpeg");
  const place = { location: "+37.8000-122.4000/" };
  const tree = {
    "gps.mp4": video("2022-01-01T03:32:03Z", place),
    "stated.mp4": video(
      "2021-07-01T03:30:01Z",
      { "com.samsung.android.utc_offset": "-0400" },
      "-movflags use_metadata_tags",
    ),
    "VID_20210630_233000.mp4": video("2021-06-30T17:45:02Z"),
    "PXL_20220101_033203000.mp4": video("2022-01-01T03:32:04Z", place),
    "home.mp4": video("2021-12-31T23:30:00Z"),
    "google.jpg": await picture({ taken: "2021:12:31 19:30:00" }),
    "google.jpg.json": json("2022-01-01T03:30:00Z"),
  };
  const config = { dates: ["sidecar", "embedded"] };
  expect(await dates(tree, { ...config, zoneFrom: ["offset", "gps"] })).toEqual({
    "gps.mp4": "2021-12-31T19:32:03 embedded",
    "stated.mp4": "2021-06-30T23:30:01 embedded",
    "VID_20210630_233000.mp4": "2021-06-30T23:30:02 embedded",
    "PXL_20220101_033203000.mp4": "2021-12-31T19:32:04 embedded",
    "home.mp4": "2022-01-01T00:30:00 embedded",
    "google.jpg": "2021-12-31T19:30:00 sidecar",
  });
  expect((await dates(tree, config))["gps.mp4"]).toBe("2022-01-01T04:32:03 embedded");

  const sandbox = sandboxOf({ "gps.mp4": tree["gps.mp4"] }, { use: ["photos"], setModified: "taken" });
  await sandbox.run("apply", "--yes");
  expect(fs.statSync(sandbox.path("out/2021/12/gps.mp4")).mtime).toEqual(new Date("2022-01-01T03:32:03Z"));
});

test("a camera that knows no time zone has the wall clock in its container", async (context) => {
  needProgram(context, "ffmpeg");
  const bytes = video("2019-06-30T23:30:00Z");
  const box = (type, ...parts) => {
    const whole = Buffer.concat([Buffer.from(`size${type}`), ...parts]);
    whole.writeUInt32BE(whole.length);
    return whole;
  };
  const at = bytes.lastIndexOf("moov") - 4;
  const withBox = (type, text) =>
    Buffer.concat([
      bytes.subarray(0, at),
      box("moov", bytes.subarray(at + 8), box("udta", box(type, Buffer.from(text)))),
    ]);
  const tree = {
    "hero7.mp4": withBox("FIRM", "HD7.01.01.90.00"),
    "hero12.mp4": withBox("FIRM", "H23.01.01.10.00"),
    "kodak.mp4": withBox("TAGS", "EASTMAN KODAK COMPANY"),
  };
  expect(await dates(tree)).toEqual({
    "hero7.mp4": "2019-06-30T23:30:00 embedded",
    "hero12.mp4": "2019-07-01T01:30:00 embedded",
    "kodak.mp4": "2019-06-30T23:30:00 embedded",
  });
});

test("the takeout pack keeps locked photos out of months and albums, and leaves out thumbnails", async () => {
  const taken = "2018-06-15T12:00:00Z";
  const tree = {
    "Locked Folder/a.jpg": await picture({ taken: "2018:06:15 12:00:00" }),
    "Italy/metadata.json": '{"title":"Italy"}',
    "Italy/b.jpg": await picture(),
    "Italy/b.jpg.json": json(taken, { inLockedFolder: true }),
    "Phone/thumbnails/c.jpg": await picture(),
  };
  const config = { sources: [{ path: "in", type: "takeout" }], use: ["takeout"] };
  const operations = await sandboxOf(tree, config).operations();
  expect(operations.map(({ to }) => to).sort()).toEqual([
    "out/Hidden/a.jpg",
    "out/Hidden/b.jpg",
    "out/Hidden/b.jpg.json",
  ]);
});

test("Takeout's crosswise clips and cut names get their own dates", async (context) => {
  needProgram(context, "ffmpeg");
  const long = "MSGR_PHOTO_FOR_UPLOAD_1522000000000.jpg_1522000001234";
  const tree = {
    "IMG_1.JPG": await picture(),
    "IMG_1.JPG.json": json("2018-06-15T12:00:00Z"),
    "IMG_1(1).JPG": await picture(),
    "IMG_1.JPG(1).json": json("2018-11-15T12:00:00Z"),
    "IMG_1.MP4": video("2018-11-15T12:00:00Z"),
    [`${long.slice(0, 46)}.jpeg`]: await picture(),
    [`${long.slice(0, 46)}.json`]: json("2018-03-20T12:00:00Z", { title: `${long}.jpeg` }),
  };
  expect(await dates(tree, { sources: [{ path: "in", type: "takeout" }] })).toMatchObject({
    "IMG_1.MP4": "2018-11-15T13:00:00 embedded",
    [`${long.slice(0, 46)}.jpeg`]: "2018-03-20T13:00:00 sidecar",
  });
});
