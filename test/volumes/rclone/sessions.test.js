import assert from "node:assert/strict";
import fs from "node:fs";
import { afterEach, test, vi } from "vitest";
import { createRemoteSandbox } from "./setup.js";

const FILES = Object.fromEntries(Array.from({ length: 20 }, (_, n) => [`f${n}.txt`, `file ${n}`]));
const tree = Object.fromEntries(Object.entries(FILES).map(([name, text]) => [`inbox/${name}`, text]));

afterEach(() => vi.unstubAllEnvs());

test("a remote that one call of the library loses does not stop another call", async (context) => {
  const sound = await createRemoteSandbox(context, "webdav", { tree });
  const lost = await createRemoteSandbox(context, "sftp", { tree });
  vi.stubEnv("REFINERY_REMOTE_PATIENCE", "0");
  lost.wire.cutAfter(0);

  await Promise.all([sound.apply(), assert.rejects(lost.plan(), /Cannot reach|Lost the connection/)]);

  assert.deepEqual(sound.remote.readTree(), FILES);
});

test("a call of the library leaves no scratch folder behind", async (context) => {
  const sandbox = await createRemoteSandbox(context, "webdav", { tree });
  const temporary = sandbox.path("temporary");
  fs.mkdirSync(temporary);
  vi.stubEnv("TMPDIR", temporary);
  const seen = new Set();

  await sandbox.plan({ onEvent: () => fs.readdirSync(temporary).forEach((name) => seen.add(name)) });

  assert.match([...seen].join(), /refinery-remote-/);
  await vi.waitFor(() => assert.deepEqual(fs.readdirSync(temporary), []), { timeout: 30_000 });
});
