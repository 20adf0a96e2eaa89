import assert from "node:assert/strict";
import fs from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { acquireLock } from "../../dist/volumes/local/locks.js";
import { SHARE_WITH_NONE } from "../../dist/volumes/local/windows/held-files.js";
import { innerPath } from "../../dist/model/system-paths.js";
import { attempt, configure, folderNamedBy, json, namesIn, planned, run, scratch, write } from "./support.js";

const moving = (path, target) => ({
  sources: [{ path, transfer: "move" }],
  target,
  rules: [{ name: "all", layout: "{{path}}" }],
});

describe("on Windows", { skip: process.platform !== "win32" && "needs Windows" }, () => {
  test("a path is taken with either slash, in any letter case, and past 260 characters", async (context) => {
    const top = scratch(context);
    const root = join(top, ...Array(3).fill("long".repeat(25)));
    write(root, { "Inbox/a.txt": "a" });
    const source = join(root, "Inbox").toLowerCase().replaceAll("\\", "/");
    configure(root, moving(source, `\\\\?\\${join(root, "Lib")}\\`));
    const config = ["--config", join(root, "refinery.config.yaml").toUpperCase()];
    await run(top, "apply", "--yes", ...config);
    const { config: spelled } = await json(top, "validate", ...config);
    assert.equal(spelled, join(root, "refinery.config.yaml"));
    const { operations } = await json(top, "history", "1", "--config", spelled);
    assert.deepEqual(
      operations.map(({ from, to }) => [from, to]),
      [[join(root, "Inbox", "a.txt"), join(root, "Lib", "a.txt")]],
    );
  });

  test("a config and a plan that PowerShell has saved are read", async (context) => {
    const root = scratch(context);
    const save = (name, text) =>
      fs.writeFileSync(join(root, name), `\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le");
    write(root, { "in/Köln 東京.txt": "a" });
    save(
      "refinery.config.yaml",
      "version: 1\nsources: [.\\in\\]\ntarget: lib\nrules: [{ name: all, layout: '{{name}}' }]\n",
    );
    const { stdout } = await run(root, "plan", "--json");
    // Only ASCII is the same in every code page.
    assert.match(stdout, /^[ -~\n]+$/);
    save("a.plan", stdout);
    save("edited.plan", stdout.replace(/lib\\\\K/, "lib\\\\..\\\\K"));
    assert.match((await attempt(root, "apply", "edited.plan")).stderr, /is not a plain absolute path/);
    await run(root, "apply", ".\\a.plan");
    assert.deepEqual(namesIn(join(root, "lib")), ["Köln 東京.txt"]);
  });

  test("a drive that is not there, and a backslash in double quotes, are named as such", async (context) => {
    const root = scratch(context);
    write(root, { "in/a.txt": "a" });
    configure(root, moving("in", "Q:\\Library"));
    assert.match((await attempt(root, "plan")).stderr, /The drive or share of Q:\\Library is not there/);
    configure(root, moving("in", "C:\temp"));
    assert.match((await attempt(root, "plan")).stderr, /single quotes/);
  });

  for (const [how, flags, variable] of [
    ["holds for itself", fs.constants.O_RDONLY | SHARE_WITH_NONE, "TEMP"],
    ["writes to, on its way to another drive,", fs.constants.O_RDWR, "REFINERY_OTHER_DRIVE"],
  ]) {
    test(`a file that a program ${how} is left as in use`, async (context) => {
      const other = folderNamedBy(context, variable);
      if (other === undefined) return;
      const [root, to] = [scratch(context), scratch(context, other)];
      write(root, { "in/held.txt": "held", "in/free.txt": "free" });
      configure(root, moving("in", to));
      await run(root, "plan", "--out", "a.plan");
      const descriptor = fs.openSync(join(root, "in", "held.txt"), flags);
      const { code, stderr } = await attempt(root, "apply", "a.plan").finally(() => fs.closeSync(descriptor));
      assert.match(stderr, /held\.txt: it is in use/);
      assert.deepEqual([code, namesIn(join(root, "in")), namesIn(to)], [1, ["held.txt"], ["free.txt"]]);
    });
  }

  test("a folder that another process has locked is left alone", async (context) => {
    const root = scratch(context);
    write(root, { "in/a.txt": "a" });
    configure(root, moving("in", "lib"));
    const request = { paths: [innerPath(join(root, "in"))], command: "apply", config: "other", timeoutSeconds: 0 };
    const release = await acquireLock(request, {});
    assert.match((await attempt(root, "apply", "--yes").finally(release)).stderr, /\\in is locked by/);
  });

  test("a file in the cloud is counted, and stays there", async (context) => {
    const cloud = folderNamedBy(context, "REFINERY_CLOUD_FOLDER");
    if (cloud === undefined) return;
    const root = scratch(context);
    configure(root, moving(cloud, "lib"));
    assert.match((await run(root, "plan")).stderr, /1 file .* only in the cloud.*\n.*Always keep on this device/);
    assert.deepEqual(await planned(root), []);
  });
});
