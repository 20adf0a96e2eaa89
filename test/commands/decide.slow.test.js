import { execFileSync } from "node:child_process";
import fs from "node:fs";
import sharp from "sharp";
import { expect, test } from "vitest";
import { recordChoice } from "../../dist/engine/choose.js";
import { Progress } from "../../dist/model/progress.js";
import { withTags } from "../support/media.js";
import { needProgram } from "../support/needs.js";
import { createStagedSandbox, sorting } from "../support/stages.js";
import { jpegOf } from "../support/tags.js";

const ANSWERS = "refinery.answers.jsonl";

function createDecidingSandbox(options) {
  const sandbox = createStagedSandbox(options);
  const decide = async (name, choice, value) =>
    recordChoice(await sandbox.settings(), { progress: new Progress({}) }, [name].flat().map(sandbox.path), {
      choice,
      value,
    });
  return { ...sandbox, decide };
}

/** One picture, saved at a width. */
function pictureAt(width) {
  const pixels = Buffer.from(Array.from({ length: 8 * 6 * 3 }, (_, index) => (index * index * 37) % 256));
  return sharp(pixels, { raw: { width: 8, height: 6, channels: 3 } })
    .resize(width)
    .jpeg({ quality: 90 })
    .toBuffer();
}

test("a place is recorded as one line, shown by explain, lasts through edits and layouts, and can be forgotten", async () => {
  const sandbox = createDecidingSandbox({ tree: { "in/a.txt": "a", "in/b.txt": "b" }, config: sorting("move") });
  expect((await sandbox.run("decide", "in/a.txt", "--to", "Tax/")).stdout).toContain("in/a.txt goes to Tax/a.txt.");
  expect(sandbox.readTree("in")).toEqual({ "a.txt": "a", "b.txt": "b" });
  expect(fs.readFileSync(sandbox.path(ANSWERS), "utf8").trim().split("\n")).toHaveLength(2);
  await sandbox.apply();
  sandbox.write({ "out/Tax/a.txt": "edited" });
  sandbox.configure(sorting("move", "new/{{name}}"));
  expect(await sandbox.plan()).toEqual(["move out/b.txt out/new/b.txt"]);
  expect((await sandbox.json("explain", "out/Tax/a.txt")).choices).toEqual(["goes to Tax/a.txt"]);

  await sandbox.decide("out/Tax/a.txt", "to", "Other/name.txt");
  await sandbox.apply();
  sandbox.write({ "out/Other/name.txt": "edited again" });
  expect(await sandbox.plan()).toEqual([]);
  expect((await sandbox.decide("out/Other/name.txt", "forget")).dropped).toHaveLength(1);
  expect(await sandbox.plan()).toEqual(["move out/Other/name.txt out/new/a.txt"]);
});

test("an album gets its entry in the view, and loses it when the choice is forgotten", async () => {
  const views = [{ each: "album", layout: "Albums/{{album}}/{{name}}" }];
  const sandbox = createDecidingSandbox({
    tree: { "in/p.jpg": await pictureAt(32) },
    config: sorting("copy", "{{name}}", { views }),
  });
  await sandbox.decide("in/p.jpg", "album", "Italy");
  await sandbox.apply();
  await sandbox.decide("in/p.jpg", "album", "Best");
  expect(await sandbox.plan()).toEqual(["symlink out/p.jpg out/Albums/Best/p.jpg"]);
  await sandbox.decide("out/Albums/Italy/p.jpg", "forget");
  expect(await sandbox.plan()).toEqual(["unlink out/Albums/Italy/p.jpg"]);
});

test.each(["trash", "ask", "redirect"])(
  "a later choice among similar files replaces the earlier, under %s",
  async (similar) => {
    const tree = { "in/large.jpg": await pictureAt(256), "in/small.jpg": await pictureAt(160) };
    const sandbox = createDecidingSandbox({ tree, config: sorting("move", "{{name}}", { duplicates: { similar } }) });
    const placed = async () => (await sandbox.plan()).filter((line) => /^move \S+ out\/\w+\.jpg/.test(line));
    await sandbox.decide("in/large.jpg", "keep-all");
    expect(await placed()).toEqual(["move in/large.jpg out/large.jpg", "move in/small.jpg out/small.jpg"]);
    await sandbox.decide("in/small.jpg", "keep");
    expect(await placed()).toEqual(["move in/small.jpg out/small.jpg"]);
    await sandbox.apply();
    expect(await sandbox.plan()).toEqual([]);
  },
);

test("a better copy that replaces a photo keeps the date that was chosen for it", async () => {
  const config = sorting("move", "{{taken.year}}/{{name}}", { duplicates: { similar: "trash" } });
  const sandbox = createDecidingSandbox({ tree: { "in/small.jpg": await pictureAt(160) }, config });
  await sandbox.decide("in/small.jpg", "taken", "1974-06-15");
  await sandbox.apply();
  sandbox.write({ "in/IMG_20200101_101500.jpg": await pictureAt(256) });
  await sandbox.apply();
  expect(Object.keys(sandbox.readTree("out"))).toEqual(["1974/IMG_20200101_101500.jpg"]);
  expect(await sandbox.plan()).toEqual([]);
});

test("a choice lasts when the photo is tagged in its source, and after it is placed", async (context) => {
  needProgram(context, "exiftool");
  const [photo, other] = [await pictureAt(32), await pictureAt(48)];
  const sandbox = createDecidingSandbox({ tree: { "in/p.jpg": photo, "in/x/p.jpg": other }, config: sorting("move") });
  await sandbox.decide("in/p.jpg", "to", "Best/");
  sandbox.write({ "in/p.jpg": withTags(photo, "p.jpg", "Rating=5") });
  expect(await sandbox.plan()).toEqual(["move in/p.jpg out/Best/p.jpg", "move in/x/p.jpg out/p.jpg"]);
  await sandbox.apply();
  expect(await sandbox.plan()).toEqual([]);
});

test("a choice lasts when the photo is both tagged and renamed before it is placed", async () => {
  const tree = { "in/scan.jpg": jpegOf("granny"), "in/other.jpg": jpegOf("auntie") };
  const sandbox = createDecidingSandbox({ tree, config: sorting("move") });
  await sandbox.decide("in/scan.jpg", "to", "Best/1.jpg");
  fs.rmSync(sandbox.path("in/scan.jpg"));
  sandbox.write({ "in/granny.jpg": jpegOf("granny", "five stars") });
  expect(await sandbox.plan()).toEqual(["move in/granny.jpg out/Best/1.jpg", "move in/other.jpg out/other.jpg"]);
  await sandbox.apply();
  expect(await sandbox.plan()).toEqual([]);
});

test("a photo that was left and then deleted does not hold back the placed one with its picture", async () => {
  const tree = { "in/a.jpg": jpegOf("granny"), "in/b.jpg": jpegOf("granny", "five stars") };
  const sandbox = createDecidingSandbox({ tree, config: sorting("move") });
  await sandbox.decide("in/b.jpg", "leave");
  await sandbox.apply();
  fs.rmSync(sandbox.path("in/b.jpg"));
  sandbox.configure(sorting("move", "new/{{name}}"));
  expect(await sandbox.plan()).toEqual(["move out/a.jpg out/new/a.jpg"]);
});

test("a unit and an empty file are known by where they were found", async () => {
  const tree = { "in/repo/.git/HEAD": "head", "in/empty": "", "in/other": "" };
  const sandbox = createDecidingSandbox({ tree, config: sorting("move") });
  await sandbox.decide(["in/repo", "in/empty"], "leave");
  sandbox.write({ "in/repo/new": "work" });
  expect(await sandbox.plan()).toEqual(["move in/other out/other"]);
});

test.each([
  ["in/a", "to", "../x", "is not a path below the target"],
  ["in/a", "to", "/etc/", "is not a path below the target"],
  ["in/a", "to", ".refinery-trash/", "is not a path below the target"],
  [["in/a", "in/d/b"], "to", "x", "2 files cannot all be x"],
  ["in/a", "taken", "2021-02-30", "is not a date"],
  ["in/a", "taken", "2999-01-01", "lies in the future"],
  ["in/a", "album", " ", "An album needs a name"],
  [["in/a", "in/missing"], "leave", undefined, "it does not exist"],
  ["in/d", "leave", undefined, "it is a folder"],
  ["in/repo/.git/HEAD", "leave", undefined, "it is part of the unit"],
  ["out/own", "to", "x/", "this config did not place it"],
])("%s --%s %s is refused, and nothing is recorded", async (name, choice, value, message) => {
  const tree = { "in/a": "a", "in/d/b": "b", "in/repo/.git/HEAD": "head", "out/own": "own" };
  const sandbox = createDecidingSandbox({ tree, config: sorting("move") });
  await expect(sandbox.decide(name, choice, value)).rejects.toThrow(message);
  expect(fs.existsSync(sandbox.path(ANSWERS))).toBe(false);
});

test("the choices of two branches merge in git, beside an answer of the first release", async (context) => {
  needProgram(context, "git");
  const old = '{"format":1}\r\n{"about":"exact","answer":"keep-all","content":["00"]}\r\n';
  const tree = { "in/a": "a", "in/b": "b", [ANSWERS]: old, ".gitattributes": `${ANSWERS} merge=union\n` };
  const sandbox = createDecidingSandbox({ tree, config: sorting("move") });
  const git = (...args) =>
    execFileSync("git", ["-c", "user.name=t", "-c", "user.email=t@example.com", ...args], {
      cwd: sandbox.root,
      stdio: "pipe",
    });
  git("init", "-b", "main");
  git("add", ANSWERS, ".gitattributes");
  git("commit", "-m", "start");
  git("branch", "other");
  await sandbox.decide("in/a", "leave");
  git("commit", "-am", "a");
  git("switch", "other");
  await sandbox.decide("in/b", "to", "x/");
  git("commit", "-am", "b");
  git("merge", "--no-edit", "main");
  expect(await sandbox.plan()).toEqual(["move in/b out/x/b"]);
  expect(fs.readFileSync(sandbox.path(ANSWERS), "utf8").startsWith(old)).toBe(true);
});
