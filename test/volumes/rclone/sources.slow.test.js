import { randomBytes } from "node:crypto";
import fs from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { loadSettings } from "../../../dist/config/load.js";
import { apply } from "../../../dist/index.js";
import { KEPT_BLOCK } from "../../../dist/volumes/kept-downloads.js";
import { picture } from "../../support/media.js";
import { downloadedBy, startProxy } from "../../support/proxy.js";
import { USER } from "../../support/remotes.js";
import { createSandbox, snapshot } from "../../support/sandbox.js";
import { PHOTOS, sidecar, under, zipOf } from "../../support/takeout.js";
import { byLayout, createRemoteSandbox } from "./setup.js";

process.env.RCLONE_LOW_LEVEL_RETRIES = "1";
const OLD = "2020-02-03T04:05:06Z";
const SIZE = 600_000;

/** A sandbox whose source is a folder on a server. WebDAV is reached through a proxy. */
async function withRemoteSource(context, kind, transfer, files, settings) {
  const sandbox = await createRemoteSandbox(context, kind);
  const { remote, servers } = sandbox;
  const proxy = await startProxy(servers.davPort);
  process.env.RCLONE_CONFIG_DAV_URL = `http://127.0.0.1:${proxy.port}/`;
  onTestFinished(() => {
    delete process.env.RCLONE_CONFIG_DAV_URL;
    delete process.env.REFINERY_REMOTE_PATIENCE;
    return proxy.stop();
  });
  const place = kind === "sftp" ? { path: `${USER}@nas:${remote.folder}` } : { rclone: `dav:${remote.name}` };
  const change = (more) =>
    sandbox.change({ sources: [{ ...place, name: "cloud", transfer, ...more }], target: "lib", ...settings });
  change();
  remote.write(Object.fromEntries(Object.entries(files).map(([path, content]) => [path, { content, mtime: OLD }])));
  return { ...sandbox, proxy, change };
}

async function sourceOf(source) {
  const { configFile } = createSandbox({ config: { sources: [source], target: "lib" } });
  return (await loadSettings({ file: configFile })).sources[0];
}

test.for([
  [{ rclone: "dropbox:Camera Uploads" }, "/rclone:dropbox/Camera Uploads", "Camera Uploads"],
  [{ rclone: "dropbox:" }, "/rclone:dropbox", "dropbox"],
  ["ann@nas:/srv/scans", "/sftp:ann@nas:/srv/scans", "scans"],
])("the source %j is understood", async ([written, path, name]) => {
  expect(await sourceOf(written)).toMatchObject({ path, name });
});

test.for([
  [{ name: "nameless" }, /needs either "path" or/],
  [{ path: "in", rclone: "nas:in" }, /needs either "path" or/],
  [{ rclone: "nas:in", transfer: "symlink" }, /No symlink can lead to a remote/],
  [{ rclone: "nas,pass=hunter22:in" }, /^(?!.*hunter22).*secrets stay there/s],
])("the source %j is a mistake", ([written, expected]) => expect(sourceOf(written)).rejects.toThrow(expected));

test("init writes remote sources, but takes a folder that exists for one", async () => {
  const sandbox = createSandbox({ tree: { "c:d": null } });
  const sources = ["dropbox:Camera Uploads", "ann@nas:/b", "c:d"].flatMap((source) => ["--source", source]);
  expect((await sandbox.run("init", ...sources, "--target", "lib")).stderr).toBe("");
  const settings = await loadSettings({ file: sandbox.configFile });
  expect(settings.sources.map(({ path }) => path)).toEqual([
    "/rclone:dropbox/Camera Uploads",
    "/sftp:ann@nas:/b",
    sandbox.path("c:d"),
  ]);
});

test("a copy reads dates from the start of each file, and downloads no byte twice", async (context) => {
  const photo = async (taken, size) => Buffer.concat([await picture({ taken }), randomBytes(size)]).subarray(0, size);
  const files = {
    "a.jpg": await photo("2019:04:12 10:15:00", SIZE),
    "b.jpg": await photo("2021:07:01 12:00:00", SIZE + 1),
    "left out.txt": "left out",
  };
  const rules = byLayout("{{taken.year}}/{{name}}");
  const sandbox = await withRemoteSource(context, "webdav", "copy", files, { rules });
  const { proxy, remote } = sandbox;
  sandbox.change({ exclude: "*.txt" });
  await sandbox.plan();
  const planning = downloadedBy(proxy.take());
  expect(planning).toBeLessThan(0.2 * SIZE);

  // What the plan has kept is damaged in one block, which is fetched again.
  const downloads = sandbox.path(".refinery/refinery.config.yaml/downloads");
  const [first] = fs.readdirSync(downloads);
  fs.writeFileSync(`${downloads}/${first}`, "damage", { flag: "r+" });
  await sandbox.apply();
  expect(planning + downloadedBy(proxy.take())).toBe(2 * SIZE + 1 + KEPT_BLOCK);
  expect(fs.existsSync(downloads)).toBe(false);
  expect(fs.readFileSync(sandbox.path("lib/2019/a.jpg")).equals(files["a.jpg"])).toBe(true);
  expect(fs.readFileSync(sandbox.path("lib/2021/b.jpg")).equals(files["b.jpg"])).toBe(true);
  await sandbox.assertSettled();
  expect(downloadedBy(proxy.take())).toBe(0);

  const explain = async (name) => (await sandbox.json("explain", `dav:${remote.name}/${name}`)).status;
  expect(await explain("a.jpg")).toBe(`It was brought in, and is now ${sandbox.path("lib/2019/a.jpg")}.`);
  expect(await explain("left out.txt")).toMatch(/exclude/);
  const { stdout } = await sandbox.attempt("verify", "--source", "cloud", "--json");
  expect(JSON.parse(stdout)).toMatchObject({ safe: false, covered: 2, uncovered: [{ why: "excluded" }] });
});

test("an export is read in place, and downloaded once", async (context) => {
  const image = Buffer.concat([await picture(), randomBytes(SIZE)]);
  const zip = await zipOf(under(PHOTOS, { "Trip/p.jpg": image, "Trip/p.jpg.json": sidecar("p.jpg", "2019-04-12Z") }));
  const [files, rules] = [{ "takeout-20260101T000000Z-001.zip": zip }, byLayout("{{taken.year}}/{{name}}")];
  const sandbox = await withRemoteSource(context, "webdav", "copy", files, { rules });
  sandbox.change({ rclone: `dav:${sandbox.remote.name}/takeout-*.zip`, type: "takeout" });
  await sandbox.apply();
  expect(fs.readFileSync(sandbox.path("lib/2019/p.jpg")).equals(image)).toBe(true);
  expect(downloadedBy(sandbox.proxy.take())).toBe(zip.length);
});

test("a move takes files and units off a server, also over a cut, and an undo puts them back", async (context) => {
  const files = { "sub/large": "x".repeat(SIZE), "code/.git/HEAD": "ref", "code/main.c": "int main;" };
  const sandbox = await withRemoteSource(context, "sftp", "move", files);
  const { remote, wire } = sandbox;
  const before = snapshot(remote.folder, { folderTimes: false });
  await sandbox.plan({ out: sandbox.planFile });
  process.env.REFINERY_REMOTE_PATIENCE = "0";
  wire.cutAfter(SIZE / 2);
  await expect(apply(sandbox.planFile)).rejects.toThrow(/Lost the connection/);
  wire.mend();
  const start = wire.bytes;
  expect((await apply(sandbox.planFile)).problems).toEqual([]);
  // The server's hash proves the copy.
  expect(wire.bytes - start).toBeLessThan(1.5 * SIZE);
  expect([sandbox.readTree("lib"), remote.readTree()]).toEqual([files, {}]);
  await sandbox.undo();
  expect([sandbox.readTree(), snapshot(remote.folder, { folderTimes: false })]).toEqual([{}, before]);
});

test("odd names come back with an undo, and what rclone cannot fetch is named and stays", async (context) => {
  const odd = { "a\tb/‛c␊.txt": "file", "code/.git/HEAD": "ref", "code/d\te/‛f": "in a unit" };
  const staying = { "caf\udce9": "Latin-1", "linked/.git/HEAD": "other" };
  const sandbox = await withRemoteSource(context, "sftp", "move", { ...odd, ...staying });
  const { remote } = sandbox;
  remote.write({ "linked/sub/link": { link: "nowhere" } });
  const before = remote.readTree();
  const { stderr } = await sandbox.attempt("apply", "--yes");
  expect(stderr).toMatch(/caf. is a link, .* and is left as it is/);
  expect(stderr).toMatch(/Did not move .*linked\/sub\/link is a link/);
  expect(sandbox.readTree("lib")).toEqual(odd);
  expect(remote.readTree()).toEqual({ ...staying, "linked/sub/link": before["linked/sub/link"] });
  const { uncovered } = JSON.parse((await sandbox.attempt("verify", "--source", "cloud", "--json")).stdout);
  expect(uncovered.map(({ path }) => path.split("/").at(-1))).toEqual(["caf\ufffd", "HEAD", "link"]);
  await sandbox.undo();
  expect([sandbox.readTree(), remote.readTree()]).toEqual([{}, before]);
});

test("a source that the server links to the library is no second copy", async (context) => {
  const sandbox = await withRemoteSource(context, "sftp", "copy", { "a.txt": "alpha" });
  await sandbox.apply();
  fs.rmSync(sandbox.remote.folder, { recursive: true });
  fs.symlinkSync(sandbox.path("lib"), sandbox.remote.folder);
  expect((await sandbox.attempt("undo", "--yes")).stderr).toMatch(/last copy/);
  expect(sandbox.readTree("lib")).toEqual({ "a.txt": "alpha" });

  sandbox.change({ name: "other" });
  const { uncovered } = JSON.parse((await sandbox.attempt("verify", "--source", "other", "--json")).stdout);
  expect(uncovered.at(-1).why).toMatch(/lib\/a\.txt, may be this very file/);
});

test("without hashes, a move keeps an original whose download was garbled", async (context) => {
  const sandbox = await withRemoteSource(context, "webdav", "move", { "a.txt": "alpha" });
  const plan = await sandbox.plan();
  sandbox.proxy.disturb({ at: /^GET .*a\.txt/, how: "garble", times: 1 });
  expect((await apply(plan)).problems[0].message).toMatch(/a\.txt is still there, as well as/);
  expect(sandbox.remote.readTree()).toEqual({ "a.txt": "alpha" });
});

test("a purge names a manifest that is refused, and keeps the trash", async (context) => {
  const files = { "a.txt": "same", "b.txt": "same" };
  const sandbox = await withRemoteSource(context, "webdav", "move", files, { duplicates: { exact: "trash" } });
  await sandbox.apply();
  sandbox.proxy.disturb({ at: /^GET .*manifest/, how: 403 });
  await expect(sandbox.purge()).rejects.toMatchObject({ path: expect.stringMatching(/^\/rclone:dav.*manifest/) });
  expect(Object.values(sandbox.remote.readTree(() => false))).toContain("same");
});

test("a source that throttles is waited for, and one that is down may be optional", async (context) => {
  const sandbox = await withRemoteSource(context, "webdav", "copy", { "a.txt": "alpha" });
  sandbox.proxy.disturb({ at: /^PROPFIND/, how: 429, times: 2 }, { at: /^GET/, how: 429, times: 3 });
  await sandbox.apply();
  expect(sandbox.readTree("lib")).toEqual({ "a.txt": "alpha" });

  process.env.REFINERY_REMOTE_PATIENCE = "0";
  sandbox.proxy.disturb({ at: /./, how: "cut before" });
  await expect(sandbox.plan()).rejects.toThrow(/Cannot reach dav|Lost the connection to dav/);
  expect(await sandbox.verify()).toEqual({ intact: 1, findings: [] });
  sandbox.change({ optional: true });
  expect((await sandbox.attempt("plan")).stderr).toMatch(/The optional source dav:.* is away/);
});
