import fs from "node:fs";
import sharp from "sharp";
import { expect, test } from "vitest";
import { createSandbox } from "../support/sandbox.js";
import { scene } from "../support/scenes.js";
import { HOSTILE, messySandbox } from "./setup.js";

test("a new plan, a saved plan and its run give the same summary, and a report changes no file", async () => {
  const sandbox = await messySandbox();
  const before = sandbox.readTree("in");
  const { summary } = await sandbox.json("report");
  expect(summary).toMatchObject({ toAdd: 2, toMove: 5, toRemove: 1, attention: { undated: 2, unmatched: 2 } });
  expect(summary.byMonth.reduce((sum, { files }) => sum + files, 0)).toBe(5);
  expect(sandbox.readTree("in")).toEqual(before);
  await sandbox.run("plan", "--out", "saved.plan");
  expect((await sandbox.json("report", "saved.plan")).summary).toEqual(summary);
  await sandbox.run("apply", "saved.plan");
  const ofRun = (await sandbox.json("report", "1")).summary;
  expect([ofRun.byRule, ofRun.duplicates]).toEqual([summary.byRule, summary.duplicates]);
});

test("no cell of a CSV is a formula, and no name in Markdown is markup", async () => {
  const sandbox = await messySandbox({ "in/a`b|c<b>\n# d.txt": "markup" });
  const csv = (await sandbox.run("report", "--format", "csv")).stdout;
  expect(csv).toContain(`"'=HYPERLINK(""http://localhost/"")`);
  expect(csv).not.toMatch(/(^|,)"?[=+@]/m);
  const markdown = (await sandbox.run("report", "--format", "md")).stdout;
  const outsideCode = markdown.replace(/(`+).+?(?<!`)\1(?!`)/g, "");
  expect(markdown).toContain("onerror");
  expect(outsideCode).not.toMatch(/onerror|<b>|^# d/m);
});

test("a report replaces an earlier one, is never organized, and replaces nothing else", async () => {
  const sandbox = await messySandbox();
  const operations = await sandbox.operations();
  await sandbox.run("report", "--out", "in/review");
  await sandbox.run("report", "--out", "in/review");
  expect(await sandbox.operations()).toEqual(operations);
  const before = sandbox.readTree("in");
  for (const flags of [
    ["--out", "in/old"],
    ["--format", "md", "--out", "in/cat.jpg"],
  ]) {
    const { code, stderr } = await sandbox.attempt("report", ...flags);
    expect([code, stderr]).toEqual([1, expect.stringContaining(flags.at(-1))]);
  }
  expect(sandbox.readTree("in")).toEqual(before);
});

test("explain names the rule, those that passed, the keeper, and later the origin", async () => {
  const sandbox = await messySandbox();
  const copy = await sandbox.json("explain", "in/old/beach copy.jpg");
  expect(copy.facts).toMatchObject({ taken: "2021-07-14 19:42:10", takenFrom: "embedded" });
  expect(copy.rules[0]).toMatchObject({ name: "notes", takes: false, why: "ext is jpg; the rule wants ext: txt" });
  expect(copy.rules.at(-1)).toMatchObject({ name: "photos", takes: true });
  expect(copy.duplicates[0]).toMatchObject({ path: sandbox.path("in/beach.jpg"), isKeeper: true });
  expect(copy.planned.map(({ op }) => op)).toEqual(["trash"]);

  await sandbox.run("apply", "--yes");
  const placed = await sandbox.json("explain", "out/2022/01/cat.jpg");
  expect([placed.origins, placed.history.map(({ op }) => op)]).toEqual([[{ source: "in", path: "cat.jpg" }], ["move"]]);
  expect((await sandbox.run("explain", "in/cat.jpg")).stdout).toMatch(/is now .*out\/2022\/01\/cat\.jpg/);
  expect((await sandbox.run("explain", `out/2020/05/${HOSTILE.name}`)).stdout).not.toContain("\u001b");
  expect((await sandbox.attempt("explain", "in/never")).stderr).toContain("does not exist");
});

test("stats count each file once, and the duplicates until they are in the trash", async () => {
  const sandbox = await messySandbox();
  const size = fs.statSync(sandbox.path("in/beach.jpg")).size;
  const stats = await sandbox.json("stats");
  for (const rows of Object.values(stats.by)) expect(rows.reduce((sum, { bytes }) => sum + bytes, 0)).toBe(stats.bytes);
  expect(stats.by.extension.find(({ name }) => name === "jpg").files).toBe(6);
  expect([stats.duplicates.wastedBytes, stats.trash.bytes]).toEqual([size, 0]);
  await sandbox.run("apply", "--yes");
  const after = await sandbox.json("stats");
  expect([after.duplicates.wastedBytes, after.trash.bytes]).toEqual([0, size]);
});

test.each(["trash", "redirect", "symlink", "skip"])(
  "a saved plan and its run keep their own keeper when the config changes, under exact: %s",
  async (exact) => {
    const config = { sources: [{ path: "in", transfer: "move" }], target: "out", rules: [{ layout: "{{name}}" }] };
    const keeping = (keep) => ({ ...config, keep: [keep], duplicates: { exact } });
    const tree = { "in/a.txt": { content: "same", mtime: 1e12 }, "in/b.txt": { content: "same", mtime: 2e11 } };
    const sandbox = createSandbox({ tree, config: keeping("oldest") });
    const groupsOf = async (subject) => (await sandbox.json("report", subject)).duplicates;
    const others = [{ path: sandbox.path("in/a.txt"), lostBy: exact === "skip" ? "" : "oldest" }];
    const own = [expect.objectContaining({ keeper: sandbox.path("in/b.txt"), others })];
    await sandbox.run("plan", "--out", "saved.plan");
    sandbox.configure(keeping("newest"));
    expect(await groupsOf("saved.plan")).toEqual(own);
    await sandbox.run("apply", "saved.plan");
    expect(await groupsOf("1")).toEqual(own);
  },
);

test("a saved plan says whether it is incomplete, outdated, applied or undone", async () => {
  const config = { sources: [{ path: "in", transfer: "move" }], target: "out", rules: [{ layout: "{{name}}" }] };
  const sandbox = createSandbox({ tree: { "in/a.txt": "a", "in/a copy.txt": "a", "in/c.txt": "c" }, config });
  await sandbox.run("plan", "--out", "saved.plan");
  fs.utimesSync(sandbox.planFile, new Date("2024-03-04T05:06Z"), new Date("2024-03-04T05:06Z"));
  const report = async () => (await sandbox.run("report", "saved.plan", "--format", "md")).stdout;
  expect(await report()).not.toContain("> **");
  sandbox.write({ "in/b.txt": "b" });
  const incomplete = await report();
  expect(incomplete).toContain("not complete.** It was made on 4 March 2024 at 05:06. A new one has 1 more change.");
  // The plan itself does not say why a duplicate is passed over.
  expect(incomplete).toContain("its name is not that of a copy");
  sandbox.configure({ ...config, keep: ["oldest"] });
  expect(await report()).toMatch(/outdated.*The config has changed/);
  await sandbox.run("apply", "saved.plan");
  expect(await report()).toMatch(/has been applied.*It was run 1/);
  await sandbox.run("undo", "--yes");
  expect(await report()).toContain("This plan has been undone.");
});

test("a broken file says what is wrong with it, before and after it is placed", async () => {
  const whole = await sharp(await scene(1))
    .jpeg()
    .toBuffer();
  const tree = { "in/half.jpg": whole.subarray(0, whole.length / 2), "in/text.mp4": "no video", "in/whole.jpg": whole };
  const config = { sources: [{ path: "in", transfer: "move" }], target: "out", use: ["photos"] };
  const sandbox = createSandbox({ tree, config: { ...config, duplicates: { similar: "report" } } });
  const damage = async (...subject) =>
    (await sandbox.json("report", ...subject)).files.flatMap((file) =>
      file.attention.includes("broken") ? file.damage : [],
    );
  const before = await damage();
  expect(before).toEqual([expect.stringMatching(/premature end|ends early/), expect.any(String)]);
  await sandbox.run("apply", "--yes");
  expect(await damage("1")).toEqual(before);
});

test("a date that a similar copy had in its name is not said to be from a sidecar", async () => {
  const original = await sharp(await scene(2))
    .jpeg({ quality: 95 })
    .toBuffer();
  const tree = { "in/lake.jpg": original, "in/IMG-20200102-WA0001.jpg": await sharp(original).resize(320).toBuffer() };
  const config = { sources: ["in"], target: "out", use: ["photos"], duplicates: { similar: "skip" } };
  const { summary } = await createSandbox({ tree, config }).json("report");
  expect(summary.byDateSource.map(({ name }) => name)).toEqual(["copy-name"]);
});
