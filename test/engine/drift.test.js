// A library that its user and other programs change: what plans, `verify` and `explain` make of it.
import fs from "node:fs";
import { dirname } from "node:path";
import sharp from "sharp";
import { describe, expect, test } from "vitest";
import { loadSettings } from "../../dist/config/load.js";
import { explainFile } from "../../dist/engine/explain.js";
import { createPlan } from "../../dist/engine/plan.js";
import { verifySource } from "../../dist/engine/verify-source.js";
import { acceptPlaced, verifyPlaced } from "../../dist/engine/verify.js";
import { Progress } from "../../dist/model/progress.js";
import { Journal } from "../../dist/store/journal.js";
import { createLibrarySandbox } from "../support/library.js";
import { jpegOf, retagged } from "../support/tags.js";
import { PHOTOS, sidecar, STAMP, under, zipOf } from "../support/takeout.js";
import { letFilesAge } from "../support/time.js";

const configWith = (more, transfer = "copy") => ({
  sources: [{ path: "in", transfer }],
  target: "out",
  rules: [{ layout: "all/{{name}}" }],
  ...more,
});
const photos = (...names) => Object.fromEntries(names.map((name) => [`in/${name}.jpg`, jpegOf(`picture ${name}`)]));

async function library(tree, more, transfer) {
  const sandbox = createLibrarySandbox({ tree, config: configWith(more, transfer) });
  await sandbox.apply();
  await letFilesAge();
  const run = async (work, ...args) => {
    const result = await work(
      await loadSettings({ file: sandbox.configFile }),
      { progress: new Progress({}) },
      ...args,
    );
    return JSON.parse(JSON.stringify(result).replaceAll(`${sandbox.root}/`, ""));
  };
  const statesOf = ({ findings }) =>
    findings.map(({ state, path, detail }) => [state, path, detail].filter(Boolean).join(" "));
  const read = (name) => fs.readFileSync(sandbox.path(name));
  const headerOf = async (...args) => (await createPlan(...args)).header;
  return {
    ...sandbox,
    read,
    header: () => run(headerOf),
    /** The paths of each kind of drift. */
    async drift() {
      const tallies = Object.entries((await run(headerOf)).drift ?? {}).filter(([, { examples }]) => examples);
      return Object.fromEntries(
        tallies.map(([kind, { examples }]) => [kind, examples.map(({ path, to }) => to ?? path)]),
      );
    },
    verify: async () => statesOf(await run(verifyPlaced)),
    accept: async (...names) =>
      statesOf(
        await run(
          acceptPlaced,
          names.map((name) => sandbox.path(name)),
        ),
      ),
    verifySource: () => run(verifySource, "in"),
    explain: (name) => run(explainFile, sandbox.path(name)),
    tag: (name, tag = "five stars") => fs.writeFileSync(sandbox.path(name), retagged(read(name), tag)),
    move(from, to) {
      fs.mkdirSync(dirname(sandbox.path(to)), { recursive: true });
      fs.renameSync(sandbox.path(from), sandbox.path(to));
    },
    /** Flips a bit in the first letter of `text`, and leaves the time as it was. */
    rot(name, text) {
      const [bytes, { mtimeNs }] = [read(name), fs.statSync(sandbox.path(name), { bigint: true })];
      bytes[bytes.indexOf(text)] ^= 1;
      fs.writeFileSync(sandbox.path(name), bytes);
      const seconds = (Number(mtimeNs / 1000n) + 0.5) / 1e6;
      fs.utimesSync(sandbox.path(name), seconds, seconds);
    },
    /** Leaves the records as the first release wrote them. */
    async dropBareDigests() {
      const journal = await Journal.open((await loadSettings({ file: sandbox.configFile })).state);
      const records = new Map();
      await journal.eachRecord((id, record) => records.set(id, { ...record, bare: undefined }));
      journal.amend(records);
      await journal.close();
    },
  };
}

describe("drift", () => {
  test("is named until the next apply, and is no change", async () => {
    const sandbox = await library(photos("a", "b", "c", "d", "e"));
    expect(await sandbox.header()).not.toHaveProperty("drift");
    sandbox.move("out/all/a.jpg", "out/Trip/first.jpg");
    sandbox.tag("out/all/b.jpg");
    sandbox.write({ "out/all/c.jpg": jpegOf("cropped"), "out/mine.txt": "mine" });
    sandbox.remove("out/all/d.jpg");
    expect(await sandbox.drift()).toEqual({
      moved: ["out/Trip/first.jpg"],
      tagged: ["out/all/b.jpg"],
      edited: ["out/all/c.jpg"],
      deleted: ["out/all/d.jpg"],
      added: ["out/mine.txt"],
    });
    const { code, stdout } = await sandbox.attempt("plan", "--detailed-exitcode");
    expect([code, stdout]).toEqual([0, expect.stringContaining("1 file moved: out/all/a.jpg → out/Trip/first.jpg")]);
    expect((await sandbox.apply()).run).toBeUndefined();
    expect(await sandbox.header()).not.toHaveProperty("drift");
    expect(await sandbox.plan()).toEqual([]);
  });

  test("has the files of a folder that was moved in, but not their older neighbours", async () => {
    const sandbox = await library({ ...photos("a"), "elsewhere/Trip/x.txt": "x", "out/own/old.txt": "old" });
    sandbox.move("elsewhere/Trip", "out/own/Trip");
    expect(await sandbox.drift()).toEqual({ added: ["out/own/Trip/x.txt"] });
  });

  test("has no file that is only out of sight", async () => {
    const sandbox = await library(
      { ...photos("a"), out: null },
      { sources: [{ path: "in" }, { path: "out", transfer: "move" }] },
    );
    sandbox.write({ "out/.refineryignore": "all/\n" });
    expect(await sandbox.drift()).toEqual({});
  });

  test("in a saved plan changes no record that has been written since", async () => {
    const sandbox = await library(photos("a"));
    sandbox.tag("out/all/a.jpg");
    await sandbox.run("plan", "--out", "old.plan");
    sandbox.tag("out/all/a.jpg", "one star");
    await sandbox.apply();
    await sandbox.run("apply", "old.plan");
    expect(await sandbox.verify()).toEqual([]);
  });
});

describe("a file that was moved by hand", () => {
  const views = [{ each: "origin", as: "symlink", layout: "V/{{name}}" }];

  test.each([false, true])("keeps its views and its place under a new layout (tagged: %s)", async (isTagged) => {
    const sandbox = await library(photos("a", "b"), { views }, "move");
    sandbox.move("out/all/a.jpg", "out/Trip/first.jpg");
    if (isTagged) sandbox.tag("out/Trip/first.jpg");
    await sandbox.apply();
    expect(fs.readlinkSync(sandbox.path("out/V/a.jpg"))).toBe("../Trip/first.jpg");
    sandbox.configure(configWith({ views, rules: [{ layout: "new/{{name}}" }] }, "move"));
    await sandbox.apply();
    expect(Object.keys(sandbox.readTree("out")).sort()).toEqual(["Trip/first.jpg", "V/a.jpg", "V/b.jpg", "new/b.jpg"]);
    expect((await sandbox.explain("out/Trip/first.jpg")).origins).toEqual([{ source: "in", path: "a.jpg" }]);
    sandbox.rot("out/Trip/first.jpg", "picture");
    expect(await sandbox.verify()).toContain("damaged out/Trip/first.jpg");
  });

  test("leaves a link in its views that is no doubt, as does a deleted one", async () => {
    const sandbox = await library(photos("a", "b", "c"), { views });
    sandbox.move("out/all/a.jpg", "out/Trip/a.jpg");
    sandbox.remove("out/all/b.jpg");
    expect(await sandbox.verify()).toEqual(["moved out/all/a.jpg out/Trip/a.jpg", "deleted out/all/b.jpg"]);
    expect(await sandbox.accept("out")).toEqual([]);
  });

  test("leaves the link of its duplicate without a doubt, unlike a deleted one", async () => {
    const tree = { ...photos("a"), "in/b.jpg": jpegOf("picture a") };
    const sandbox = await library(tree, { duplicates: { exact: "symlink" } });
    sandbox.move("out/all/a.jpg", "out/Trip/a.jpg");
    expect(await sandbox.verify()).toEqual(["moved out/all/a.jpg out/Trip/a.jpg"]);
    sandbox.remove("out/Trip/a.jpg");
    expect(await sandbox.verify()).toEqual(["deleted out/all/a.jpg", expect.stringMatching(/^unreadable out.all.b/)]);
  });

  test("gets no companion from its duplicates for one that it has left, or that was deleted", async () => {
    const copyIn = (dir) =>
      under(`in/${dir}`, { "a.jpg": jpegOf("a"), "a.xmp": "<a/>", "b.jpg": jpegOf("b"), "b.xmp": `<${dir}/>` });
    const sandbox = await library({ ...copyIn("one"), ...copyIn("two") });
    sandbox.move("out/all/a.jpg", "out/Trip/a.jpg");
    sandbox.remove("out/all/b.xmp");
    expect(await sandbox.plan()).toEqual([]);
    await sandbox.apply();
    sandbox.remove("in/one");
    sandbox.write({ "in/two/a.aae": "<edit/>" });
    expect(await sandbox.plan()).toEqual(["copy in/two/a.aae out/Trip/a.aae"]);
    expect(await sandbox.plan({ reimport: true })).toContain("copy in/two/b.xmp out/all/b.xmp");
  });

  test("takes its damage along", async () => {
    const sandbox = await library(photos("a"));
    sandbox.rot("out/all/a.jpg", "picture");
    sandbox.move("out/all", "out/Trip");
    expect(await sandbox.verify()).toEqual(["damaged out/Trip/a.jpg", "moved out/all/a.jpg out/Trip/a.jpg"]);
    await sandbox.apply();
    expect(await sandbox.verify()).toEqual(["damaged out/Trip/a.jpg"]);
  });

  test("to the name of a deleted one is not taken for an edit of that", async () => {
    const sandbox = await library(photos("a", "b"));
    sandbox.move("out/all/b.jpg", "out/all/a.jpg");
    expect(await sandbox.drift()).toEqual({ deleted: ["out/all/a.jpg"], moved: ["out/all/a.jpg"] });
    await sandbox.apply();
    expect(await sandbox.verify()).toEqual([]);
    sandbox.tag("out/all/a.jpg");
    expect((await sandbox.explain("out/all/a.jpg")).origins).toEqual([{ source: "in", path: "b.jpg" }]);
  });

  test("and tagged is no newcomer in a folder that is organized in place", async () => {
    const sandbox = await library(photos("a"), { target: "in" }, "move");
    sandbox.move("in/all/a.jpg", "in/Trip/a.jpg");
    sandbox.tag("in/Trip/a.jpg");
    expect(await sandbox.plan()).toEqual([]);
  });
});

describe("verify", () => {
  test.each(["apply", "verify"])("goes on checking tagged and edited files, once %s has seen them", async (command) => {
    const sandbox = await library({ ...photos("a"), "in/b.txt": "text" });
    sandbox.tag("out/all/a.jpg");
    sandbox.write({ "out/all/b.txt": "more text" });
    await sandbox[command]();
    expect(await sandbox.verify()).toEqual([
      ...(command === "verify" ? ["tagged out/all/a.jpg"] : []),
      "edited out/all/b.txt",
    ]);
    sandbox.rot("out/all/a.jpg", "picture");
    sandbox.rot("out/all/b.txt", "text");
    await sandbox.apply();
    expect(await sandbox.verify()).toEqual(["damaged out/all/a.jpg", "damaged out/all/b.txt"]);
  });

  test("accepts a folder's edits, but damage to a picture only by its name", async () => {
    const sandbox = await library({ ...photos("a", "c"), "in/b.jpg": jpegOf("picture b", "2008") });
    sandbox.rot("out/all/a.jpg", "picture");
    sandbox.rot("out/all/b.jpg", "2008");
    sandbox.write({ "out/all/c.jpg": jpegOf("cropped") });
    expect(await sandbox.verify()).toEqual([
      "damaged out/all/a.jpg",
      "damaged out/all/b.jpg only its tags differ",
      "edited out/all/c.jpg",
    ]);
    expect(await sandbox.accept("out")).toEqual([
      "damaged out/all/a.jpg",
      "accepted out/all/b.jpg",
      "accepted out/all/c.jpg",
    ]);
    expect(await sandbox.verify()).toEqual(["damaged out/all/a.jpg"]);
    await sandbox.run("verify", "--accept", "out/all/a.jpg");
    expect([await sandbox.verify(), await sandbox.plan()]).toEqual([[], []]);
    await expect(sandbox.accept("in/a.jpg")).rejects.toThrow("has placed no file at");
  });

  test("gives an older library its bare digests, but takes none from a damaged file", async () => {
    const sandbox = await library(photos("a", "b"));
    await sandbox.dropBareDigests();
    sandbox.rot("out/all/b.jpg", "picture");
    await sandbox.verify();
    for (const name of ["a", "b"]) sandbox.tag(`out/all/${name}.jpg`);
    expect(await sandbox.verify()).toEqual(["tagged out/all/a.jpg", "edited out/all/b.jpg"]);
  });

  test.each([false, true])("--source tells what became of each file (after an apply: %s)", async (isApplied) => {
    const sandbox = await library(photos("tagged", "moved", "edited", "deleted", "rotten"));
    for (const name of ["tagged", "moved"]) sandbox.tag(`out/all/${name}.jpg`);
    sandbox.move("out/all/moved.jpg", "out/Trip/other.jpg");
    sandbox.write({ "out/all/edited.jpg": jpegOf("cropped") });
    sandbox.remove("out/all/deleted.jpg");
    sandbox.rot("out/all/rotten.jpg", "picture");
    if (isApplied) await sandbox.apply();
    // Its own tags have never been in the target.
    sandbox.write({ ...photos("new"), "in/other tags.jpg": jpegOf("picture tagged", "Grandma") });
    const { safe, covered, tagged, uncovered } = await sandbox.verifySource();
    expect([safe, covered, tagged.map(({ copy }) => copy)]).toEqual([
      false,
      2,
      ["out/Trip/other.jpg", "out/all/tagged.jpg"],
    ]);
    expect(uncovered.map(({ path, why }) => `${path}: ${why}`)).toEqual([
      "in/deleted.jpg: you deleted its copy",
      "in/edited.jpg: its copy has been edited",
      "in/new.jpg: no copy in a target",
      "in/other tags.jpg: no copy in a target",
      "in/rotten.jpg: its copy is damaged",
    ]);
    for (const { path } of uncovered) sandbox.remove(path);
    expect((await sandbox.verifySource()).safe).toBe(true);
    sandbox.rot("out/all/tagged.jpg", "picture");
    expect((await sandbox.verifySource()).safe).toBe(false);
  });
});

describe("the original of a tagged file", () => {
  test.each([false, true])("stays in an inbox, and out of the trash (older library: %s)", async (isOlder) => {
    const sandbox = await library(photos("a"), { duplicates: { exact: "trash" } }, "move");
    if (isOlder) await sandbox.dropBareDigests();
    sandbox.tag("out/all/a.jpg");
    sandbox.write(photos("a"));
    for (let round = 0; round < 2; round++) {
      expect([await sandbox.plan(), (await sandbox.header()).left]).toEqual([
        [],
        { tagged: { files: 1, examples: ["in/a.jpg"] } },
      ]);
      await sandbox.apply();
    }
    await sandbox.apply({ reimport: true });
    expect(sandbox.read("out/all/a_2.jpg")).toEqual(jpegOf("picture a"));
    sandbox.write(photos("a"));
    expect(await sandbox.plan()).toEqual(["trash in/a.jpg"]);
  });

  test("is not called identical, even if the size and time were kept", async () => {
    const sandbox = await library({ ...photos("a", "c"), "in/b.jpg": jpegOf("picture b", "2008") });
    sandbox.tag("out/all/a.jpg");
    sandbox.rot("out/all/b.jpg", "2008");
    const kinds = [];
    for (const name of ["a", "b", "c"]) kinds.push((await sandbox.explain(`out/all/${name}.jpg`)).duplicates[1].kind);
    expect(kinds).toEqual(["original", "original", "exact"]);
    const seenFromSource = [];
    for (const name of ["a", "b", "c"])
      seenFromSource.push((await sandbox.explain(`in/${name}.jpg`)).duplicates[0].kind);
    expect(seenFromSource).toEqual(["edited", "edited", "exact"]);
  });

  test("hands it the albums of a later export, wherever it has been moved", async () => {
    const item = { "a.jpg": jpegOf("picture"), "a.jpg.json": sidecar("a.jpg", "2019-07-01T10:00:00Z") };
    const first = under(`${PHOTOS}/Photos from 2019`, item);
    const sandbox = await library(
      { [`in/${STAMP}-001.zip`]: await zipOf(first) },
      {
        sources: [{ path: "in", type: "takeout" }],
        views: [{ each: "album", as: "symlink", layout: "{{album}}/{{name}}" }],
      },
    );
    sandbox.tag("out/all/a.jpg");
    sandbox.move("out/all", "out/July");
    const album = under(`${PHOTOS}/Italy`, { ...item, "metadata.json": '{"title":"Italy"}' });
    sandbox.write({ [`in/${STAMP}-001.zip`]: await zipOf({ ...first, ...album }) });
    await sandbox.apply();
    expect(fs.readlinkSync(sandbox.path("out/Italy/a.jpg"))).toBe("../July/a.jpg");
    expect([await sandbox.plan(), (await sandbox.header()).left.deleted]).toEqual([[], undefined]);
    expect((await sandbox.verifySource()).tagged).toHaveLength(2);
  });
});

describe("a deleted photo does not come back as its worse copy", () => {
  const large = fs.readFileSync(new URL("../fixtures/pinned-plans/pictures/0-large.jpg", import.meta.url));
  const small = () => sharp(large).jpeg({ quality: 50 }).toBuffer();
  const skipping = { duplicates: { similar: "skip" } };

  test("that was passed over for it, though its own source is gone", async () => {
    const sandbox = await library({ "in/a.jpg": large, "in/sent.jpg": await small() }, skipping);
    for (const name of ["in/a.jpg", "out/all/a.jpg"]) sandbox.remove(name);
    expect(await sandbox.plan()).toEqual([]);
    expect(await sandbox.plan({ reimport: true })).toEqual(["copy in/sent.jpg out/all/sent.jpg"]);
  });

  test("that was skipped after it had been placed", async () => {
    const sandbox = await library({ "in/a.jpg": large }, skipping);
    sandbox.remove("in/a.jpg");
    sandbox.write({ "in/sent.jpg": await small() });
    expect(await sandbox.header()).not.toHaveProperty("drift");
    await sandbox.apply();
    sandbox.remove("out/all/a.jpg");
    expect(await sandbox.plan()).toEqual([]);
  });

  test("that comes later", async () => {
    const sandbox = await library({ "in/a.jpg": large }, skipping);
    sandbox.remove("out/all/a.jpg");
    sandbox.write({ "in/sent.jpg": await small() });
    expect(await sandbox.plan()).toEqual([]);
  });
});
