import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import fs from "node:fs";
import { pipeline } from "node:stream/promises";
import sharp from "sharp";
import { describe, test } from "vitest";
import yazl from "yazl";
import { apply, findDuplicates, loadConfig } from "../../../dist/index.js";
import { digestOf } from "../../support/sandbox.js";
import { byLayout, createRemoteSandbox, KINDS } from "./setup.js";

const LONG_AGO = "2019-05-06T07:08:09.123Z";

describe.for(KINDS)("over %s", (kind) => {
  test("a move is planned, applied, laid out anew and undone", async (context) => {
    const large = randomBytes(400_000).toString("hex");
    const tree = {
      "inbox/a.txt": { content: "alpha", mtime: LONG_AGO, mode: 0o600 },
      "inbox/copy of a.txt": "alpha",
      "inbox/deep/large.txt": large,
      "inbox/deep/empty.txt": "",
      "inbox/code/.git/HEAD": "ref",
      "inbox/code/.git/refs": null,
      "inbox/code/run.sh": { content: "echo", mode: 0o755 },
    };
    const sandbox = await createRemoteSandbox(context, kind, { tree, duplicates: { exact: "trash" } });
    const { remote } = sandbox;
    const before = sandbox.snapshot();

    const { stdout } = await sandbox.run("plan", "--out", sandbox.planFile);
    assert.match(stdout, new RegExp(`(dav:|@nas:/.*/)${remote.name}/a.txt`));
    assert.equal(remote.readTree(), undefined);

    const { stderr } = await sandbox.run("apply", sandbox.planFile);
    assert.match(stderr, /could not hold the permissions of 2 files/);
    const code = { "code/.git/HEAD": "ref", "code/.git/refs": null, "code/run.sh": "echo" };
    const placed = { "a.txt": "alpha", "deep/large.txt": large, "deep/empty.txt": "", ...code };
    assert.deepEqual(remote.readTree(), placed);
    assert.deepEqual(sandbox.readTree(), { inbox: null });
    if (kind === "sftp")
      assert.equal(fs.statSync(remote.path("a.txt")).mtime.toISOString(), "2019-05-06T07:08:09.000Z");
    await sandbox.assertSettled();

    sandbox.change({ rules: byLayout("all/{{name}}") });
    const sent = sandbox.wire.bytes;
    await sandbox.apply();
    const flat = Object.entries(placed).map(([path, content]) => [`all/${path.replace("deep/", "")}`, content]);
    assert.deepEqual(remote.readTree(), Object.fromEntries(flat));
    assert.ok(sandbox.wire.bytes - sent < large.length, "files are renamed on the server");
    assert.equal((await sandbox.verify()).intact, 4);

    await sandbox.undo();
    assert.deepEqual(remote.readTree(), placed);
    await sandbox.undo();
    assert.equal(remote.readTree(), undefined);
    assert.deepEqual(sandbox.snapshot(), before);
  });

  test("what is there already counts, and is never replaced", async (context) => {
    const tree = { "inbox/known.txt": "known", "inbox/clash.txt": "mine", "inbox/late.txt": "planned" };
    const sandbox = await createRemoteSandbox(context, kind, { tree, duplicates: { exact: "trash" } });
    const foreign = { "old/other name.txt": "known", "clash.txt": "theirs" };
    sandbox.remote.write(foreign);
    const plan = await sandbox.plan();
    sandbox.remote.write({ "late.txt": "came since" });

    const { problems } = await apply(plan);
    assert.equal(problems.length, 1);
    assert.match(problems[0].message, /late\.txt: that name is taken/);
    assert.deepEqual(sandbox.remote.readTree(), { ...foreign, "late.txt": "came since", "clash_2.txt": "mine" });
    assert.deepEqual(sandbox.readTree(), { "inbox/late.txt": "planned" });
  });

  test("names that rclone would alter are cleaned, and the next plan is empty", async (context) => {
    const kept = ["a b#?%41&[x].txt", "é ／ ？.txt", "-$(x) 'q\".txt", " lead: trail. ", "back\\slash"];
    const cleaned = { "new\nline": "new_line", "caf\udce9": "caf_", "‛q␊": "_q_", "．．/x": "_/x" };
    const tree = Object.fromEntries(
      [...kept, ...Object.keys(cleaned)].map((name, index) => [`inbox/${name}`, `${index}`]),
    );
    const sandbox = await createRemoteSandbox(context, kind, { tree, transfer: "copy" });
    await sandbox.apply();
    const expected = [...kept, ...Object.values(cleaned)].map((name, index) => [name, `${index}`]);
    assert.deepEqual(sandbox.remote.readTree(), Object.fromEntries(expected));
    assert.equal((await sandbox.verify()).intact, expected.length);
    assert.equal((await sandbox.plan({ reimport: true })).totals.operations, 0);
  });
});

test("verify tells damage from edits, and undo keeps what was edited", async (context) => {
  const names = ["damaged", "deleted", "edited", "intact", "moved"];
  const tree = Object.fromEntries(names.map((name) => [`inbox/${name}`, { content: name, mtime: LONG_AGO }]));
  const sandbox = await createRemoteSandbox(context, "sftp", { tree, transfer: "copy" });
  const { remote } = sandbox;
  await sandbox.apply();
  await sandbox.run("verify", "--source", "inbox");
  remote.write({ damaged: { content: "dam4ged", mtime: LONG_AGO }, edited: "edited by hand" });
  fs.rmSync(remote.path("deleted"));
  fs.renameSync(remote.path("moved"), remote.path("elsewhere"));

  const { code, stdout } = await sandbox.attempt("verify", "--json");
  assert.equal(code, 1);
  assert.deepEqual(
    JSON.parse(stdout).findings.map(({ state }) => state),
    ["damaged", "deleted", "edited", "moved"],
  );
  assert.equal((await sandbox.attempt("undo", "--yes")).code, 1);
  assert.deepEqual(remote.readTree(), { damaged: "dam4ged", edited: "edited by hand", elsewhere: "moved" });
});

test.for(KINDS)("the trash on %s can be undone and purged", async (kind, context) => {
  const sandbox = await createRemoteSandbox(context, kind, { tree: { "inbox/a.txt": "new" }, conflicts: "overwrite" });
  const { remote } = sandbox;
  const everything = () => remote.readTree((name) => /^\.refinery-(id|records)$/.test(name));
  remote.write({ "a.txt": "the old one" });
  await sandbox.apply();
  assert.ok(Object.values(everything()).includes("the old one"));
  await sandbox.undo();
  assert.deepEqual(everything(), { "a.txt": "the old one" });

  await sandbox.apply();
  await sandbox.purge();
  assert.deepEqual(everything(), { "a.txt": "new" });
});

test("a library moves between remotes, one of them encrypted, and comes home", async (context) => {
  const large = randomBytes(1_500_000);
  const sandbox = await createRemoteSandbox(context, "webdav", { tree: { "inbox/a.bin": large, "inbox/b.txt": "b" } });
  const digest = digestOf(sandbox.path("inbox/a.bin"));
  const before = sandbox.snapshot();
  await sandbox.apply();
  const rules = [
    { name: "secret", when: { ext: "bin" }, layout: "{{name}}", target: { rclone: "sealed:vault" } },
    { name: "near", layout: "{{name}}", target: "near" },
  ];
  sandbox.change({ rules });
  await sandbox.apply();
  assert.deepEqual(sandbox.remote.readTree(), {});
  assert.deepEqual(sandbox.readTree("near"), { "b.txt": "b" });
  assert.equal((await sandbox.verify()).intact, 2);
  await sandbox.undo();
  assert.equal(digestOf(sandbox.remote.path("a.bin")), digest);
  await sandbox.undo();
  assert.deepEqual(sandbox.snapshot(), before);
});

test("a name that is taken during the upload is not replaced", async (context) => {
  for (const kind of KINDS) {
    const tree = {
      "inbox/same.txt": "same",
      "inbox/other.txt": "mine",
      "inbox/folder": "file",
      "inbox/unit/.git/HEAD": "",
    };
    const sandbox = await createRemoteSandbox(context, kind, { tree });
    const theirs = { "same.txt": "same", "other.txt": "them", "folder/inside": "kept", "unit/theirs": "kept" };
    sandbox.remote.write({ "": null });
    const onEvent = ({ type, phase }) => type === "progress" && phase === "Applying" && sandbox.remote.write(theirs);
    const { problems } = await apply(await sandbox.plan(), { onEvent });
    assert.equal(problems.filter(({ message }) => message.includes("that name is taken")).length, 4);
    assert.deepEqual(sandbox.remote.readTree(), theirs);
    assert.deepEqual(sandbox.readTree(), tree);
  }
});

test("a source that is also seen through the remote is not its own duplicate", async (context) => {
  const sandbox = await createRemoteSandbox(context, "sftp");
  sandbox.remote.write({ "only.txt": "the only copy" });
  sandbox.change({ sources: [{ path: sandbox.remote.folder, transfer: "move" }], duplicates: { exact: "trash" } });
  const { problems } = await apply(await sandbox.plan());
  assert.match(problems[0].message, /the two were one file/);
  assert.deepEqual(sandbox.remote.readTree(), { "only.txt": "the only copy" });
});

test("nothing is written through a symlink on the server", async (context) => {
  const sandbox = await createRemoteSandbox(context, "sftp", { tree: { "inbox/out/a.txt": "a", outside: null } });
  sandbox.remote.write({ out: { link: sandbox.path("outside") }, loop: { link: "." } });
  const { problems } = await apply(await sandbox.plan());
  assert.equal(problems.length, 1);
  assert.deepEqual(sandbox.readTree(), { "inbox/out/a.txt": "a", outside: null });
});

test("an export, with dates as times and views, lands on a remote", async (context) => {
  const photo = await sharp(randomBytes(8 * 6 * 3), { raw: { width: 8, height: 6, channels: 3 } })
    .resize(320)
    .jpeg()
    .toBuffer();
  const sandbox = await createRemoteSandbox(context, "sftp", {
    tree: { "inbox/IMG_20200304_050607.jpg": Buffer.concat([photo, Buffer.from("another")]) },
    sources: [{ path: "takeout-001.zip", type: "takeout" }, "inbox"],
    rules: byLayout("{{taken.year}}/{{width}}-{{name}}"),
    timezone: "UTC",
    setModified: "taken",
    views: [
      { each: "album", layout: "Albums/{{album}}/{{name}}", as: "copy" },
      { each: "album", layout: "albums.json", as: "json" },
    ],
  });
  const zip = new yazl.ZipFile();
  zip.addBuffer(photo, "Takeout/Google Photos/Trip/IMG_20190102_030405.jpg");
  zip.addBuffer(Buffer.from('{"title":"Trip"}'), "Takeout/Google Photos/Trip/metadata.json");
  zip.end();
  await pipeline(zip.outputStream, fs.createWriteStream(sandbox.path("takeout-001.zip")));

  await sandbox.apply();
  const placed = ["2019/320-IMG_20190102_030405.jpg", "2020/320-IMG_20200304_050607.jpg"];
  assert.deepEqual(Object.keys(sandbox.remote.readTree()), [
    ...placed,
    "Albums/Trip/IMG_20190102_030405.jpg",
    "albums.json",
  ]);
  assert.deepEqual(
    placed.map((path) => fs.statSync(sandbox.remote.path(path)).mtime.toISOString()),
    ["2019-01-02T03:04:05.000Z", "2020-03-04T05:06:07.000Z"],
  );
  // With no cache, the width is read from the remote.
  for (const name of fs.readdirSync(sandbox.path(".refinery"), { recursive: true }))
    if (name.includes("cache.mdb")) sandbox.remove(`.refinery/${name}`);
  await sandbox.assertSettled();
  const { groups } = await findDuplicates(await loadConfig({ file: sandbox.configFile }), { similar: true });
  assert.ok(groups.some(({ files }) => placed.every((path) => files.some((file) => file.endsWith(path)))));
  await sandbox.undo();
  assert.equal(sandbox.remote.readTree(), undefined);
});
