import { expect, test } from "vitest";
import { createSandbox, digestOf } from "../support/sandbox.js";

const twelve = (folder, ext) =>
  Object.fromEntries(Array.from({ length: 12 }, (_, number) => [`${folder}/${number}.${ext}`, `${ext} ${number}`]));

test("plan -v names each file that is left or was changed by hand, and the plan file only a few", async () => {
  const sandbox = createSandbox({
    tree: { ...twelve("in", "csv"), ...twelve("in", "txt") },
    config: { sources: ["in"], target: "out", rules: [{ when: { ext: "txt" }, layout: "Text/{{name}}" }] },
  });
  await sandbox.run("apply", "--yes");
  sandbox.remove("out/Text");
  const { stdout } = await sandbox.run("plan", "-v");
  expect([/in\/\d+\.csv/g, /Text\/\d+\.txt/g, /more/g].map((each) => stdout.match(each)?.length)).toEqual([
    12,
    12,
    undefined,
  ]);
  const { left, drift } = JSON.parse((await sandbox.run("plan", "-v", "--json")).stdout.split("\n")[0]);
  expect([left.unmatched, drift.deleted].map(({ files, examples }) => [files, examples.length])).toEqual([
    [12, 10],
    [12, 10],
  ]);
});

test("stats counts the files in a unit", async () => {
  const sandbox = createSandbox({
    tree: { ...twelve("in/work/app", "js"), "in/work/a.txt": "a" },
    config: { sources: ["in"], units: [{ name: "app" }] },
  });
  const { files, by, largestFolders } = await sandbox.json("stats");
  expect([files, by.source[0].files, ...largestFolders.map((each) => each.files)]).toEqual([13, 13, 13, 12]);
});

test("the Markdown of dupes has each group's digest, and each file's date", async () => {
  const sandbox = createSandbox({
    tree: { "in/a": { content: "x", mtime: "2020-01-02T03:04:05Z" }, "in/b": { content: "x", mtime: "2021-06-07Z" } },
  });
  const { stdout } = await sandbox.run("dupes", "in", "--format", "md");
  expect(stdout).toContain(`SHA-256 \`${digestOf(sandbox.path("in/a"))}\``);
  expect(stdout).toMatch(
    /in\/a` \*\*\(keep\)\*\*, modified 2020-01-02 03:04:05\n.*in\/b`, modified 2021-06-07 00:00:00\n/,
  );
});
