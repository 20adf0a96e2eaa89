import { expect, test } from "vitest";
import { recordsIn } from "../../support/records.js";
import { byLayout, createRemoteSandbox, KINDS } from "./setup.js";

test.for(KINDS)("a library over %s carries its records", async (kind, context) => {
  const tree = { "inbox/x/a.txt": "a", "inbox/y/b.txt": "b" };
  const sandbox = await createRemoteSandbox(context, kind, { tree, id: "abc", rules: byLayout("{{name}}") });
  await sandbox.apply();
  sandbox.remove(".refinery");
  sandbox.change({ rules: byLayout("{{path}}") });
  await sandbox.apply();
  expect(sandbox.remote.readTree()).toEqual({ "x/a.txt": "a", "y/b.txt": "b" });
  await sandbox.undo();
  expect(recordsIn(sandbox.remote.folder).map(({ path }) => path)).toEqual(["a.txt", "b.txt"]);

  sandbox.remove(".refinery");
  sandbox.change({ id: undefined });
  sandbox.remote.write({ "mine/c.txt": "c" });
  await sandbox.run("adopt", "--yes");
  expect(await sandbox.verify()).toEqual({ intact: 3, findings: [] });
});
