import assert from "node:assert/strict";
import fs from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { apply, findDuplicates, loadConfig, plan } from "../../dist/index.js";
import { configure, json, namesIn, photo, run, scratch, start, until, write } from "./support.js";

const CONFIG = {
  sources: [{ path: "in", transfer: "move" }],
  target: "lib",
  duplicates: { exact: "trash" },
  rules: [{ name: "all", layout: "{{ext}}/{{name}}" }],
};

test("the commands take and give paths as the system writes them", async (context) => {
  const root = scratch(context);
  write(root, { "in/a.txt": "the quarterly walrus", "in/sub/a copy.txt": "the quarterly walrus" });
  write(root, { "in/b.jpg": await photo("2021:07:14 19:42:10", 10) });
  configure(root, CONFIG);
  const [copy, placed] = [join("in", "sub", "a copy.txt"), join(root, "lib", "txt", "a.txt")];
  const mentions = async (path, ...args) => {
    const text = JSON.stringify(await json(root, ...args));
    assert.ok(text.includes(JSON.stringify(path)), `refinery ${args.join(" ")} gave ${text}`);
  };

  await mentions(join(root, "refinery.config.yaml"), "validate");
  await mentions(join(root, copy), "dupes", "in");
  await mentions(placed, "explain", join("in", "a.txt"));
  assert.ok((await run(root, "plan", "--out", "a.plan")).stdout.includes(copy));
  assert.ok((await run(root, "show", "a.plan", "--path", join("sub", "*"))).stdout.includes(copy));
  await run(root, "report", "a.plan", "--out", "pages");
  assert.equal(fs.readdirSync(join(root, "pages", "thumbnails")).length, 1);
  await run(root, "apply", "a.plan");
  await mentions(placed, "history", "1");
  await mentions(join(root, copy), "trash");
  await run(root, "index");
  await mentions(placed, "search", "walrus");
  await run(root, "restore", join("in", "sub", "*.txt"), "--yes");
  assert.deepEqual(namesIn(join(root, "in")), ["sub/a copy.txt"]);
  await run(root, "decide", copy, "--forget");
  await run(root, "apply", "--yes");
  await run(root, "purge", "--older-than", "0s", "--yes");
  assert.deepEqual(namesIn(join(root, "in")), []);
  write(root, { "lib/by hand/c.txt": "mine" });
  await run(root, "adopt", join("lib", "by hand"), "--yes");
  assert.match((await run(root, "verify", "--source", "in")).stdout, /\S/);
  for (const command of [["stats"], ["cache", "prune"]]) await run(root, ...command);
});

test("the library does so too", async (context) => {
  const root = scratch(context);
  write(root, { "in/a.txt": "same", "in/a copy.txt": "same" });
  configure(root, { ...CONFIG, duplicates: { exact: "skip" } });
  const { groups } = await findDuplicates([join(root, "in")], { cache: false });
  assert.ok(JSON.stringify(groups).includes(JSON.stringify(join(root, "in", "a copy.txt"))));
  const config = await loadConfig({ file: join(root, "refinery.config.yaml") });
  assert.equal(config.file, join(root, "refinery.config.yaml"));
  const made = await plan(config);
  const paths = [[join(root, "in", "a.txt"), join(root, "lib", "txt", "a.txt")]];
  assert.deepEqual(
    [...made.operations].map(({ from, to }) => [from, to]),
    paths,
  );
  const told = [];
  await apply(made, { onEvent: ({ operation }) => operation && told.push([operation.from, operation.to]) });
  assert.deepEqual(told, paths);
});

test("watch files what arrives", async (context) => {
  const root = scratch(context);
  write(root, { "in/first.txt": "first" });
  configure(root, CONFIG);
  const { child, ended } = start(root, ["watch", "--yes", "--settle", "1s"]);
  try {
    for (const name of ["first.txt", "second.txt"]) {
      if (name !== "first.txt") write(root, { [`in/${name}`]: name });
      await until(() => child.exitCode !== null || fs.existsSync(join(root, "lib", "txt", name)), name);
      if (child.exitCode !== null) assert.fail((await ended).stderr);
    }
  } finally {
    child.kill();
    await ended;
  }
});
