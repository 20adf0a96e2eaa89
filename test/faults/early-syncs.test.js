// Large copies are synced while others are still being written. The fault loops' files are too small for that.
import fs from "node:fs";
import { expect, test } from "vitest";
import { applyFile } from "../../dist/engine/apply.js";
import { Progress } from "../../dist/model/progress.js";
import { createSandbox, scratchFolder, writeTree } from "../support/sandbox.js";
import { intercepted, systemError, withVolumes } from "./disks.js";

test("a copy whose early sync fails is discarded, and its original stays", async () => {
  const large = (letter) => Buffer.alloc(33 * 1024 * 1024, letter);
  const sandbox = createSandbox({
    tree: { "in/a": large("a"), "in/b": large("b"), "in/c": "small", lib: null },
    config: { sources: [{ path: "in", transfer: "move" }], target: "lib", rules: [{ layout: "{{name}}" }] },
  });
  await sandbox.run("plan", "--out", sandbox.planFile);
  const copies = [];
  let copiesAtFailure;
  const disk = intercepted(withVolumes(sandbox.root, { lib: ["device"] }), ({ name, paths: [path] }, proceed) => {
    if (name === "create" && /\.refinery-new-\w+-/.test(path)) copies.push(path);
    if (name !== "flush" || copiesAtFailure !== undefined || !copies.includes(path)) return proceed();
    copiesAtFailure = copies.length;
    throw systemError("EIO");
  });
  const progress = new Progress({});
  await applyFile(sandbox.planFile, { progress, disk });

  expect(copiesAtFailure).toBeLessThan(3);
  expect(progress.problems).toHaveLength(1);
  const names = (folder) =>
    fs.readdirSync(sandbox.path(folder)).filter((name) => !/^\.refinery-(id|records)$/.test(name));
  expect(names("in")).toHaveLength(1);
  expect([...names("in"), ...names("lib")].sort()).toEqual(["a", "b", "c"]);
});

test("once the sync of a whole volume has failed, no later one is trusted", async () => {
  const programs = scratchFolder();
  const script = `#!/bin/sh\necho called >>"${programs}/calls"\n[ "$(wc -l <"${programs}/calls")" -gt 1 ]\n`;
  writeTree(programs, { sync: { content: script, mode: 0o755 } });
  const sandbox = createSandbox({
    tree: Object.fromEntries(Array.from({ length: 150 }, (_, number) => [`in/${number}/file`, `${number}`])),
    config: { sources: [{ path: "in" }], target: "lib", rules: [{ layout: "{{path}}" }] },
    env: { PATH: `${programs}:${process.env.PATH}` },
  });
  await sandbox.run("apply", "--yes");
  expect(fs.readFileSync(`${programs}/calls`, "utf8")).toBe("called\n");
  expect(sandbox.readTree("lib")).toEqual(sandbox.readTree("in"));
});
