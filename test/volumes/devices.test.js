import { execFileSync, spawnSync } from "node:child_process";
import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { localDisk } from "../../dist/volumes/local/disk.js";
import { intercepted } from "../faults/disks.js";
import { need } from "../support/needs.js";
import { CLI, readTree, snapshot } from "../support/sandbox.js";
import { createStagedSandbox, deduping, sorting } from "../support/stages.js";
import { fillDisk, folderOn, mount, mountDisk } from "../support/volumes.js";

const MIB = 1024 * 1024;
const large = (letter) => letter.repeat(MIB);

describe("a move to another device", () => {
  const tree = {
    "in/f": { content: "X", mtime: "2009-05-06T07:08:09.123Z", mode: 0o600 },
    "in/old": { content: "from before 1970", mtime: "1955-11-05T06:00:00Z", mode: 0o444 },
    "in/link": { link: "f", mtime: 1e12 },
    "in/r/.git/HEAD": { content: "ref", mtime: 1e12, mode: 0o755 },
  };
  const TAGGED = ["f", "r", "r/.git/HEAD"];
  const extrasOf = (root) =>
    TAGGED.map((name) => [localDisk.readAttributes(`${root}/${name}`), fs.statSync(`${root}/${name}`).uid]);

  function tagged(target) {
    const sandbox = createStagedSandbox({ tree, config: sorting("move", "{{name}}", { target }) });
    for (const name of TAGGED) {
      execFileSync("setfattr", ["-n", "user.tag", "-v", "0x00ff726564", sandbox.path(`in/${name}`)]);
      fs.chownSync(sandbox.path(`in/${name}`), 1234, 1234);
    }
    return { sandbox, before: [snapshot(sandbox.path("in")), extrasOf(sandbox.path("in"))] };
  }

  test("carries times, modes, owners and extended attributes there and back", async (context) => {
    const target = folderOn(context, "xfs");
    const { sandbox, before } = tagged(target);
    expect(before[1][0]).toEqual([{ "user.tag": btoa("\0\xffred") }, 1234]);
    await sandbox.save();
    expect(await sandbox.tryApply()).toBe("");
    expect([snapshot(target), extrasOf(target)]).toEqual(before);
    expect([sandbox.readTree(), await sandbox.plan()]).toEqual([{ in: null }, []]);
    await sandbox.undo();
    expect([snapshot(sandbox.path("in")), extrasOf(sandbox.path("in"))]).toEqual(before);
  });

  test("reports what the volume cannot hold, and undo gives it back", async (context) => {
    const { sandbox } = tagged(folderOn(context, "exfat"));
    sandbox.remove("in/link");
    const before = [snapshot(sandbox.path("in")), extrasOf(sandbox.path("in"))];
    await sandbox.save();
    const said = await sandbox.tryApply();
    for (const what of ["extended attributes of 3", "permissions of", "owner of 3"])
      expect(said).toContain(`warning: The volume could not hold the ${what}`);
    expect(sandbox.readTree()).toEqual({ in: null });
    await sandbox.undo();
    expect([snapshot(sandbox.path("in")), extrasOf(sandbox.path("in"))]).toEqual(before);
  });

  test("that meets a limit on file size halfway leaves no stub, and its source whole", async (context) => {
    const target = folderOn(context, "tmpfs");
    const files = { "in/large": large("L").repeat(8), "in/small": "s" };
    const sandbox = createStagedSandbox({ tree: files, config: sorting("move", "{{name}}", { target }) });
    await sandbox.save();
    const command = [`--fsize=${4 * MIB}`, process.execPath, CLI, "apply", sandbox.planFile];
    const { status, stderr } = spawnSync("prlimit", command, { encoding: "utf8" });
    expect([status, stderr]).toEqual([1, expect.stringContaining("too large for the volume")]);
    expect([sandbox.readTree(), readTree(target)]).toEqual([{ "in/large": files["in/large"] }, { small: "s" }]);
  });
});

test("a duplicate on another device is not replaced by a hard link, nor by any other", async (context) => {
  const far = folderOn(context, "tmpfs");
  fs.writeFileSync(`${far}/g`, "X");
  const sandbox = createStagedSandbox({ tree: { "in/f": "X" }, config: deduping(["in", far], "hardlink") });
  const before = snapshot(far);
  expect(await sandbox.tryPlan()).toMatch(/(problem|error): .*link/);
  await sandbox.tryApply();
  expect(snapshot(far)).toEqual(before);
});

test("a duplicate comes back if its link cannot be made after all", async (context) => {
  const sandbox = createStagedSandbox({ tree: { "a/f": "X", "b/g": "X" }, config: deduping(["a", "b"], "hardlink") });
  const before = sandbox.snapshot({ folderTimes: false });
  await sandbox.save();
  mount(context, sandbox.path("a"), "--bind", sandbox.path("a"));
  const header = (text) => text.replace(/("path":"[^"]*\/a".*?"mount":)"[^"]*"/, `$1"${sandbox.path("a")}"`);
  fs.writeFileSync(sandbox.planFile, header(fs.readFileSync(sandbox.planFile, "utf8")));
  expect(await sandbox.tryApply()).toMatch(/problem: Did not hardlink .*EXDEV/);
  expect([sandbox.snapshot({ folderTimes: false }), sandbox.trashOf("b")]).toEqual([before, {}]);
});

test("a read-only source is copied from, and a move from it changes nothing", async (context) => {
  const sandbox = createStagedSandbox({ tree: { "card/f": "X", "card/g": "X" }, config: sorting("copy") });
  mount(context, sandbox.path("in"), "--bind", "-o", "ro", sandbox.path("card"));
  const before = sandbox.readTree();
  await sandbox.apply();
  expect(sandbox.readTree("out")).toEqual({ f: "X" });
  await sandbox.undo();

  sandbox.configure(sorting("move", "{{name}}", { duplicates: { exact: "trash" } }));
  await sandbox.save();
  expect(await sandbox.tryApply()).toMatch(/problem: Did not move in\/f .*read-only/);
  await sandbox.undo();
  expect(sandbox.readTree()).toEqual(before);
});

describe("a disk that is full", () => {
  const tree = { "in/a": large("a"), "in/b": large("b"), "in/c": large("c") };

  test("stops the plan, and the apply of an earlier one, before anything changes", async (context) => {
    const sandbox = createStagedSandbox({ tree, config: sorting("move") });
    mountDisk(context, sandbox.path("out"), "4m");
    await sandbox.save();
    fillDisk(sandbox.path("out"), 2 * MIB);
    for (const stage of ["tryApply", "tryPlan"])
      expect(await sandbox[stage]()).toMatch(/^error: .*too little free space/);
    expect(fs.readdirSync(sandbox.path("out"))).toEqual([".refinery-filler"]);
  });

  test.for(["tryApply", "tryUndo"])("midway leaves no stub, and %s goes on from there", async (next, context) => {
    const sandbox = createStagedSandbox({ tree, config: sorting("move") });
    mountDisk(context, sandbox.path("out"), "4m");
    await sandbox.save();
    let makeRoom;
    const disk = intercepted(localDisk, ({ name, paths }, proceed) => {
      if (name === "open" && paths[0].endsWith("in/b")) makeRoom ??= fillDisk(sandbox.path("out"), MIB / 2);
      return proceed();
    });
    expect(await sandbox.tryApply({ disk })).toMatch(/error: Run 1 had to stop: A disk is full/);
    makeRoom();
    expect(sandbox.readTree()).toEqual({ "out/a": large("a"), "in/b": large("b"), "in/c": large("c") });
    expect(await sandbox[next]()).not.toMatch(/problem|error/);
    expect(Object.keys(sandbox.readTree(next === "tryApply" ? "out" : "in"))).toEqual(["a", "b", "c"]);
  });

  test.for([0, 16_384, 300_000])(
    "under a new state, with %i bytes free, lets no step run unjournaled",
    async (free, context) => {
      const many = Object.fromEntries(Array.from({ length: 1500 }, (_, number) => [`in/${number}`, `${number}`]));
      const sandbox = createStagedSandbox({
        tree: many,
        config: sorting("move", "{{name}}", { state: ".refinery/disk/state" }),
      });
      await sandbox.save();
      mountDisk(context, sandbox.path(".refinery/disk"), "8m");
      const makeRoom = fillDisk(sandbox.path(".refinery/disk"), free);
      const { code, stderr } = await sandbox.attempt("apply", "saved.plan");
      expect([code, stderr]).toEqual([1, expect.stringMatching(/journal.*full/)]);
      expect(stderr).not.toMatch(/^\s+at /m);
      makeRoom();
      await sandbox.tryUndo();
      expect(sandbox.readTree()).toEqual(many);
    },
  );

  test.for(["undo", "purge"])("and holds both files and state still allows %s", async (command, context) => {
    const sandbox = createStagedSandbox();
    mountDisk(context, sandbox.root, "12m");
    const twins = { ...tree, "in/a copy": large("a") };
    sandbox.write(twins);
    sandbox.configure(sorting("move", "{{name}}", { duplicates: { exact: "trash" } }));
    await sandbox.apply();
    fillDisk(sandbox.path(".refinery"));
    await sandbox.run(command, "--yes");
    expect(sandbox.trashOf("in")).toEqual({});
    expect(Object.keys(sandbox.readTree(command === "undo" ? "in" : "out"))).toHaveLength(command === "undo" ? 4 : 3);
  });

  test("lets a plan be shown", async (context) => {
    const sandbox = createStagedSandbox({ tree, config: sorting("move") });
    mountDisk(context, sandbox.path(".refinery"), "1m");
    fillDisk(sandbox.path(".refinery"));
    expect((await sandbox.attempt("plan", "--detailed-exitcode")).code).toBe(2);
  });
});

describe("a disk that has been unmounted", () => {
  /** Puts `folder` on a disk that can be unplugged, which leaves an empty folder, and plugged in again. */
  function removable(context, sandbox, folder) {
    const disk = folderOn(context, "tmpfs");
    const plugIn = () => mount(context, sandbox.path(folder), "--bind", disk);
    return { plugIn, unplug: plugIn() };
  }

  test.for(["m", "m/lib"])(
    "stops plan, apply and undo for the target %s, and the catalog is kept",
    async (target, context) => {
      const sandbox = createStagedSandbox({ tree: { "in/f": "X" }, config: sorting("move", "{{name}}", { target }) });
      const { plugIn, unplug } = removable(context, sandbox, "m");
      await sandbox.save();
      unplug();
      expect(await sandbox.tryApply()).toMatch(/^error: .* is no longer on the volume mounted at m/);
      const unplugAgain = plugIn();
      await sandbox.apply();
      sandbox.write({ "in/g": "Y" });
      await sandbox.save();
      unplugAgain();
      for (const stage of ["tryApply", "tryUndo", "tryPlan"])
        expect(await sandbox[stage]()).toMatch(/^error: .*unplugged/);
      expect(fs.readdirSync(sandbox.path("m"))).toEqual([]);

      plugIn();
      sandbox.configure(sorting("move", "new/{{name}}", { target }));
      expect(await sandbox.plan()).toContain(`move ${target}/f ${target}/new/f`);
    },
  );

  test("gets no file back from an undo, and takes none from the target", async (context) => {
    const sandbox = createStagedSandbox({ config: sorting("move") });
    const { plugIn, unplug } = removable(context, sandbox, "in");
    sandbox.write({ "in/f": "X" });
    await sandbox.apply();
    unplug();
    expect(await sandbox.tryUndo()).toMatch(/^error: in is no longer on the volume/);
    expect([await sandbox.plan(), sandbox.readTree()]).toEqual([[], { in: null, "out/f": "X" }]);
    plugIn();
    await sandbox.undo();
    expect(sandbox.readTree()).toEqual({ "in/f": "X" });
  });
});

describe("a user without privileges", () => {
  function runPlain(context, sandbox, ...args) {
    need(context, process.getuid() === 0, "root, to give files to other users");
    const command = ["--bounding-set=-all", "--inh-caps=-all", process.execPath, CLI, ...args];
    return spawnSync("setpriv", command, { cwd: sandbox.root, encoding: "utf8" });
  }

  test("moves another owner's file and a read-only checkout, and is told what cannot be read or moved", (context) => {
    const tree = {
      ...{ "in/theirs": "T", "in/r/.git/HEAD": { content: "ref", mode: 0o444 } },
      ...{ "in/secret": { content: "secret", mode: 0 }, "in/closed/f": "C", "in/fixed/stuck": "S" },
    };
    const sandbox = createStagedSandbox({ tree, config: sorting("move") });
    need(context, process.getuid() === 0, "root, to give files to other users");
    for (const name of ["theirs", "fixed"]) fs.chownSync(sandbox.path(`in/${name}`), 1234, 1234);
    for (const [name, mode] of Object.entries({ "r/.git": 0o555, closed: 0, fixed: 0o555 }))
      fs.chmodSync(sandbox.path(`in/${name}`), mode);
    const before = sandbox.snapshot();
    const { status, stderr } = runPlain(context, sandbox, "apply", "--yes");
    expect(status).toBe(1);
    for (const name of ["secret", "closed", "fixed/stuck"])
      expect(stderr).toMatch(new RegExp(`in/${name}.*permission denied`));
    expect(sandbox.readTree("out")).toEqual({ theirs: "T", "r/.git/HEAD": "ref" });
    expect(runPlain(context, sandbox, "verify", "--source", "in").stdout.match(/# unreadable/g)).toHaveLength(1);
    expect(runPlain(context, sandbox, "undo", "--yes").status).toBe(0);
    expect(sandbox.snapshot()).toEqual(before);
  });

  test("who cannot make a trash has nothing deleted", (context) => {
    const tree = { "in/sub/f": "X", "in/sub/g": "X" };
    const sandbox = createStagedSandbox({ tree, config: deduping(["in"]) });
    fs.chmodSync(sandbox.path("in"), 0o555);
    const { status, stderr } = runPlain(context, sandbox, "apply", "--yes");
    expect([status, stderr]).toEqual([1, expect.stringMatching(/Did not trash .*permission denied/)]);
    expect(sandbox.readTree()).toEqual(tree);
  });
});
