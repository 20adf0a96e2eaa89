import { join } from "node:path";
import sharp from "sharp";
import { expect, test } from "vitest";
import { compileShift } from "../../dist/rules/shift.js";
import { inMemory } from "../support/in-memory.js";
import { picture } from "../support/media.js";
import { needShared } from "../support/needs.js";
import { createSandbox } from "../support/sandbox.js";

const BY_DATE = [{ layout: "{{taken}} {{takenFrom}}/{{name}}" }, { layout: "none/{{name}}" }];
const SHOT = "2008-02-29T10:00:00";
const placed = async (files, config) =>
  (await inMemory(files, { rules: BY_DATE, ...config }).plan()).operations.map(({ to }) => to.split("/out/")[1]).sort();

test.each([
  ["+1 year", SHOT, "2009-02-28T10:00:00"],
  ["-6 months", SHOT, "2007-08-29T10:00:00"],
  ["-10h 30min", SHOT, "2008-02-28T23:30:00"],
  ["+1 year, 2 days", "2008-01-01T00:00:00-08:00", "2009-01-03T00:00:00-08:00"],
  ["+1d", 0, 86_400_000],
  ["+1 year", "1974-06", "1975-06"],
  ["-2h", "1974", "1974"],
])("%s moves %s", (shift, before, after) => {
  expect(compileShift(shift)(before)).toBe(after);
});

test("entries apply in order, and each sees what the earlier ones set", async () => {
  const files = {
    "in/old.jpg": { text: "a", taken: SHOT },
    "in/old.xmp": "b",
    "in/new.jpg": { text: "c", taken: "2010-01-02T00:00:00" },
    "in/Scans/Wedding/a.jpg": "d",
    "in/roll 88-07/b.jpg": "e",
    "in/roll 88-99/c.jpg": "f",
  };
  const facts = [
    { when: { taken: { lt: 2009 } }, shift: "+1 year" },
    { when: { taken: 2009 }, shift: "+2h" },
    { when: { dir: { glob: "Scans/Wedding" } }, set: { taken: "1974-06" } },
    { when: { dir: { matches: "roll (?<date>.+)" } }, set: { taken: "19{{match.date}}" } },
  ];
  expect(await placed(files, { facts })).toEqual([
    "1974-06 config/a.jpg",
    "1988-07 config/b.jpg",
    "2009-02-28T12:00:00 config/old.jpg",
    "2009-02-28T12:00:00 config/old.xmp",
    "2010-01-02T00:00:00 embedded/new.jpg",
    "none/c.jpg",
  ]);
});

test("own facts reach conditions and layouts, and stay text", async () => {
  const facts = [
    { set: { my: { sender: "Others" }, keywords: ["a", "{{stem}}"] } },
    { when: { stem: "power" }, set: { "my.sender": "Gas/Water <{{my.sender}}>", "my.due": true } },
  ];
  const rules = [
    { when: { my: { due: true } }, layout: "Due/{{my.sender}}/{{name}}" },
    { layout: "{{my.sender}}/{{keywords}}" },
  ];
  expect(await placed({ "in/power.txt": "a", "in/b.txt": "b" }, { facts, rules })).toEqual([
    "Due/Gas_Water <Others>/power.txt",
    "Others/a, b",
  ]);
});

test.each([
  [{ facts: [{ shift: "1" }] }, "is not a shift"],
  [{ facts: [{ shift: "+1 year -2h" }] }, "is not a shift"],
  [{ facts: [{ set: { taken: "June" } }] }, "is not a date"],
  [{ facts: [{ set: { "gps.lat": 91 } }] }, "from -90 to 90"],
  [{ facts: [{ set: { album: "a" } }] }, /cannot be set.*albums/],
  [{ facts: [{ set: { description: { a: 1 } } }] }, "needs quotes"],
  [{ facts: [{ when: { ext: "jpg" } }] }, '"set", "shift" or both'],
  [{ facts: [{ when: { beside: "a" }, shift: "+1h" }] }, "no longer has"],
  [{ rules: [{ layout: "{{my.a}}" }] }, 'No entry of "facts" sets it'],
  [{ facts: [{ set: { "my.sender": "a" } }], rules: [{ when: { "my.sendr": "a" }, action: "ignore" }] }, "my.sender"],
])("%j is refused", (config, message) => {
  expect(() => inMemory({}, config)).toThrow(message);
});

test("a shift counts once, and explain shows what was set", async () => {
  const facts = [{ shift: "+1 year", set: { "my.roll": 7 } }];
  const config = { sources: [{ path: "in", transfer: "move" }], target: "out", use: ["photos"], facts };
  const sandbox = createSandbox({ tree: { "in/a.jpg": await picture({ taken: "2008:04:12 15:30:08" }) }, config });
  await sandbox.run("apply", "--yes");
  expect(await sandbox.operations()).toEqual([]);
  const { stdout } = await sandbox.run("explain", "out/2009/04/a.jpg", "--json");
  expect(JSON.parse(stdout).facts).toMatchObject({ takenFrom: "config", "my.roll": "7" });
});

test("a decision outranks the config", async () => {
  const facts = [{ set: { taken: 1990 } }, { shift: "+1 year" }];
  const sandbox = createSandbox({
    tree: { "in/a.jpg": await picture() },
    config: { sources: ["in"], target: "out", rules: BY_DATE, facts },
  });
  await sandbox.run("decide", "in/a.jpg", "--taken", "1974-06-15 14:30");
  expect(await sandbox.operations()).toMatchObject([{ to: "out/1974-06-15T14:30:00 decision/a.jpg" }]);
});

test("a shifted date that a similar file hands on is not shifted again", async (context) => {
  const photo = sharp(join(needShared(context, "samples/photos"), "cat.jpg"));
  const small = photo
    .clone()
    .resize(320)
    .withExif({ IFD2: { DateTimeOriginal: "2008:04:12 15:30:08" } });
  const tree = { "in/large.jpg": await photo.clone().resize(480).toBuffer(), "in/small.jpg": await small.toBuffer() };
  const config = { sources: ["in"], target: "out", use: ["photos"], duplicates: { similar: "skip" } };
  const sandbox = createSandbox({ tree, config: { ...config, facts: [{ shift: "+1 year" }] } });
  await sandbox.run("apply", "--yes");
  expect(await sandbox.operations()).toEqual([]);
  expect(Object.keys(sandbox.readTree("out"))).toEqual(["2009/04/large.jpg"]);
});

test("the photos preset dates by folders, and keeps events as albums, also those of copies", async () => {
  const shot = await picture({ taken: "2012:05:19 15:30:08" });
  const tree = {
    "in/DCIM/a.jpg": shot,
    "in/2012-05 Italy/a copy.jpg": shot,
    "in/1998 Christmas/b.jpg": await picture(),
  };
  const sandbox = createSandbox({ tree });
  await sandbox.run("init", "--preset", "photos", "--source", "in", "--target", "out");
  await sandbox.run("apply", "--yes");
  sandbox.write({ "in/Best of 2012/a copy.jpg": shot });
  await sandbox.run("apply", "--yes");
  expect(await sandbox.operations()).toEqual([]);
  expect(Object.keys(sandbox.readTree("out")).sort()).toEqual([
    "1998/b.jpg",
    "2012/05/a.jpg",
    "Albums/1998 Christmas/b.jpg",
    "Albums/2012-05 Italy/a.jpg",
    "Albums/Best of 2012/a.jpg",
  ]);
});
