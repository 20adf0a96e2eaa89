import fs from "node:fs";
import { join, relative } from "node:path";
import { describe, expect, test } from "vitest";
import { clip, picture, song, xmpPacket } from "../support/media.js";
import { needProgram, needShared } from "../support/needs.js";
import { createSandbox } from "../support/sandbox.js";

const BASE = { sources: ["in"], target: "out", timezone: "UTC" };
const STAMP = '{{date taken "YYYY-MM-DDTHH-mm-ss"}}';
const BY_DATE = [{ layout: `${STAMP} {{takenFrom}}/{{name}}` }, { layout: "none/{{name}}" }];
const SHOT = "2019:04:12 15:30:08";
const sidecar = (date) => xmpPacket(`exif:DateTimeOriginal="${date}"`);
const placed = (sandbox) => Object.keys(sandbox.readTree("out"));

/** Applies, and checks that nothing is left to do. */
async function settle(sandbox) {
  const result = await sandbox.run("apply", "--yes");
  expect(await sandbox.operations()).toEqual([]);
  return result;
}

/** The folder that a plan gives each file of the source. */
async function folders(tree, config) {
  const inSource = Object.fromEntries(Object.entries(tree).map(([name, content]) => [`in/${name}`, content]));
  const sandbox = createSandbox({ tree: inSource, config: { ...BASE, rules: BY_DATE, ...config } });
  return Object.fromEntries((await sandbox.operations()).map(({ from, to }) => [from.slice(3), to.split("/")[1]]));
}

describe("the date cascade", () => {
  const mixed = async () => ({
    "IMG_20150101_010101.jpg": await picture({ taken: SHOT }),
    "IMG_20160202_020202.jpg": await picture(),
    "plain.jpg": { content: await picture(), mtime: "2017-03-03T03:03:03Z" },
  });

  test("takes the first source that knows, and the modification time only on request", async () => {
    expect(await folders(await mixed())).toEqual({
      "IMG_20150101_010101.jpg": "2019-04-12T15-30-08 embedded",
      "IMG_20160202_020202.jpg": "2016-02-02T02-02-02 filename",
      "plain.jpg": "none",
    });
    expect(await folders(await mixed(), { dates: ["filename", "modified"] })).toEqual({
      "IMG_20150101_010101.jpg": "2015-01-01T01-01-01 filename",
      "IMG_20160202_020202.jpg": "2016-02-02T02-02-02 filename",
      "plain.jpg": "2017-03-03T03-03-03 modified",
    });
  });

  test("can pick the files with EXIF, or those without", async () => {
    const only = async (exists) => {
      const rules = [{ when: { taken: { exists } }, layout: "x/{{name}}" }];
      return Object.keys(await folders(await mixed(), { dates: ["embedded"], rules }));
    };
    expect(await only(true)).toEqual(["IMG_20150101_010101.jpg"]);
    expect(await only(false)).toEqual(["IMG_20160202_020202.jpg", "plain.jpg"]);
  });

  test("passes over zero, epoch and future dates", async () => {
    const exif = { IFD2: { DateTimeOriginal: "2999:01:01 00:00:00", DateTimeDigitized: SHOT } };
    const tree = {
      "zero 2016-02-02.jpg": await picture({ taken: "0000:00:00 00:00:00" }),
      "unix.jpg": { content: await picture({ taken: "1970:01:01 00:00:09" }), mtime: 0 },
      "mac 2099-01-01.jpg": { content: await picture({ taken: "1904:01:01 00:00:00" }), mtime: "2200-01-01" },
      "future.jpg": await picture({ exif }),
    };
    expect(await folders(tree, { dates: ["embedded", "filename", "modified"] })).toEqual({
      "zero 2016-02-02.jpg": "2016-02-02T00-00-00 filename",
      "unix.jpg": "none",
      "mac 2099-01-01.jpg": "none",
      "future.jpg": "2019-04-12T15-30-08 embedded",
    });
  });

  test("shows instants in the time zone, and leaves wall-clock times alone", async (context) => {
    needProgram(context, "ffmpeg");
    const tree = {
      "a.jpg": await picture({ taken: SHOT }),
      "b.mp4": clip("b.mp4", { creation_time: "2019-12-31T15:30:08Z" }, "-c:v mpeg4"),
      "1563201745912.jpg": await picture(),
    };
    expect(await folders(tree, { timezone: "Asia/Tokyo" })).toEqual({
      "a.jpg": "2019-04-12T15-30-08 embedded",
      "b.mp4": "2020-01-01T00-30-08 embedded",
      "1563201745912.jpg": "2019-07-15T23-42-25 filename",
    });
  });

  test("gives a set one date: the main file's, or else a companion's", async (context) => {
    needProgram(context, "ffmpeg");
    const video = (time) => clip("a.mov", { creation_time: time }, "-c:v mpeg4");
    const tree = {
      "live.jpg": await picture({ taken: "2019:04:30 20:50:00" }),
      "live.mov": video("2019-05-01T03:50:00Z"),
      "stripped.jpg": await picture(),
      "stripped.mov": video("2018-01-01T01:01:01Z"),
      "scan.jpg": await picture(),
      "scan.jpg.xmp": sidecar("1975-06-07T08:09:10"),
      "both.jpg": await picture({ taken: SHOT }),
      "both.xmp": sidecar("2001-01-01T01:01:01"),
    };
    const expected = {
      live: "2019-04-30T20-50-00 embedded",
      stripped: "2018-01-01T01-01-01 embedded",
      scan: "1975-06-07T08-09-10 sidecar",
      both: "2019-04-12T15-30-08 embedded",
    };
    expect(await folders(tree)).toEqual(
      Object.fromEntries(Object.keys(tree).map((name) => [name, expected[name.split(".")[0]]])),
    );
    expect((await folders(tree, { dates: ["sidecar", "embedded"] }))["both.jpg"]).toBe("2001-01-01T01-01-01 sidecar");
  });

  test("dates a keeper by the sidecar that it inherits, in the same plan", async () => {
    const content = await picture();
    const sandbox = createSandbox({ tree: { "in/a.jpg": content }, config: { ...BASE, rules: BY_DATE } });
    await settle(sandbox);
    sandbox.write({ "in/later/a.jpg": content, "in/later/a.xmp": sidecar("1975-06-07T08:09:10") });
    await settle(sandbox);
    expect(placed(sandbox)).toEqual(["1975-06-07T08-09-10 sidecar/a.jpg", "1975-06-07T08-09-10 sidecar/a.xmp"]);
  });

  test("still knows the date in a name once the layout has replaced that name", async () => {
    const config = {
      ...BASE,
      sources: [{ path: "in", transfer: "move" }],
      rules: [{ layout: "{{taken.year}}/x.jpg" }],
    };
    const sandbox = createSandbox({ tree: { "in/IMG_20160202_020202.jpg": await picture() }, config });
    await settle(sandbox);
    sandbox.configure({ ...config, rules: BY_DATE });
    await settle(sandbox);
    expect(placed(sandbox)).toEqual(["2016-02-02T02-02-02 filename/IMG_20160202_020202.jpg"]);
  });
});

test("conditions and layouts see size, camera and place", async (context) => {
  needProgram(context, "ffmpeg");
  const tree = {
    "a.jpg": await picture({ exif: { IFD0: { Make: "Acme", Model: "A/1" } } }),
    "a.xmp": xmpPacket('exif:GPSLatitude="48,30N" exif:GPSLongitude="2,15W"'),
    "tall.mp4": clip("a.mp4", {}, "-c:v mpeg4 -s 720x1000 -frames:v 5"),
    "wide.mp4": clip("a.mp4", {}, "-c:v mpeg4 -s 1920x800 -frames:v 5"),
  };
  const rules = [
    { when: { duration: { lt: "1s" }, bitrate: { gt: 1000 } }, layout: "{{resolution}} {{codec}}/{{name}}" },
    { layout: "{{camera.make}} {{camera.model}} {{width}}x{{height}} {{resolution}} {{gps.lat}} {{gps.lon}}/{{name}}" },
  ];
  expect(await folders(tree, { rules })).toMatchObject({
    "a.jpg": "Acme A_1 48x32 low 48.5 -2.25",
    "tall.mp4": "720p mpeg4",
    "wide.mp4": "1080p mpeg4",
  });
});

test("a damaged file gets one warning in each plan until it is placed, and stops nothing", async () => {
  const whole = await picture({ taken: SHOT });
  const tree = { "in/cut.jpg": whole.subarray(0, 60), "in/noise.jpg": Buffer.alloc(99, 7), "in/whole.jpg": whole };
  const sandbox = createSandbox({ tree, config: { ...BASE, use: ["photos"] } });
  const warned = ({ stderr }) => stderr.match(/(?<=metadata of \S+\/)\w+\.jpg/g) ?? [];
  expect(warned(await sandbox.run("plan"))).toEqual(["cut.jpg", "noise.jpg"]);
  expect(warned(await settle(sandbox))).toEqual(["cut.jpg", "noise.jpg"]);
  expect(placed(sandbox)).toEqual(["2019/04/whole.jpg", "Undated/cut.jpg", "Undated/noise.jpg"]);
  expect(warned(await sandbox.run("plan"))).toEqual([]);
});

describe("setModified", () => {
  const modifiedOf = (sandbox, name) => fs.statSync(sandbox.path(name)).mtime.toISOString();
  const OLD = "2023-01-01T00:00:00.000Z";
  const tree = async () => ({
    "in/a.jpg": { content: await picture({ taken: SHOT }), mtime: OLD },
    "in/old.jpg": { content: await picture({ taken: "1965:01:10 12:00:00" }), mtime: OLD },
    "in/undated.jpg": { content: await picture(), mtime: OLD },
  });
  const config = (transfer) => ({
    ...BASE,
    sources: [{ path: "in", transfer }],
    rules: [{ layout: "{{name}}" }],
    timezone: "Europe/Berlin",
  });

  test.each(["copy", "move"])("dates what a %s places, and undo puts the times back", async (transfer) => {
    const files = await tree();
    const sandbox = createSandbox({ tree: files, config: { ...config(transfer), setModified: "taken" } });
    const before = sandbox.snapshot({ folderTimes: false });
    await settle(sandbox);
    expect(["a", "old", "undated"].map((stem) => modifiedOf(sandbox, `out/${stem}.jpg`))).toEqual([
      "2019-04-12T13:30:08.000Z",
      "1965-01-10T11:00:00.000Z",
      OLD,
    ]);
    expect(fs.readFileSync(sandbox.path("out/a.jpg"))).toEqual(files["in/a.jpg"].content);
    await sandbox.run("verify");
    await sandbox.run("undo", "--yes");
    expect(sandbox.snapshot({ folderTimes: false })).toEqual(before);
  });

  test("reaches files that were placed before it was turned on", async () => {
    const sandbox = createSandbox({ tree: await tree(), config: config("copy") });
    await settle(sandbox);
    const before = sandbox.snapshot({ folderTimes: false });
    sandbox.configure({ ...config("copy"), setModified: "taken" });
    await settle(sandbox);
    expect(modifiedOf(sandbox, "out/a.jpg")).toBe("2019-04-12T13:30:08.000Z");
    expect(modifiedOf(sandbox, "in/a.jpg")).toBe(OLD);
    await sandbox.run("undo", "--yes");
    expect(sandbox.snapshot({ folderTimes: false })).toEqual(before);
    sandbox.configure(config("copy"));
    expect(await sandbox.operations()).toEqual([]);
  });
});

describe("the packs", () => {
  test("photos files by month, with screenshots and undated files apart", async () => {
    const twice = await picture();
    const tree = {
      "in/DCIM/a.jpg": await picture({ taken: SHOT }),
      "in/DCIM/b.jpg": await picture(),
      "in/Screenshot_20191008-221407.png": await picture({ format: "png" }),
      "in/Capture d’e\u0301cran 2020-09-07 à 08.21.54.png": await picture({ format: "png" }),
      "in/Screenshots/c.png": await picture({ format: "png" }),
      "in/IMG-20180914-WA0023.jpg": twice,
      "in/beach.jpg": twice,
      "in/notes.txt": "not a photo",
    };
    const sandbox = createSandbox({ tree, config: { ...BASE, use: ["photos"] } });
    await settle(sandbox);
    expect(placed(sandbox).map((path) => path.normalize())).toEqual([
      "2018/09/IMG-20180914-WA0023.jpg",
      "2019/04/a.jpg",
      "Screenshots/2019/Screenshot_20191008-221407.png",
      "Screenshots/2020/Capture d’écran 2020-09-07 à 08.21.54.png",
      "Screenshots/Undated/c.png",
      "Undated/b.jpg",
    ]);
  });

  test("photos takes its dated layout from a template beside the config", async () => {
    const tree = { "in/a.jpg": await picture({ taken: SHOT }), "templates/dated-photo.hbs": "{{> by-day}}\n" };
    const sandbox = createSandbox({ tree, config: { ...BASE, use: ["photos"] } });
    expect(await sandbox.operations()).toMatchObject([{ to: "out/2019/04/12/a.jpg" }]);
  });

  test("music files by artist and album, and falls back where tags are missing", async (context) => {
    needProgram(context, "ffmpeg");
    const tree = {
      "in/1.FLAC": song("a.flac", {
        artist: "Guest",
        album_artist: "AC/DC",
        album: "Live",
        title: "One",
        track: 3,
        disc: 2,
      }),
      "in/2.m4a": song("a.m4a", { artist: "Guest", album: "Hits", title: "Two", track: "11/20", compilation: 1 }),
      "in/three.ogg": song("a.ogg", { artist: "Solo" }),
      "in/tapes/4.mp3": song("a.mp3"),
    };
    const sandbox = createSandbox({ tree, config: { ...BASE, use: ["music"] } });
    await settle(sandbox);
    expect(placed(sandbox)).toEqual([
      "AC_DC/Live/2-03 One.flac",
      "Solo/Unknown Album/three.ogg",
      "Untagged/tapes/4.mp3",
      "Various Artists/Hits/11 Two.m4a",
    ]);
  });

  test("each named layout gives the path that its comment shows", async () => {
    const folder = join(import.meta.dirname, "../../templates");
    const names = ["by-year", "by-month", "by-day", "date-stamped", "stamped-name"];
    const tree = { "in/IMG_1.jpg": await picture({ taken: "2021:04:17 09:30:00" }) };
    for (const name of names) {
      const sandbox = createSandbox({ tree, config: { ...BASE, rules: [{ layout: `{{> ${name}}}` }] } });
      const [, shown] = /\{\{! (\S+) \}\}/.exec(fs.readFileSync(join(folder, `${name}.hbs`), "utf8"));
      expect(await sandbox.operations()).toMatchObject([{ to: `out/${shown}` }]);
    }
  });
});

describe("real files and names", () => {
  const asFolder = (taken) => (taken ? taken.padEnd(19, "T00:00:00").replaceAll(":", "-") : "none");

  test("give their dates, cameras and tags, with no other program at hand", async (context) => {
    const folder = fs.realpathSync(needShared(context, "samples/metadata"));
    const expected = JSON.parse(fs.readFileSync(join(folder, "expected.json"), "utf8"));
    // The file says "2009/10/27 12:14:34". exiftool, which gave the expected values, drops the seconds of that form.
    expected["exiftool/Pentax.avi"].taken = "2009-10-27T12:14:34";
    const facts = ["camera.make", "camera.model", "audio.artist", "audio.album", "audio.title"];
    const layout = `{{#if taken}}${STAMP}{{else}}none{{/if}}/${facts.map((fact) => `{{default ${fact} "-"}}`).join("+")}+/{{name}}`;
    const sandbox = createSandbox({ env: { PATH: "" } });
    // Each in a folder of its own, as files that share a stem would be companions.
    const names = Object.keys(expected);
    sandbox.write(
      Object.fromEntries(names.map((name, index) => [`in/${index}/${name}`, fs.readFileSync(join(folder, name))])),
    );
    sandbox.configure({ ...BASE, dates: ["embedded"], rules: [{ layout }] });
    const found = (await sandbox.operations()).map(({ from, to }) => [
      relative("in", from).replace(/^\d+\//, ""),
      to.split("/").slice(1, 3),
    ]);
    const wanted = Object.entries(expected).map(([name, { taken, make, model, artist, album, title }]) => {
      const texts = [make, model, artist, album, title].map((text = "-") => text.replaceAll("/", "_"));
      return [name, [asFolder(taken), `${texts.join("+")}+`]];
    });
    expect(Object.fromEntries(found)).toEqual(Object.fromEntries(wanted));
  });

  test("give the dates that they spell out, and no others", async (context) => {
    const cases = JSON.parse(fs.readFileSync(needShared(context, "cases/filename-dates.json"), "utf8"));
    const tree = Object.fromEntries(cases.map(({ name }, index) => [`${index}/${name}`, name]));
    const rules = [{ layout: `${STAMP}/{{name}}` }, BY_DATE[1]];
    expect(await folders(tree, { dates: ["filename"], rules })).toEqual(
      Object.fromEntries(cases.map(({ name, taken }, index) => [`${index}/${name}`, asFolder(taken)])),
    );
  });
});
