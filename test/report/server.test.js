import fs from "node:fs";
import { request } from "node:http";
import sharp from "sharp";
import { expect, onTestFinished, test } from "vitest";
import { loadSettings } from "../../dist/config/load.js";
import { Progress } from "../../dist/model/progress.js";
import { ReviewServer } from "../../dist/report/server/server.js";
import { readPlanFile } from "../../dist/store/plan-file.js";
import { acquireLock } from "../../dist/volumes/local/locks.js";
import { clip, picture } from "../support/media.js";
import { needProgram, needShared } from "../support/needs.js";
import { follow } from "../support/running.js";
import { contents, createSandbox } from "../support/sandbox.js";
import { jpeg, scene } from "../support/scenes.js";
import { until } from "../support/servers.js";
import { PHOTOS, zipOf } from "../support/takeout.js";
import { startReview } from "./setup.js";

const CONFIG = { sources: [{ path: "in", transfer: "move" }], target: "out", rules: [{ layout: "{{name}}" }] };

/** Talks to the server at `home`. A path is sent as it is written, and one with a body is posted. */
function clientOf(home) {
  const { port, pathname } = new URL(home);
  const ask = (path, { body, headers, method = body ? "POST" : "GET" } = {}) =>
    new Promise((resolve, reject) => {
      const all = { ...(body && { "Content-Type": "application/json" }), ...headers };
      const options = {
        host: "127.0.0.1",
        port,
        method,
        headers: all,
        path: path.startsWith("/") ? path : pathname + path,
      };
      request(options, async (response) => {
        const bytes = Buffer.concat(await response.toArray());
        resolve({ status: response.statusCode, headers: response.headers, bytes, json: () => JSON.parse(bytes) });
      })
        .on("error", reject)
        .end(body && JSON.stringify(body));
    });
  const update = async () => (await ask("update")).json();
  const idOf = async (name) => {
    const { columns, values, rows } = (await update()).part;
    const cell = (row, column) => values[row[columns.indexOf(column)]];
    return cell(
      rows.find((row) => cell(row, "name") === name),
      "id",
    );
  };
  const outcome = async () => {
    let status;
    await until(async () => !(status = (await ask("status")).json()).job);
    return status.outcome;
  };
  const apply = async () => ask("apply", { body: { plan: (await update()).plan } });
  return { port, pathname, ask, update, idOf, outcome, apply };
}

async function serve(sandbox, saved) {
  const options = {
    port: 0,
    loadSettings: async () => loadSettings({ file: sandbox.configFile }),
    saved,
    onEnded() {},
  };
  const server = await ReviewServer.start(options, { progress: new Progress({}) });
  onTestFinished(() => server.close());
  return clientOf(server.address);
}

test("a request without the secret, or with a foreign Host or Origin, gets nothing and changes nothing", async () => {
  const sandbox = createSandbox({ tree: { "in/private.txt": "private" }, config: CONFIG });
  const [{ ask, port, pathname, idOf, update }, other] = [await serve(sandbox), await serve(sandbox)];
  const id = await idOf("private.txt");
  const bodies = { apply: { plan: (await update()).plan }, choose: { ids: [id], choice: "leave" }, undo: { run: 1 } };
  for (const name of [
    "",
    "report.js",
    "status",
    "update",
    "trash",
    "runs",
    `files/${id}/original`,
    ...Object.keys(bodies),
  ]) {
    const body = bodies[name];
    const refused = await Promise.all([
      ...["/", other.pathname, `${pathname.slice(0, -2)}/`, `/-${pathname.slice(1)}`].map((start) =>
        ask(start + name, { body }),
      ),
      ...[`other.invalid:${port}`, `localhost.other.invalid:${port}`, "127.0.0.1"].map((Host) =>
        ask(name, { body, headers: { Host } }),
      ),
      ...["http://other.invalid", "null", `http://127.0.0.1:${other.port}`].map((Origin) =>
        ask(name, { body, headers: { Origin } }),
      ),
    ]);
    expect(
      refused.map(({ status }) => status),
      name,
    ).toEqual(Array(10).fill(403));
    expect(refused.map(({ bytes }) => bytes).join()).not.toMatch(new RegExp(`private|${pathname}`));
  }
  expect((await ask("apply")).status).toBe(405);
  expect((await ask("apply", { body: bodies.apply, headers: { "Content-Type": "text/plain" } })).status).toBe(415);
  for (const body of [{ ids: [sandbox.path("in/private.txt")], choice: "leave" }, { ids: [id], choice: "purge" }, [1]])
    expect((await ask("choose", { body })).status).toBe(400);
  expect((await ask("choose", { body: { ids: [id], choice: "to", value: "../outside/" } })).status).toBe(422);
  expect([sandbox.readTree("in"), fs.existsSync(sandbox.path("refinery.answers.jsonl"))]).toEqual([
    { "private.txt": "private" },
    false,
  ]);
  const own = await ask("", { headers: { Host: `localhost:${port}`, Origin: `http://localhost:${port}` } });
  expect([own.status, own.headers["content-security-policy"]]).toEqual([
    200,
    expect.stringContaining("frame-ancestors 'none'"),
  ]);
});

test("only this config's files are served: not by path, through a link, or because a plan file names one", async () => {
  const tree = {
    "in/a.txt": "public",
    "in/b.txt": "public too",
    "in/c.txt": "c",
    "secret.txt": "secret",
    "other.txt": "s",
  };
  const sandbox = createSandbox({ tree, config: CONFIG });
  fs.symlinkSync(sandbox.path("secret.txt"), sandbox.path("in/link.txt"));
  await sandbox.run("plan", "--out", "saved.plan");
  fs.writeFileSync(sandbox.planFile, fs.readFileSync(sandbox.planFile, "utf8").replace('/in/c.txt"', '/other.txt"'));
  const { ask, idOf, update } = await serve(sandbox, readPlanFile(sandbox.planFile));
  const original = `files/${await idOf("b.txt")}/original`;
  expect(String((await ask(original)).bytes)).toBe("public too");
  const part = await ask(original, { headers: { Range: "bytes=7-" } });
  expect([part.status, String(part.bytes)]).toEqual([206, "too"]);
  sandbox.remove("in/a.txt");
  fs.symlinkSync(sandbox.path("secret.txt"), sandbox.path("in/a.txt"));
  const served = [];
  for (const id of (await update()).order) {
    const { status, bytes } = await ask(`files/${id}/original`);
    if (status === 200) served.push(String(bytes));
  }
  expect(served).toEqual(["public too"]);
  for (const path of [
    "../secret.txt",
    "%2e%2e/secret.txt",
    "in/b.txt",
    `files/${sandbox.path("secret.txt")}/original`,
    "files/999999/original",
  ])
    expect((await ask(path)).status, path).toBe(404);
});

test("a user's HTML or SVG is a download or a plain picture, and never a page", async () => {
  const html = "<!doctype html><html><script>window.hacked = 1</script></html>";
  const svg = '<svg xmlns="http://www.w3.org/2000/svg" width="40" height="30"><script>window.hacked = 1</script></svg>';
  const tree = {
    "in/a.html": html,
    "in/b.svg": svg,
    "in/c.jpg": `${html} `,
    "in/d.png": `${svg} `,
    "in/e.mp4": `${html}  `,
  };
  const { ask, idOf } = await serve(createSandbox({ tree, config: CONFIG }));
  for (const name of Object.keys(tree)) {
    for (const form of ["original", "picture", "thumbnail"]) {
      const { headers } = await ask(`files/${await idOf(name.slice(3))}/${form}`);
      expect(headers["content-type"] ?? "", name).not.toMatch(/html|xml|svg/);
      expect(headers).toMatchObject({
        "x-content-type-options": "nosniff",
        "content-security-policy": expect.stringMatching(/^sandbox;/),
      });
    }
  }
  const id = await idOf("b.svg");
  expect((await ask(`files/${id}/original`)).headers["content-disposition"]).toMatch(/^attachment/);
  expect(await sharp((await ask(`files/${id}/picture`)).bytes).metadata()).toMatchObject({ format: "jpeg", width: 40 });
});

test("a picture in an archive is shown and decided on, and one that does not decode becomes broken", async () => {
  const photo = await picture({ format: "tiff" });
  const noisy = await sharp({
    create: {
      width: 300,
      height: 300,
      channels: 3,
      background: "gray",
      noise: { type: "gaussian", mean: 128, sigma: 30 },
    },
  })
    .jpeg()
    .toBuffer();
  const tree = {
    "takeout-1.zip": await zipOf({
      [`${PHOTOS}/Trip/a.tif`]: photo,
      [`${PHOTOS}/Trip/half.jpg`]: noisy.subarray(0, 5000),
    }),
  };
  const config = { ...CONFIG, sources: [{ path: "takeout-1.zip", type: "takeout" }] };
  const { ask, idOf, update } = await serve(createSandbox({ tree, config }));
  const id = await idOf("a.tif");
  expect((await ask(`files/${id}/original`)).bytes).toEqual(photo);
  expect((await sharp((await ask(`files/${id}/picture`)).bytes).metadata()).width).toBe(48);
  expect((await ask(`files/${await idOf("half.jpg")}/thumbnail`)).status).toBe(204);
  await ask("choose", { body: { ids: [id], choice: "leave" } });
  await expect
    .poll(() => update().then(({ totals, part }) => [totals.toAdd, part.values]))
    .toEqual([1, expect.arrayContaining(["undated broken", "it ends early"])]);
});

test("a video whose headers are whole, and of which no frame decodes, becomes broken", async (context) => {
  needProgram(context, "ffmpeg");
  const whole = clip("film.mp4", {}, "-movflags +faststart");
  const tree = { "in/cut.mp4": Buffer.from(whole).fill(0xff, whole.indexOf("mdat") + 4), "in/whole.mp4": whole };
  const { ask, idOf, update } = await serve(createSandbox({ tree, config: CONFIG }));
  const concerns = async () => (await update()).part.values.filter((value) => /^undated/.test(value));
  const thumbnail = async (name) => (await ask(`files/${await idOf(name)}/thumbnail`)).status;
  expect(await concerns()).toEqual(["undated"]);
  expect([await thumbnail("cut.mp4"), await thumbnail("whole.mp4")]).toEqual([204, 200]);
  await expect.poll(concerns).toEqual(["undated broken", "undated"]);
});

test("a HEIC is shown with all its pixels, and a RAW by the largest preview in it", async (context) => {
  const heic = fs.readFileSync(needShared(context, "samples/metadata/exif-samples/IMG_5195.HEIC"));
  const previews = await Promise.all([600, 1600].map(async (width) => jpeg(await scene(1), { width })));
  const tree = { "in/a.heic": heic, "in/b.nef": Buffer.concat([await picture({ format: "tiff" }), ...previews]) };
  const { ask, idOf } = await serve(createSandbox({ tree, config: CONFIG }));
  const sizeOf = async (bytes) => (await sharp(bytes).metadata()).autoOrient;
  const shown = async (name) => sizeOf((await ask(`files/${await idOf(name)}/picture`)).bytes);
  expect([await shown("a.heic"), await shown("b.nef")]).toEqual([await sizeOf(heic), { width: 1600, height: 1200 }]);
});

test("an apply is refused for a plan that is no longer shown, and while another run holds the lock", async () => {
  const sandbox = createSandbox({ tree: { "in/a.txt": "a", "in/b.txt": "b" }, config: CONFIG });
  const { ask, update, outcome, apply } = await serve(sandbox);
  const { plan } = await update();
  await sandbox.run("decide", "in/a.txt", "--leave");
  await ask("apply", { body: { plan } });
  expect((await outcome()).title).toContain("The plan has changed");
  const claim = { command: "purge", config: sandbox.configFile, paths: [sandbox.path("out")], timeoutSeconds: 0 };
  const release = await acquireLock(claim, new Progress({}));
  await apply();
  expect(await outcome()).toMatchObject({ tone: "problem", title: expect.stringContaining("purge") });
  release();
  expect(sandbox.readTree("in")).toEqual({ "a.txt": "a", "b.txt": "b" });
  await sandbox.run("apply", "--yes");
  await expect
    .poll(async () => (await ask("status")).json())
    .toMatchObject({
      canApply: false,
      standing: { text: expect.stringContaining("Run 1 has") },
    });
});

test("it listens on loopback only, prints its address first, opens it, and ends at Ctrl-C", async () => {
  const opener = { content: '#!/bin/sh\nprintf %s "$1" >opened\n', mode: 0o755 };
  const sandbox = createSandbox({ tree: { "in/a.txt": "a", opener }, config: CONFIG, env: { BROWSER: "./opener" } });
  const server = follow(sandbox.start("review"));
  await until(() => fs.existsSync(sandbox.path("opened")) && fs.statSync(sandbox.path("opened")).size > 0);
  const home = fs.readFileSync(sandbox.path("opened"), "utf8");
  expect(home).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/[\w-]{32}\/$/);
  const { port } = new URL(home);
  const hex = Number(port).toString(16).toUpperCase().padStart(4, "0");
  const listening = fs.readFileSync("/proc/net/tcp", "utf8").matchAll(new RegExp(`(\\w+):${hex} 0+:0000 0A`, "g"));
  expect(Array.from(listening, ([, address]) => address)).toEqual(["0100007F"]);
  expect(await sandbox.attempt("review", "--port", port)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("another program has it"),
  });
  server.child.kill("SIGINT");
  const { code, stdout } = await server.result;
  expect([code, stdout.split("\n")[0]]).toEqual([0, home]);
});

test.each(["SIGINT", "SIGKILL"])(
  "%s in the middle of a run loses nothing, and the next review does the rest",
  async (signal) => {
    const tree = Object.fromEntries(Array.from({ length: 20 }, (_, n) => [`in/${n}.txt`, `text ${n}`]));
    const env = {
      SIGNAL_AT: `${signal} linkSync 10`,
      NODE_OPTIONS: `--import=${new URL("../support/signal-at.js", import.meta.url)}`,
    };
    const sandbox = createSandbox({ tree, config: CONFIG, env });
    const before = sandbox.readTree("in");
    const digests = [...contents(sandbox.path("in"))];
    const server = await startReview(sandbox);
    // The server can be gone before its answer has arrived.
    await clientOf(server.home)
      .apply()
      .catch(() => undefined);
    await server.result;
    expect([...contents(sandbox.root)]).toEqual(expect.arrayContaining(digests));

    const { ask, apply, outcome } = await serve(sandbox);
    expect((await ask("runs")).json().map(({ id }) => id)).toEqual([1]);
    // Tidying up after a crash changes the plan, which must then be looked over again.
    for (let round = 0; round < 2; round++) await apply().then(outcome);
    expect([sandbox.readTree("out"), sandbox.readTree("in")]).toEqual([before, {}]);
  },
);
