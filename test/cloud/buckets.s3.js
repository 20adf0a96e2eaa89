import { randomBytes } from "node:crypto";
import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { apply } from "../../dist/index.js";
import { picture } from "../support/media.js";
import { downloadedBy } from "../support/proxy.js";
import { digestOf } from "../support/sandbox.js";
import { until } from "../support/servers.js";
import { byLayout } from "../volumes/rclone/setup.js";
import { asSource, asTarget, createBucketSandbox, linesOf } from "./setup.js";

const OLD = "2020-02-03T04:05:06.789Z";
const tree = { "inbox/a.txt": { content: "alpha", mtime: OLD }, "inbox/sub/ü & b.txt": "beta" };
const PLACED = { "a.txt": "alpha", "sub/ü & b.txt": "beta" };
const CHANGES = /^(PUT|COPY|DELETE) \/[^/]+\/(?!.*\.refinery-(id|records))/;
const s3Error = (code) => `<Error><Code>${code}</Code><Message>${code}</Message></Error>`;

describe("a target", () => {
  test("goes the round trip in a folder of 1,100 keys, over a connection that is cut", async () => {
    const objects = Object.fromEntries(Array.from({ length: 1100 }, (_, n) => [`lib/${n}`, "x".repeat(100 + n)]));
    // The last key is on the second page of a listing.
    objects["lib/zz.txt"] = "theirs";
    const sandbox = createBucketSandbox({
      tree: { ...tree, "inbox/zz.txt": "mine" },
      objects,
      configFor: asTarget("move", "/lib"),
      env: { REFINERY_REMOTE_PATIENCE: "0" },
    });
    const { bucket, proxy } = sandbox;
    const [before, keys] = [sandbox.snapshot(), bucket.keys()];
    await sandbox.run("plan", "--out", sandbox.planFile);
    proxy.take();
    proxy.disturb({ at: /^PUT .*a\.txt/, how: "cut after" });
    expect((await sandbox.attempt("apply", sandbox.planFile)).stderr).toMatch(/Lost the connection to s3/);
    proxy.mend();
    await sandbox.run("apply", sandbox.planFile);
    const applying = proxy.take();
    expect(linesOf(applying, CHANGES)).toHaveLength(3);
    expect(applying.length).toBeLessThan(150);
    expect(sandbox.readTree()).toEqual({ inbox: null });
    expect(bucket.rclone("cat", `direct:${bucket.name}/lib/zz.txt`)).toBe("theirs");

    const planning = await sandbox.requestsOf(async () => expect(await sandbox.operations()).toEqual([]));
    expect(planning.length).toBeLessThan(25);
    expect(await sandbox.json("verify")).toMatchObject({ intact: 3 });
    await sandbox.run("undo", "--yes");
    expect(sandbox.snapshot()).toEqual(before);
    expect(bucket.keys()).toEqual(["lib/.refinery-id", ...keys]);
  });

  test.for(["", "/new/folder"])("can be the empty bucket, or a folder that is not in it: %j", async (below) => {
    const sandbox = createBucketSandbox({ tree, configFor: asTarget("copy", below) });
    const { bucket } = sandbox;
    const applying = await sandbox.requestsOf(sandbox.apply);
    expect(linesOf(applying, /^(COPY|DELETE)|^PUT .*\.refinery-new/)).toEqual([]);
    expect(downloadedBy(applying)).toBe(0);
    expect(Object.values(bucket.readTree())).toEqual(Object.values(PLACED));
    const [{ ModTime }] = JSON.parse(bucket.rclone("lsjson", `direct:${bucket.name}${below}/a.txt`));
    expect(new Date(ModTime)).toEqual(new Date(OLD));

    // The command has a cache of its own, which knows no object's time yet.
    expect(await sandbox.operations()).toEqual([]);
    sandbox.change({ rules: byLayout("all/{{name}}") });
    await sandbox.apply();
    await sandbox.assertSettled();
    expect(await sandbox.verify()).toEqual({ intact: 2, findings: [] });
    await sandbox.undo();
    await sandbox.undo();
    // It would fail if the bucket itself were gone.
    expect(bucket.keys()).toEqual([]);
  });

  test("keeps an object that gets the name after the plan, or after the last look", async () => {
    const sandbox = createBucketSandbox({ tree, configFor: asTarget("move") });
    const { bucket, proxy } = sandbox;
    const theirs = { "a.txt": "other" };
    const first = await sandbox.plan();
    bucket.write(theirs);
    const { problems } = await apply(first);
    expect(problems.map(({ message }) => message)).toEqual([expect.stringContaining("that name is taken")]);
    expect(bucket.readTree()).toEqual({ ...PLACED, ...theirs });

    // Only a newer rclone lets the server decide.
    if (/^rclone v1\.6/.test(bucket.rclone("version"))) return;
    sandbox.write({ "inbox/c.txt": "gamma" });
    const plan = await sandbox.plan({ only: ["c.txt"] });
    bucket.write({ "c.txt": "other" });
    // The server hides it from the listings, and from the look before the upload.
    const hidden = "<ListBucketResult><IsTruncated>false</IsTruncated></ListBucketResult>";
    proxy.disturb({ at: /^LIST \/[^/]+\/$/, how: 200, body: hidden }, { at: /^HEAD .*c\.txt/, how: 404, times: 1 });
    expect((await apply(plan)).problems).toHaveLength(1);
    expect(proxy.take().filter(({ status }) => status === 412)).toHaveLength(1);
    expect([bucket.readTree()["c.txt"], sandbox.readTree()["inbox/c.txt"]]).toEqual(["other", "gamma"]);
  });

  test("renames and trashes objects that have no time of their own", async () => {
    const configFor = (bucket) => ({ sources: [{ rclone: bucket, transfer: "move" }], target: { rclone: bucket } });
    const sandbox = createBucketSandbox({ configFor });
    sandbox.bucket.write({ "a.txt": "same", "b.txt": "same" }, "--header-upload=X-Amz-Meta-Mtime: none");
    // A rename then gives them a new time, which shows only in a later second.
    const written = Date.now();
    await until(() => Date.now() > written + 1000);
    sandbox.change({ rules: byLayout("new/{{name}}"), duplicates: { exact: "trash" } });
    await sandbox.apply();
    expect(sandbox.bucket.readTree()).toEqual({ "new/a.txt": "same" });
    expect(await sandbox.verify()).toEqual({ intact: 1, findings: [] });
    await sandbox.undo();
    expect(sandbox.bucket.keys()).toEqual([".refinery-id", "a.txt", "b.txt"]);
  });

  test("behind crypt gets names that still fit once they are encrypted", async () => {
    const long = "あ".repeat(50);
    const configFor = () => asTarget("move")(`sealed:lib-${process.pid}`);
    const sandbox = createBucketSandbox({ tree: { [`inbox/${long}/${long}.txt`]: "long" }, configFor });
    const applying = await sandbox.requestsOf(sandbox.apply);
    expect(linesOf(applying, /^(COPY|DELETE)/)).toEqual([]);
    const listed = sandbox.bucket.rclone("lsf", "-R", "--files-only", "--include=*.txt", `sealed:lib-${process.pid}`);
    expect(listed).toMatch(/^あ{45}~\w+\/あ{44}~\w+\.txt\n$/);
    await sandbox.assertSettled();
  });
});

describe("a source", () => {
  const SIZE = 1_000_000;
  async function photos() {
    const photo = async (taken) => ({
      content: Buffer.concat([await picture({ taken }), randomBytes(SIZE)]).subarray(0, SIZE),
      mtime: OLD,
    });
    const [first, second] = [await photo("2019:04:12 10:15:00"), await photo("2021:07:01 12:00:00")];
    return { "in/a.jpg": first, "in/sub/b.jpg": second, "in/sub/b (1).jpg": second };
  }

  test.for(["copy", "move"])("is downloaded once for a %s, and comes back with an undo", async (transfer) => {
    const objects = await photos();
    const sandbox = createBucketSandbox({ objects, configFor: asSource(transfer) });
    sandbox.change({ rules: byLayout("{{taken.year}}/{{name}}"), duplicates: { exact: "skip" } });
    const planning = await sandbox.requestsOf(sandbox.plan);
    // Only the twins are read whole.
    expect(downloadedBy(planning)).toBeLessThan(2.1 * SIZE);
    expect(downloadedBy(await sandbox.requestsOf(sandbox.plan))).toBe(0);
    const applying = await sandbox.requestsOf(sandbox.apply);
    expect(downloadedBy([...planning, ...applying])).toBe(3 * SIZE);
    expect(linesOf(applying, /^(PUT|COPY)/)).toEqual([]);
    expect(fs.readFileSync(sandbox.path("lib/2019/a.jpg")).equals(objects["in/a.jpg"].content)).toBe(true);
    expect(fs.readFileSync(sandbox.path("lib/2021/b.jpg")).equals(objects["in/sub/b.jpg"].content)).toBe(true);
    expect(fs.statSync(sandbox.path("lib/2021/b.jpg")).mtime).toEqual(new Date(OLD));
    expect(sandbox.bucket.keys()).toEqual(transfer === "move" ? ["in/sub/b (1).jpg"] : Object.keys(objects).sort());
    expect(downloadedBy(await sandbox.requestsOf(sandbox.assertSettled))).toBe(0);

    const placed = digestOf(sandbox.path("lib/2021/b.jpg"));
    await sandbox.undo();
    expect([sandbox.readTree(), sandbox.bucket.keys()]).toEqual([{}, Object.keys(objects).sort()]);
    sandbox.bucket.rclone("copyto", `direct:${sandbox.bucket.name}/in/sub/b.jpg`, sandbox.path("back"));
    expect([digestOf(sandbox.path("back")), fs.statSync(sandbox.path("back")).mtime]).toEqual([placed, new Date(OLD)]);
  });

  test("moves to another folder of a bucket with one download, and may then be empty", async () => {
    const configFor = (bucket) => ({ ...asSource("move")(bucket), target: { rclone: `${bucket}/lib` } });
    const sandbox = createBucketSandbox({ objects: { "in/a.txt": "alpha" }, configFor });
    expect(downloadedBy(await sandbox.requestsOf(sandbox.apply))).toBe("alpha".length);
    expect(sandbox.bucket.readTree()).toEqual({ "lib/a.txt": "alpha" });
    await sandbox.assertSettled();
    await sandbox.undo();
    expect(sandbox.bucket.keys()).toEqual(["in/a.txt"]);
  });

  test("keeps a file whose download is garbled, and a unit", async () => {
    const objects = { "in/a.txt": "alpha", "in/code/.git/HEAD": "ref" };
    const sandbox = createBucketSandbox({ objects, configFor: asSource("move") });
    const plan = await sandbox.plan();
    expect(plan.problems[0].message).toMatch(/code is left as it is: it is a unit/);
    sandbox.proxy.disturb({ at: /^GET .*a\.txt/, how: "garble", times: 1 });
    expect((await apply(plan)).problems[0].message).toMatch(/what was downloaded is not what the remote holds/);
    expect([sandbox.readTree(), sandbox.bucket.readTree()]).toEqual([{ lib: null }, objects]);
  });
});

describe("a server", () => {
  const slowDown = { how: 503, body: s3Error("SlowDown") };

  test("that throttles is waited for, but not for ever", async () => {
    const sandbox = createBucketSandbox({ objects: { "in/a.txt": "alpha" }, configFor: asSource("copy") });
    const plan = await sandbox.plan({ out: sandbox.planFile });
    process.env.REFINERY_REMOTE_PATIENCE = "0";
    sandbox.proxy.disturb({ at: /^GET .*a\.txt/, ...slowDown });
    await expect(apply(plan)).rejects.toThrow(/s3 keeps asking to slow down/);
    process.env.REFINERY_REMOTE_PATIENCE = "120";
    sandbox.proxy.disturb({ at: /^GET .*a\.txt/, ...slowDown, times: 9 });
    expect((await apply(sandbox.planFile)).problems).toEqual([]);
    expect(sandbox.readTree()).toEqual({ "lib/a.txt": "alpha" });
  });

  test("that refuses a file is not taken to lack it", async () => {
    const sandbox = createBucketSandbox({ tree, configFor: asTarget("copy") });
    await sandbox.apply();
    for (const [at, how] of [
      [/^GET .*a\.txt/, 403],
      [/^(HEAD|GET) .*a\.txt/, 403],
      [/^(HEAD|GET) .*a\.txt/, 404],
    ]) {
      sandbox.proxy.disturb({ at, how, body: s3Error("InvalidObjectState") });
      await sandbox.assertSettled();
      expect((await sandbox.verify()).findings).toMatchObject([{ state: "unreadable" }]);
    }
  });

  test("that hides a folder or a key is not safe to wipe", async () => {
    const sandbox = createBucketSandbox({ objects: { "in/sub/a.txt": "alpha" }, configFor: asSource("copy") });
    await sandbox.apply();
    const uncovered = async (fault) => {
      sandbox.proxy.disturb(fault);
      return JSON.parse((await sandbox.attempt("verify", "--source", "in", "--json")).stdout).uncovered;
    };
    expect(await uncovered({ at: /^LIST .*\/sub\/$/, how: 404, body: s3Error("NoSuchKey") })).toContainEqual(
      expect.objectContaining({ why: expect.stringContaining("the remote lists it, but does not hand it out") }),
    );
    // S3 takes a key with an empty name in it, but this server does not.
    const object = (key) => `<Contents><Key>${key}</Key><Size>5</Size><LastModified>${OLD}</LastModified></Contents>`;
    const body = `<ListBucketResult>${object("in/sub//a.txt")}${object("in/sub/a.txt")}</ListBucketResult>`;
    expect(await uncovered({ at: /^LIST \S+ all$/, how: 200, body })).toMatchObject([
      { path: expect.stringMatching(/in\/sub\/+a\.txt$/), why: expect.stringContaining("oddly named") },
    ]);
  });

  test("that knows no conditions still takes uploads", async () => {
    const sandbox = createBucketSandbox({ tree, configFor: asTarget("copy") });
    sandbox.proxy.disturb({ at: /^PUT .* if free$/, how: 501, body: s3Error("NotImplemented") });
    await sandbox.apply();
    expect(sandbox.bucket.readTree()).toEqual(PLACED);
  });

  test("that refuses the keys says so", async () => {
    const env = { RCLONE_CONFIG_S3_SECRET_ACCESS_KEY: "another-made-up-secret" };
    const { stderr } = await createBucketSandbox({ tree, configFor: asTarget("copy"), env }).attempt("plan");
    expect(stderr).toMatch(/Cannot log in to s3: .*SignatureDoesNotMatch/);
    expect(stderr).not.toContain("made-up-secret");
  });
});
