import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { apply, loadConfig, undo } from "../../../dist/index.js";
import { needProgram } from "../../support/needs.js";
import { createSandbox, digestOf } from "../../support/sandbox.js";
import {
  organize,
  PHOTOS,
  picture,
  planIn,
  sidecar,
  STAMP,
  tarOf,
  tgzOf,
  under,
  undoIn,
  zipOf,
} from "../../support/takeout.js";
import { letFilesAge } from "../../support/time.js";

const PIER = sidecar("pier.jpg", "2019-04-12T15:30Z", { favorited: true, people: [{ name: "Ada" }] });
const FIRST = under(PHOTOS, {
  "Photos from 2019/pier.jpg": picture("pier"),
  "Photos from 2019/live.HEIC": picture("still"),
  "Photos from 2019/live.MP4": "clip",
  "Trip/metadata.json": '{ "title": "Trip" }',
  "Trash/blurry.jpg": picture("blurry"),
});
const SECOND = under(PHOTOS, {
  "Photos from 2019/pier.jpg.json": PIER,
  "Photos from 2019/live.HEIC.json": sidecar("live.HEIC", "2019-05-01Z"),
  "Trip/pier.jpg": picture("pier"),
  "Trip/pier.jpg.json": PIER,
  "Trash/blurry.jpg.json": sidecar("blurry.jpg", "2018-01-01Z", { trashed: true }),
});
const LIBRARY = {
  "2019/04/pier.jpg": picture("pier"),
  "2019/04/pier.jpg.json": PIER,
  "2019/05/live.HEIC": picture("still"),
  "2019/05/live.HEIC.json": SECOND[`${PHOTOS}/Photos from 2019/live.HEIC.json`],
  "2019/05/live.MP4": "clip",
  "Albums/Trip/pier.jpg": { link: "../../2019/04/pier.jpg" },
};

function sandboxOf(tree, source = {}, rest = {}) {
  const sources = [{ path: "in", type: "takeout", ...source }];
  const config = { sources, target: "out", timezone: "UTC", use: ["takeout"], ...rest };
  return createSandbox({ tree: under("in", tree), config });
}
const part = (number, ending = ".zip") => `${STAMP}-00${number}${ending}`;
const zips = async (...trees) =>
  Object.fromEntries(await Promise.all(trees.map(async (tree, index) => [part(index + 1), await zipOf(tree)])));

const EXPORTS = {
  "one unpacked folder": () => [{ ...FIRST, ...SECOND }],
  "parts unpacked side by side": () => [
    {
      ...FIRST,
      ...Object.fromEntries(Object.entries(SECOND).map(([name, value]) => [name.replace("/", " 2/"), value])),
    },
  ],
  "a folder of zips": async () => [await zips(FIRST, SECOND)],
  "a glob of zip64 parts, stored": async () => [
    {
      [part(1)]: await zipOf(FIRST, { forceZip64Format: true, compress: false }),
      [part(2)]: await zipOf(SECOND, { forceZip64Format: true }),
    },
    { path: "in/takeout-*.zip" },
  ],
  "a tgz beside a tar": () => [{ [part(1, ".tgz")]: tgzOf(FIRST), [part(2, ".tar")]: tarOf(SECOND) }],
  "a zip beside an unpacked part": async () => [{ [part(1)]: await zipOf(FIRST), ...under(part(2, ""), SECOND) }],
  "one zip with transfer: move, which never changes an archive": async () => [
    { "all.zip": await zipOf({ ...FIRST, ...SECOND }) },
    { path: "in/all.zip", transfer: "move" },
  ],
};

test.each(Object.keys(EXPORTS))("%s becomes the library, and undo takes it back", async (name) => {
  const sandbox = sandboxOf(...(await EXPORTS[name]()));
  const before = sandbox.snapshot({ folderTimes: false });
  await organize(sandbox);
  expect(sandbox.readTree("out")).toEqual(LIBRARY);
  await undoIn(sandbox);
  expect(sandbox.snapshot({ folderTimes: false })).toEqual(before);
});

test("the preset imports an export, and verify --source names what has no copy", async () => {
  const sandbox = createSandbox({ tree: await zips(FIRST, SECOND) });
  await sandbox.run("init", "--preset", "takeout", "--source", "takeout-*.zip", "--target", "out");
  await sandbox.run("apply", "--yes");
  const written = Object.entries(sandbox.readTree("out"));
  expect(Object.fromEntries(written.filter(([path]) => !path.endsWith(".xmp")))).toEqual(LIBRARY);
  expect(sandbox.readTree("out")["2019/04/pier.jpg.xmp"]).toContain("2019-04-12T15:30:00");
  const { code, stdout } = await sandbox.attempt("verify", "--source", "takeout", "--json");
  const uncovered = JSON.parse(stdout).uncovered.map(({ path }) => path.split(`${PHOTOS}/`)[1]);
  expect([code, uncovered]).toEqual([1, ["Trash/blurry.jpg", "Trip/metadata.json", "Trash/blurry.jpg.json"]]);
});

test("archives from the zip and tar programs are read, with large entries and names in any script", async (context) => {
  needProgram(context, "zip", "tar");
  const name = `${"é".repeat(60)}/フォト.bin`;
  const large = randomBytes(20e6);
  const sandbox = sandboxOf({}, {}, { use: [], rules: [{ layout: "{{path}}" }] });
  sandbox.write({ in: null, [`a/${name}`]: large, [`b/x/${name}`]: large.subarray(1), "b/empty": "" });
  execFileSync("zip", ["-qr1", "../in/a.zip", "."], { cwd: sandbox.path("a") });
  execFileSync("tar", ["-czf", "../in/b.tgz", "."], { cwd: sandbox.path("b") });
  await organize(sandbox);
  expect(digestOf(sandbox.path(`out/${name}`))).toBe(digestOf(sandbox.path(`a/${name}`)));
  expect(digestOf(sandbox.path(`out/x/${name}`))).toBe(digestOf(sandbox.path(`b/x/${name}`)));
  expect(fs.statSync(sandbox.path("out/empty")).size).toBe(0);
});

test("a long video in an archive is dated from the header at its end", async (context) => {
  needProgram(context, "ffmpeg");
  const sandbox = sandboxOf({});
  const film = sandbox.path("film.mov");
  const made = "-f lavfi -i color=s=1280x720:d=0.6 -c:v rawvideo -pix_fmt uyvy422";
  execFileSync("ffmpeg", ["-v", "error", ...made.split(" "), "-metadata", "creation_time=2017-08-09T10:00:00Z", film]);
  expect(fs.statSync(film).size).toBeGreaterThan(20e6);
  sandbox.write({ "in/a.zip": await zipOf({ "film.mov": fs.readFileSync(film) }, { compress: false }) });
  expect((await planIn(sandbox)).operations.map(({ to }) => to)).toEqual([sandbox.path("out/2017/08/film.mov")]);
});

describe("facts", () => {
  test("come from the sidecar and from all copies, and outlive the export", async () => {
    const more = { description: "At the pier", archived: true, geoData: { latitude: 50.5, longitude: -1 } };
    const tree = { ...FIRST, ...SECOND, [`${PHOTOS}/Trip/pier.jpg.json`]: sidecar("pier.jpg", "2019-04-12Z", more) };
    const sandbox = sandboxOf(await zips(tree), {}, { views: [] });
    await organize(sandbox);
    sandbox.remove(`in/${part(1)}`);
    const when = { albums: "Trip", people: "Ada", favorite: true, archived: true, trashed: false, "gps.lat": 50.5 };
    const rules = [{ when, layout: "{{description}}.{{ext}}" }];
    sandbox.configure({ sources: [{ path: "in", type: "takeout" }], target: "out", rules });
    await organize(sandbox);
    expect(Object.keys(sandbox.readTree("out"))).toEqual(
      expect.arrayContaining(["At the pier.jpg", "At the pier.jpg.json", "2019/05/live.MP4"]),
    );
  });

  test("a rule of the same name brings in Google's trash", async () => {
    const rules = [{ name: "google-trash", when: { trashed: true }, layout: "Bin/{{name}}" }];
    const sandbox = sandboxOf({ ...FIRST, ...SECOND }, {}, { rules });
    await organize(sandbox);
    expect(Object.keys(sandbox.readTree("out/Bin"))).toEqual(["blurry.jpg", "blurry.jpg.json"]);
  });

  test("the day folders of old exports are no albums", async () => {
    const tree = under(PHOTOS, {
      "2014-03-02/metadata.json": '{ "albumData": { "title": "2014-03-02" } }',
      "2014-03-02/a.jpg": picture("a"),
    });
    const sandbox = sandboxOf(tree);
    await organize(sandbox);
    expect(Object.keys(sandbox.readTree("out"))).toEqual(["Undated/a.jpg"]);
  });

  test("include and exclude speak of the paths inside an archive", async () => {
    const sandbox = sandboxOf(await zips(FIRST, SECOND), { include: "**/pier*", exclude: "**/Trip" });
    await organize(sandbox);
    expect(Object.keys(sandbox.readTree("out"))).toEqual(["2019/04/pier.jpg", "2019/04/pier.jpg.json"]);
  });
});

describe("importing again", () => {
  test("a later export brings only what is new, whether or not the first is still there", async () => {
    const later = under(PHOTOS, {
      "Photos from 2019/pier(1).jpg": picture("pier"),
      "Photos from 2019/pier.jpg.supplemental-metadata(1).json": sidecar("pier.jpg", "2019-04-12T15:30Z"),
      "Photos from 2019/pier.jpg": picture("another pier"),
      "Photos from 2019/pier.jpg.supplemental-metadata.json": sidecar("pier.jpg", "2019-09-09Z"),
      "Coast/metadata.json": '{ "title": "Coast" }',
      "Coast/pier.jpg": picture("pier"),
    });
    for (const keepsFirst of [true, false]) {
      const sandbox = sandboxOf(await zips(FIRST, SECOND), { path: "in/takeout-*" });
      await organize(sandbox);
      if (!keepsFirst) sandbox.remove("in");
      sandbox.write({ "in/takeout-20250101T000000Z-001.zip": await zipOf(later) });
      await organize(sandbox);
      const added = Object.keys(sandbox.readTree("out")).filter((name) => !(name in LIBRARY));
      expect(added).toEqual([
        "2019/09/pier.jpg",
        "2019/09/pier.jpg.supplemental-metadata.json",
        "Albums/Coast/pier.jpg",
      ]);
    }
  });

  test("two exports whose different photos have one path, size and time keep their own sidecars", async () => {
    const exportOf = (label, day) => zipOf({ "p.jpg": picture(label), "p.jpg.json": sidecar("p.jpg", day) });
    const tree = {
      [part(1)]: await exportOf("a", "2019-01-01Z"),
      "takeout-20250101T000000Z-001.zip": await exportOf("b", "2019-01-02Z"),
    };
    const sandbox = sandboxOf(tree);
    await organize(sandbox);
    const rules = [{ when: { kind: "image" }, layout: "{{taken.day}}.jpg" }];
    sandbox.configure({ sources: [{ path: "in", type: "takeout" }], target: "out", timezone: "UTC", rules });
    await organize(sandbox);
    expect(sandbox.readTree("out")).toEqual({
      ...{ "01.jpg": picture("a"), "01.jpg.json": sidecar("p.jpg", "2019-01-01Z") },
      ...{ "02.jpg": picture("b"), "02.jpg.json": sidecar("p.jpg", "2019-01-02Z") },
    });
  });

  test("what the user deleted stays deleted, also from a later export", async () => {
    const sandbox = sandboxOf(await zips(FIRST, SECOND), {}, { views: [] });
    await organize(sandbox);
    sandbox.remove("out/2019/04");
    sandbox.write({ "in/takeout-20250101T000000Z-001.tgz": tgzOf({ ...FIRST, ...SECOND }) });
    expect((await planIn(sandbox)).operations).toEqual([]);
  });

  test.each([true, false])("a part that comes later dates the photos of the first (kept: %s)", async (keepsFirst) => {
    const sandbox = sandboxOf(await zips(FIRST), { path: "in/takeout-*", optional: true });
    await organize(sandbox);
    expect(Object.keys(sandbox.readTree("out"))).toEqual(
      ["live.HEIC", "live.MP4", "pier.jpg"].map((name) => `Undated/${name}`),
    );
    if (!keepsFirst) sandbox.remove("in");
    sandbox.write({ [`in/${part(2)}`]: await zipOf(SECOND) });
    await organize(sandbox);
    const { "Albums/Trip/pier.jpg": link, ...files } = LIBRARY;
    expect(sandbox.readTree("out")).toEqual(keepsFirst ? { ...files, "Albums/Trip/pier.jpg": link } : files);
  });

  test("an unpacked export can be moved into the library", async () => {
    const sandbox = sandboxOf({ ...FIRST, ...SECOND }, { transfer: "move" }, { duplicates: { exact: "trash" } });
    await organize(sandbox);
    expect(sandbox.readTree("out")).toEqual(LIBRARY);
    const left = ["Trash/blurry.jpg", "Trash/blurry.jpg.json", "Trip/metadata.json"];
    expect(Object.keys(sandbox.readTree(`in/${PHOTOS}`))).toEqual(left);
  });

  test("a second plan reads no archive that is unchanged", async () => {
    const sandbox = sandboxOf({ [part(1)]: await zipOf(FIRST), [part(2, ".tgz")]: tgzOf(SECOND) });
    const archivesRead = async () => {
      const totals = [];
      await planIn(sandbox, {
        onEvent: ({ phase, total }) => phase === "Reading archives" && total && totals.push(total),
      });
      return totals[0]?.files ?? 0;
    };
    await letFilesAge();
    expect([await archivesRead(), await archivesRead()]).toEqual([2, 0]);
    sandbox.write({ [`in/${part(1)}`]: await zipOf({ ...FIRST, "more.jpg": "" }) });
    expect(await archivesRead()).toBe(1);
  });
});

describe("bad input", () => {
  const NOISY = { ...FIRST, "noise.bin": randomBytes(5000) };
  const half = (bytes) => bytes.subarray(0, bytes.length / 2);
  function patched(bytes, change) {
    const copy = Buffer.from(bytes);
    change(copy, copy.lastIndexOf("PK\x01\x02"));
    return copy;
  }

  test.each([
    ["a truncated zip", async () => half(await zipOf(NOISY)), /truncated/],
    ["a truncated tgz", () => half(tgzOf(NOISY)), /truncated/],
    ["a tgz without its last bytes", () => tgzOf(NOISY).subarray(0, -4), /truncated/],
    ["a tar cut between two entries", () => tarOf(FIRST).subarray(0, 1024), /truncated/],
    ["a tgz with a wrong checksum", () => patched(tgzOf(NOISY), (bytes) => (bytes[bytes.length - 6] ^= 1)), /damaged/],
    ["an encrypted zip", async () => patched(await zipOf(FIRST), (bytes, last) => (bytes[last + 8] |= 1)), /encrypted/],
    ["an empty download", () => "", /empty/],
    ["a sign-in page", () => "<!doctype html>", /neither a zip nor a tgz/],
  ])("%s stops the plan, and is named", async (_, make, why) => {
    const sandbox = sandboxOf({ [part(1)]: await zipOf(SECOND), [part(2)]: await make() });
    await expect(planIn(sandbox)).rejects.toThrow(new RegExp(`${part(2)} is .*${why.source}`));
  });

  test("a missing part stops the command before anything is applied", async () => {
    const sandbox = sandboxOf({ [part(1)]: await zipOf(FIRST), [part(3)]: await zipOf(SECOND) });
    const { code, stderr } = await sandbox.attempt("apply", "--yes");
    expect([code, fs.existsSync(sandbox.path("out"))]).toEqual([1, false]);
    expect(stderr).toContain(`lacks ${part(2)}`);
  });

  test("a video that Google handed out by itself counts as the part whose number it has", async () => {
    const tree = { [part(1)]: await zipOf(FIRST), "long-002.mp4": "", [part(3)]: await zipOf(SECOND) };
    expect((await planIn(sandboxOf(tree))).notices.join()).not.toContain("lacks");
  });

  test("such a video gets the sidecar and albums that the parts hold for it", async () => {
    const json = { "long.mp4.json": sidecar("long.mp4", "2018-02-03Z") };
    const tree = {
      ...under("Photos from 2018", json),
      ...under("Trip", { ...json, "metadata.json": '{"title":"Trip"}' }),
    };
    const sandbox = sandboxOf({ [part(1)]: await zipOf(under(PHOTOS, tree)), "long-002.mp4": "film" });
    await organize(sandbox);
    expect(Object.keys(sandbox.readTree("out"))).toEqual([
      "2018/02/long-002.mp4",
      "2018/02/long-002.mp4.json",
      "Albums/Trip/long-002.mp4",
    ]);
  });

  test("such a video is named if the source's glob passes over it, and then fills no gap", async () => {
    const sandbox = sandboxOf({ [part(1)]: await zipOf(FIRST), "long-002.mp4": "film" }, { path: "in/takeout-*" });
    expect((await planIn(sandbox)).notices.join()).toMatch(/long-002.mp4 is numbered like a part/);
    sandbox.write({ [`in/${part(3)}`]: await zipOf(SECOND) });
    await expect(planIn(sandbox)).rejects.toThrow(`lacks ${part(2)}`);
  });

  test("a picture with the number of a missing part fills no gap", async () => {
    const tree = { [part(1)]: await zipOf(FIRST), "scan-002.jpg": "", [part(3)]: await zipOf(SECOND) };
    await expect(planIn(sandboxOf(tree))).rejects.toThrow(`lacks ${part(2)}`);
  });

  test("a sidecar whose numbers were saved in quotes gives the same place", async () => {
    const json = sidecar("p.gif", "2018-02-03Z", { geoData: { latitude: "48.5", longitude: "-11.25" } });
    const rules = [{ layout: "{{gps.lat}} {{gps.lon}}/{{name}}" }];
    const sandbox = sandboxOf({ "p.gif": picture("p"), "p.gif.json": json }, {}, { rules });
    await organize(sandbox);
    expect(Object.keys(sandbox.readTree("out"))).toContain("48.5 -11.25/p.gif");
  });

  test("a gap among unpacked parts is a warning", async () => {
    const sandbox = sandboxOf({ ...under(part(1, ""), FIRST), ...under(part(3, ""), SECOND) });
    expect((await organize(sandbox)).join()).toContain(part(2, ""));
  });

  test("entries that lead out of the archive, and links, are refused, and the rest comes in", async () => {
    const zip = Buffer.from((await zipOf({ "xx/z.jpg": "z" })).toString("latin1").replaceAll("xx/", "../"), "latin1");
    const tgz = tgzOf({ "../up.jpg": "a", "/abs.jpg": "b", "a/../../c.jpg": "c", l: { link: ".." }, "ok.jpg": "ok" });
    const sandbox = sandboxOf({ "a.tgz": tgz, "b.zip": zip }, {}, { use: [], rules: [{ layout: "{{path}}" }] });
    const { code, stderr } = await sandbox.attempt("apply", "--yes");
    expect([code, stderr.match(/leads out of the archive/g).length]).toEqual([1, 4]);
    expect(stderr).toMatch(/The entry l of .* it is a link/);
    expect(Object.keys(sandbox.readTree())).toEqual(["in/a.tgz", "in/b.zip", "out/ok.jpg"]);
  });

  test.each([
    ["expands past its stated size", 100, (bytes, last) => bytes.writeUInt32LE(100, last + 24)],
    ["expands past its stated size", 400_000, (bytes, last) => bytes.writeUInt32LE(400_000, last + 24)],
    ["is damaged", 0, (bytes, last) => (bytes[last + 16] ^= 1)],
    ["is compressed with another method", 0, (bytes, last) => bytes.writeUInt16LE(14, last + 10)],
  ])("an entry that %s (%d) is refused", async (why, _, change) => {
    const zip = await zipOf({ "ok.jpg": picture("ok"), "bad.jpg": Buffer.alloc(5e6) });
    const { made, operations } = await planIn(sandboxOf({ "a.zip": patched(zip, change) }));
    expect(made.problems.map(({ message }) => message)).toEqual([expect.stringMatching(`bad.jpg of .* it ${why}`)]);
    expect(operations).toHaveLength(1);
  });

  test("a sidecar that is not JSON is a warning and is kept; one with a byte order mark is read", async () => {
    const tree = {
      ...{ "a.jpg": picture("a"), "a.jpg.json": '{ "title": "a.jp' },
      ...{ "b.jpg": picture("b"), "b.jpg.json": `\uFEFF${sidecar("b.jpg", "2001-02-03Z")}` },
    };
    const sandbox = sandboxOf(await zips(tree));
    expect(await organize(sandbox)).toEqual([expect.stringMatching(/a\.jpg\.json is not valid JSON/)]);
    const placed = ["2001/02/b.jpg", "2001/02/b.jpg.json", "Undated/a.jpg", "Undated/a.jpg.json"];
    expect(Object.keys(sandbox.readTree("out"))).toEqual(placed);
  });

  test("a doubtful match is reported, and gives no date", async () => {
    const tree = {
      "a(1).HEIC": picture("a"),
      "a.HEIC(1).json": sidecar("a.HEIC", "2001-02-03Z"),
      "a(1).MP4": picture("b"),
    };
    const sandbox = sandboxOf(tree);
    expect(await organize(sandbox)).toEqual([expect.stringMatching(/a\(1\)\.MP4 is given no sidecar/)]);
    expect(Object.keys(sandbox.readTree("out/Undated"))).toEqual(["a(1).MP4"]);
  });

  test("an entry that has changed since the plan is not extracted", async () => {
    const sandbox = sandboxOf(await zips({ "a.jpg": picture("a"), "b.jpg": picture("b") }));
    const { made } = await planIn(sandbox);
    sandbox.write(under("in", await zips({ "a.jpg": picture("x"), "b.jpg": picture("b") })));
    expect((await apply(made)).problems).toMatchObject([{ message: expect.stringMatching(/a\.jpg.*changed/) }]);
    expect(sandbox.readTree("out")).toEqual({ "Undated/b.jpg": picture("b") });
  });

  test("undo keeps what was extracted from an archive that is gone", async () => {
    const sandbox = sandboxOf(await zips(FIRST, SECOND), { path: "in/takeout-*" }, { views: [] });
    await organize(sandbox);
    const library = sandbox.readTree("out");
    sandbox.remove(`in/${part(1)}`);
    const { problems } = await undo(await loadConfig({ file: sandbox.configFile }));
    expect(problems.map(({ message }) => message).join()).toContain("may be the last copy");
    expect(sandbox.readTree("out")).toMatchObject({ "2019/05/live.MP4": library["2019/05/live.MP4"] });
  });
});

test("a plan that had to leave out a damaged file does not say that the files match", async () => {
  const zip = await zipOf(under(PHOTOS, { "Photos from 2019/a.jpg": picture("a") }));
  // The checksum of the last entry in the zip's directory.
  zip[zip.lastIndexOf("PK\x01\x02") + 16] ^= 1;
  const { code, stdout } = await sandboxOf({ [part(1)]: zip }).attempt("plan");
  expect([code, stdout.trim()]).toEqual([1, "No changes, but the files with problems were left out."]);
});

test.each(["in", `in/${part(1)}`])("explain knows a part of the source %s, and an album's link", async (path) => {
  const sandbox = sandboxOf(await zips({ ...FIRST, ...SECOND }), { path });
  expect((await sandbox.json("explain", `in/${part(1)}`)).status).toContain("part of a Takeout export");
  await sandbox.run("apply", "--yes");
  const { status } = await sandbox.json("explain", "out/Albums/Trip/pier.jpg");
  expect(status).toBe(`It is an entry of a view, and leads to ${sandbox.path("out/2019/04/pier.jpg")}.`);
});
