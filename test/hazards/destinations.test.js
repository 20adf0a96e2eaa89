import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { createServer } from "node:net";
import { describe, expect, onTestFinished, test } from "vitest";
import { localDisk } from "../../dist/volumes/local/disk.js";
import { intercepted } from "../faults/disks.js";
import { createStagedSandbox, deduping, sorting } from "../support/stages.js";

const inPlace = (rules) => ({ sources: [{ path: "in", transfer: "move" }], target: "in", rules });

/** Applies, and checks that the next plan is empty and that undo is exact. Gives the tree in between. */
async function roundTrip(tree, config) {
  const sandbox = createStagedSandbox({ tree, config });
  const before = sandbox.snapshot();
  await sandbox.save();
  expect(await sandbox.tryApply()).toBe("");
  expect(await sandbox.plan()).toEqual([]);
  const applied = sandbox.readTree();
  await sandbox.undo();
  expect(sandbox.snapshot()).toEqual(before);
  return applied;
}

describe("destinations", () => {
  test("two files bound for one name both survive, in whatever order they were made", async () => {
    const files = [
      ["in/a/p.jpg", "X"],
      ["in/b/p.jpg", "Y"],
    ];
    for (const order of [files, files.toReversed()]) {
      const applied = await roundTrip(Object.fromEntries(order), sorting("move"));
      expect(applied).toEqual({ in: null, "out/p.jpg": "X", "out/p_2.jpg": "Y" });
    }
  });

  const COMERS = { "a file": "Y", "an empty file": "", "a dangling symlink": { link: "nowhere" }, "a folder": null };
  const MOVERS = { file: { "in/f": "X" }, symlink: { "in/f": { link: "X" } }, unit: { "in/f/.git/HEAD": "X" } };
  describe.each(Object.keys(COMERS))("%s that takes the name", (comer) => {
    test.each(["move", "copy", "hardlink", "symlink"])("after the plan is not replaced by a %s", async (transfer) => {
      const sandbox = createStagedSandbox({ tree: { "in/f": "X" }, config: sorting(transfer) });
      await sandbox.save();
      sandbox.write({ "out/f": COMERS[comer] });
      expect(await sandbox.tryApply()).toMatch(/problem: .* that name is taken/);
      expect(sandbox.readTree()).toEqual({ "in/f": "X", "out/f": COMERS[comer] });
    });

    test.each(Object.keys(MOVERS))("in the last instant is not replaced by a %s", async (mover) => {
      const sandbox = createStagedSandbox({ tree: MOVERS[mover], config: sorting("move") });
      await sandbox.save();
      const disk = intercepted(localDisk, ({ name, paths }, proceed) => {
        const isClaim = name !== "stat" && paths.at(-1) === sandbox.path("out/f") && !localDisk.stat(paths.at(-1));
        if (isClaim) sandbox.write({ "out/f": COMERS[comer] });
        return proceed();
      });
      expect(await sandbox.tryApply({ disk })).toMatch(/problem: .* that name is taken/);
      expect(sandbox.readTree()).toEqual({ ...MOVERS[mover], "out/f": COMERS[comer] });
    });
  });

  test("a folder of the target that has become a symlink leads no file out of it", async () => {
    const sandbox = createStagedSandbox({ tree: { "in/f": "X", away: null }, config: sorting("move", "x/{{name}}") });
    await sandbox.save();
    sandbox.write({ "out/x": { link: "../away" } });
    expect(await sandbox.tryApply()).toMatch(/out\/x is a symlink, not a folder/);
    expect(sandbox.readTree()).toMatchObject({ "in/f": "X", away: null });
  });

  test.each(["copy", "move"])("a target inside a %s source is not read as input", async (transfer) => {
    const config = sorting(transfer, "{{path}}", { target: "in/sorted", duplicates: { exact: "trash" } });
    expect(await roundTrip({ "in/p.jpg": "X" }, config)).toMatchObject({ "in/sorted/p.jpg": "X" });
  });

  test.each(["lib", "lib/2020"])("a file that is in place in the source %s is left alone", async (path) => {
    const config = deduping([path], "trash", { target: "lib", rules: [{ layout: "2020/{{name}}" }] });
    expect(await roundTrip({ "lib/2020/p.jpg": "X" }, config)).toEqual({ "lib/2020/p.jpg": "X" });
  });

  test.each([
    ["swap", "ab ba", { "in/a": "b", "in/b": "a", "in/c": "c" }],
    ["cycle", "ab bc ca", { "in/a": "c", "in/b": "a", "in/c": "b" }],
    ["chain", "ab bc cd", { "in/b": "a", "in/c": "b", "in/d": "c" }],
  ])("renames that form a %s", async (_what, pairs, expected) => {
    const rules = pairs.split(" ").map(([from, to]) => ({ when: { name: from }, layout: to }));
    expect(await roundTrip({ "in/a": "a", "in/b": "b", "in/c": "c" }, inPlace(rules))).toEqual(expected);
  });

  test.each(["AC/DC", "..", "../..", "/etc", ".", " ", ".refinery-trash"])(
    "the tag %j stays one name",
    async (artist) => {
      const frame = Buffer.concat([
        Buffer.from("TPE1"),
        Buffer.of(0, 0, 0, artist.length + 1, 0, 0, 3),
        Buffer.from(artist),
      ]);
      const sound = Buffer.concat([Buffer.of(0xff, 0xfb, 0x90, 0), Buffer.alloc(413)]);
      const song = Buffer.concat([Buffer.from("ID3"), Buffer.of(4, 0, 0, 0, 0, 0, frame.length), frame, sound, sound]);
      const rules = [{ layout: "{{audio.artist}}/{{name}}" }, { layout: "untagged/{{name}}" }];
      const paths = Object.keys(await roundTrip({ "in/s.mp3": song }, sorting("move", "", { rules })));
      expect(paths).toEqual(["in", expect.stringMatching(/^out\/[^/]+\/s\.mp3$/)]);
      expect(paths[1].includes("untagged")).toBe(artist === " ");
    },
  );

  test("a layout that adds to the name does so once", async () => {
    const tree = { "in/p.jpg": { content: "X", mtime: 1.6e12 } };
    const applied = await roundTrip(tree, inPlace([{ layout: "{{modified.year}}-{{name}}" }]));
    expect(Object.keys(applied)).toEqual(["in/2020-p.jpg"]);
  });
});

describe("names", () => {
  const ODD = {
    "in composed and decomposed form": ["\u00e9", "e\u0301"],
    "that are not UTF-8": ["caf\udce9", "caf\udce8", "caf\ufffd", "d\udcff/f"],
    "with newlines, quotes and shell words": ["a\nb", "a", "-rf", "$(touch x)", "`x`;", "'\"\\", "\r", "{{name}}", " "],
  };
  describe.each(["copy", "move"])("survive a %s", (transfer) => {
    test.each(Object.keys(ODD))("%s", async (kind) => {
      const treeIn = (root) => Object.fromEntries(ODD[kind].map((name, index) => [`${root}/${name}`, `${index}`]));
      const left = transfer === "move" ? { in: null } : treeIn("in");
      expect(await roundTrip(treeIn("in"), sorting(transfer, "{{path}}"))).toEqual({ ...left, ...treeIn("out") });
    });
  });

  test("with a newline, or not in UTF-8, go through the trash and a purge", async () => {
    const tree = { "in/a\nb": "X", "in/c": "X", "in/a": "Y", "in/caf\udce9": "X", "in/caf\udce8": "Z" };
    const sandbox = createStagedSandbox({ tree, config: deduping(["in"], "trash", { keep: ["shortest-name"] }) });
    await sandbox.apply();
    expect(await sandbox.tryPurge()).toBe("");
    expect([sandbox.readTree("in"), sandbox.trashOf("in")]).toEqual([{ a: "Y", c: "X", "caf\udce8": "Z" }, {}]);
    await sandbox.undo();
    expect(sandbox.readTree()).toEqual(tree);
  });

  test.each(["copy", "move"])("at the length limit stay distinct and whole in a %s", async (transfer) => {
    const name = (last) => `${"\u20ac".repeat(83)}x${last}.jpg`;
    const tree = { [`in/${name(1)}`]: "1", [`in/${name(2)}`]: "2", [`in/again/${name(1)}`]: "3" };
    const applied = await roundTrip(tree, sorting(transfer, "long-{{name}}"));
    const placed = Object.entries(applied).filter(([path]) => path.startsWith("out/"));
    expect(placed.map(([, content]) => content).sort()).toEqual(["1", "2", "3"]);
    for (const [path] of placed) expect(path).toMatch(/^out\/long-\u20ac{70,}[\w~]+\.jpg$/);
  });
});

test("FIFOs, sockets and devices are named and left, and never opened", async () => {
  const tree = { "in/f": "X", "in/empty": "", "in/z": { link: "/dev/zero" } };
  const sandbox = createStagedSandbox({ tree, config: sorting("move", "{{kind}}/{{name}}") });
  execFileSync("mkfifo", [sandbox.path("in/pipe")]);
  const server = createServer();
  onTestFinished(() => server.close());
  await new Promise((resolve) => server.listen(sandbox.path("in/socket"), resolve));
  const said = await sandbox.tryPlan();
  expect(said).toContain("in/pipe");
  expect(said).toContain("in/socket");

  sandbox.remove("in/empty");
  execFileSync("mkfifo", [sandbox.path("in/empty")]);
  expect(await sandbox.tryApply()).toMatch(/^problem: Did not move in\/empty .* has changed since the plan was made.$/);
  expect(sandbox.readTree("in")).toEqual({ empty: "special", pipe: "special", socket: "special" });
});

test.each(["copy", "hardlink", "symlink"])("a %s leaves its source's bytes and time as they were", async (transfer) => {
  const name = "IMG_20190412_101500.jpg";
  const config = sorting(transfer, "{{name}}", transfer === "copy" ? { setModified: "taken" } : {});
  const sandbox = createStagedSandbox({ tree: { [`in/${name}`]: { content: "X", mtime: 1e12 } }, config });
  const before = sandbox.snapshot();
  await sandbox.apply();
  expect(sandbox.snapshot()).toMatchObject(before);
  expect(fs.readFileSync(sandbox.path(`out/${name}`), "utf8")).toBe("X");
});
