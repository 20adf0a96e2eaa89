import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { afterAll, beforeEach, describe, expect, test } from "vitest";
import { needProgram } from "../../support/needs.js";
import { createSandbox, removeTree, scratchFolder, startCommand } from "../../support/sandbox.js";
import { jpeg, scene, studio } from "../../support/scenes.js";

const folder = fs.mkdtempSync(join(tmpdir(), "refinery-test-"));
afterAll(() => removeTree(folder));
const { encode, footage } = studio(folder);

let original, other;
beforeEach(async (context) => {
  needProgram(context, "ffmpeg", "ffprobe");
  original ??= await footage(1);
  other ??= await footage(2);
}, 120_000);

const FORMATS = {
  mkv: "-c:v copy",
  m4v: "-vf scale=240:-2",
  mov: "-r 15",
  avi: "-c:v mpeg4 -q:v 6 -r 30",
  wmv: "-c:v wmv2 -q:v 5",
  flv: "-c:v flv1 -q:v 5",
  webm: "-c:v libvpx -deadline realtime -cpu-used 8 -b:v 400k",
  mpg: "-c:v mpeg1video -q:v 5",
  mpeg: "-c:v mpeg2video -q:v 5",
  "3gp": "-c:v h263 -s 352x288 -q:v 5",
};
let inEachFormat;
async function converted() {
  inEachFormat ??= {};
  for (const [extension, flags] of Object.entries(FORMATS))
    inEachFormat[`video.${extension}`] ??= await encode(original, extension, flags);
  return inEachFormat;
}

async function sandboxWith(files, options = {}) {
  const tree = {};
  for (const [name, bytes] of Object.entries(files)) tree[`in/${name}`] = await bytes;
  return createSandbox({ tree, ...options });
}

async function groupsIn(files, duplicates = {}) {
  const sandbox = await sandboxWith(files, { config: { sources: ["in"], duplicates } });
  return (await sandbox.json("dupes", "--similar")).groups.map(({ files }) =>
    files.map((path) => basename(path)).sort(),
  );
}

const VIDEOS = { sources: [{ path: "in", transfer: "move" }], target: "out", use: ["videos"] };
const withSound = (video, sound, flags = "-c:v copy") => encode([video, sound], "mp4", `${flags} -shortest`);
const TUNE = "aevalsrc=sin(2*PI*440*t)*(1+sin(7*t))/2:s=16000";
const OTHER_TUNE = "aevalsrc=sin(2*PI*440*t)*(1+sin(4*t*t))/2:s=16000";

describe("the same footage is found", () => {
  test("in each container and codec, at other sizes and frame rates", async () => {
    const files = { "original.mp4": original, ...(await converted()) };
    expect(await groupsIn({ ...files, "other.mp4": other })).toEqual([Object.keys(files).sort()]);
  });

  test("under names that ffmpeg would take for something else", async () => {
    const names = ["-i.mp4", "file:a.mp4", "100%d.mp4", "caf\udce9.mp4"];
    const files = names.map((name, at) => [name, encode(original, "mp4", `-c copy -metadata title=${at}`)]);
    expect(await groupsIn(Object.fromEntries(files))).toEqual([names.sort()]);
  });

  test("with as much cut off as durationTolerance allows", async () => {
    const files = {
      "whole.mp4": original,
      "late.mp4": encode(original, "mp4", "-ss 0.9 -crf 24"),
      "short.mp4": encode(original, "mp4", "-t 2.3 -crf 28"),
    };
    expect(await groupsIn(files)).toEqual([["late.mp4", "whole.mp4"]]);
    expect(await groupsIn(files, { durationTolerance: "2s" })).toEqual([["late.mp4", "short.mp4", "whole.mp4"]]);
  });

  test("inside black bars, which win nothing", async () => {
    const files = {
      "a.mp4": encode(original, "mp4", "-vf pad=320:320:0:70 -crf 16"),
      "b.mp4": encode(original, "mp4", "-vf scale=160:90,pad=640:90:240:0"),
      "plain.mp4": original,
    };
    const { groups } = await (await sandboxWith(files)).json("dupes", "--similar", "in");
    expect(groups.map(({ keeper, reasons }) => [basename(keeper), ...Object.values(reasons)])).toEqual([
      ["plain.mp4", "no black bars", expect.stringMatching(/^320×180 over 1\d\d×90 inside black bars$/)],
    ]);
  });
});

describe("different footage is kept apart", () => {
  const overlaid = (base, top, when) => encode([base, top], "mp4", `-filter_complex overlay=enable='${when}'`);

  test("a replaced scene, a shared opening, a logo and a version in grey", async () => {
    const files = {
      "original.mp4": original,
      "scene.mp4": overlaid(original, other, "between(t,1.6,2.2)"),
      "episode.mp4": overlaid(original, other, "gt(t,3.3)"),
      "logo.mp4": encode(original, "mp4", "-vf drawbox=280:10:24:14:white:fill"),
      "grey.mp4": encode(original, "mp4", "-vf hue=s=0"),
    };
    expect(await groupsIn(files)).toEqual([]);
  });

  test("black frames", async () => {
    const black = await encode("color=black:s=320x180:d=4", "mp4");
    const files = {
      "black.mp4": black,
      "also black.avi": encode(black, "avi"),
      "one.mp4": overlaid(black, original, "gt(t,3)"),
      "two.mp4": overlaid(black, other, "gt(t,3)"),
    };
    expect(await groupsIn(files)).toEqual([]);
  });

  test("the same pictures with other sound", async () => {
    const song = await withSound(original, TUNE);
    const files = {
      "song.mp4": song,
      "song.mkv": encode(song, "mkv", "-c:v copy -c:a libopus"),
      "dubbed.mp4": withSound(original, OTHER_TUNE),
    };
    expect(await groupsIn(files)).toEqual([["song.mkv", "song.mp4"]]);
  });
});

test("the videos preset quarantines, keeps the best copy under the most readable name, and sorts", async () => {
  const files = {
    "9f2c4e7a1b8d3f60.mp4": original,
    "Summer at the lake.avi": encode(original, "avi", "-c:v mpeg4 -q:v 4 -s 160x90"),
    "Summer at the lake.srt": "1\n00:00:01,000 --> 00:00:02,000\nHello\n",
    "other.mp4": other,
    "half.mp4": other.subarray(0, other.length >> 1),
  };
  const sandbox = await sandboxWith(files);
  await sandbox.run("init", "--preset", "videos", "--source", "in", "--target", "out");
  const before = sandbox.snapshot({ folderTimes: false });
  expect((await sandbox.run("apply", "--yes")).stdout).toContain("(320×180 over 160×90)");
  expect(Object.keys(sandbox.readTree("out"))).toEqual([
    "_Quarantine/half.mp4",
    "low/Summer at the lake.mp4",
    "low/Summer at the lake.srt",
    "low/other.mp4",
  ]);
  expect(fs.readFileSync(sandbox.path("out/low/Summer at the lake.mp4")).equals(original)).toBe(true);
  expect(await sandbox.operations()).toEqual([]);
  await sandbox.run("undo", "--yes");
  expect(sandbox.snapshot({ folderTimes: false })).toEqual(before);
});

test("the only copy with sound is kept beside a sharper silent one", async () => {
  const files = { "silent.mp4": original, "sound.mp4": withSound(original, TUNE, "-vf scale=160:90") };
  const { stdout, stderr } = await (await sandboxWith(files, { config: VIDEOS })).run("plan");
  expect(stdout).toContain("2 to move, 0 to trash");
  expect(stderr).toContain("but is kept too, as it has sound");
});

describe("broken", () => {
  const config = { sources: ["in"], target: "out", rules: [{ when: { broken: true }, action: "quarantine" }] };

  test("is a video that is cut short or does not decode, in each container", async () => {
    const files = { "video.mp4": original, ...(await converted()) };
    const halves = Object.entries(files).map(([name, bytes]) => [
      `half ${name}`,
      // Inside a packet, as a stream that ends between two packets is a whole, shorter one.
      bytes.subarray(0, Math.floor((bytes.length * 0.6) / 2048) * 2048 + 1001),
    ]);
    const zeroed = Buffer.from(original).fill(0, original.indexOf("mdat") + 4);
    const broken = { ...Object.fromEntries(halves), "empty.mp4": "", "words.mkv": "no video", "zeroed.mp4": zeroed };
    const whole = {
      ...files,
      "sound only.mp4": encode(`${TUNE}:d=1`, "mp4"),
      "one frame.mp4": encode(original, "mp4", "-frames:v 1"),
    };
    const operations = await (await sandboxWith({ ...whole, ...broken }, { config })).operations();
    expect(operations.map(({ to }) => basename(to)).sort()).toEqual(Object.keys(broken).sort());
  });

  test("is not a video in a codec without a decoder", async () => {
    const unknown = Buffer.from(
      (await converted())["video.avi"].toString("latin1").replaceAll("FMP4", "QQQQ"),
      "latin1",
    );
    const { stdout, stderr } = await (await sandboxWith({ "rare.avi": unknown }, { config })).run("plan");
    expect(stdout).not.toContain("_Quarantine");
    expect(stderr).toMatch(/There is no decoder for .*rare\.avi/);
  });

  test("is found once a fuller ffmpeg has its decoder", async () => {
    const program = join(scratchFolder(), "ffprobe");
    const install = (script) => fs.writeFileSync(program, `#!/bin/sh\n${script}\n`, { mode: 0o755 });
    const zeroed = Buffer.from(original).fill(0, original.indexOf("mdat") + 4);
    const sandbox = await sandboxWith({ "zeroed.mp4": zeroed }, { config, env: { FFPROBE_PATH: program } });
    install('[ "$1" = -version ] && exit 0\necho "Unsupported codec" >&2\nexit 1');
    expect((await sandbox.run("plan")).stderr).toMatch(/There is no decoder for .*zeroed\.mp4/);
    install('exec ffprobe "$@"');
    expect((await sandbox.run("plan")).stdout).toContain("_Quarantine");
  });

  test.for(["FFMPEG_PATH", "FFPROBE_PATH"])(
    "is not a video on which %s hangs, and the process is ended",
    async (variable) => {
      const program = join(scratchFolder(), "hangs");
      fs.writeFileSync(program, `#!/bin/sh\n[ "$1" = -version ] && exit 0\necho $$ > "$0.pid"\nexec sleep 600\n`, {
        mode: 0o755,
      });
      const sandbox = await sandboxWith(
        { "slow.mp4": original },
        { config: { ...config, ffmpegTimeout: "4s" }, env: { [variable]: program } },
      );
      const { code, stdout, stderr } = await sandbox.attempt("plan");
      expect({ code, stdout }).toEqual({ code: 1, stdout: expect.not.stringContaining("_Quarantine") });
      expect(stderr).toMatch(/slow\.mp4: ff\w+ gave no answer for 4 s/);
      const status = `/proc/${fs.readFileSync(`${program}.pid`, "utf8").trim()}/status`;
      await expect.poll(() => !fs.existsSync(status) || fs.readFileSync(status, "utf8").includes("zombie")).toBe(true);
    },
  );
});

test("a long video with no rival is only seeked in", async () => {
  const spy = join(scratchFolder(), "spy");
  const real = execFileSync("sh", ["-c", "command -v ffmpeg"], { encoding: "utf8" }).trim();
  fs.writeFileSync(spy, `#!/bin/sh\necho "$@" >> "$0.calls"\nexec ${real} "$@"\n`, { mode: 0o755 });
  const film = encode("testsrc=s=64x36:r=1:d=7200", "mp4", "-g 10");
  await (
    await sandboxWith({ "film.mp4": film, "clip.mp4": original }, { env: { FFMPEG_PATH: spy } })
  ).run("dupes", "--similar", "in");
  const calls = fs
    .readFileSync(`${spy}.calls`, "utf8")
    .split("\n")
    .filter((call) => call.includes("film.mp4"));
  expect(calls).toEqual(Array(3).fill(expect.stringMatching(/-ss \d{4}.* -i .* -frames:v 12 /)));
});

test("without ffmpeg, a config that needs it stops before the scan, and pictures are still compared", async () => {
  const picture = await scene(3);
  const sandbox = await sandboxWith({ "a.png": picture, "b.jpg": jpeg(picture) }, { config: VIDEOS });
  const run = (...args) => startCommand(args, { cwd: sandbox.root, env: { PATH: scratchFolder() } }).result;
  const refused = await run("plan");
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining("apt install ffmpeg") });
  expect(refused.stderr).not.toContain("Scanning");

  expect(await run("dupes", "--similar", "--no-cache", "in")).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("2 similar files"),
  });
  sandbox.write({ "in/clip.mp4": original });
  expect(await run("dupes", "--similar", "--no-cache", "in")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("apt install ffmpeg"),
  });
});
