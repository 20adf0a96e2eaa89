// REFINERY_CUT_ROUNDS=100 gives each kind of remote that many rounds.
import assert from "node:assert/strict";
import fs from "node:fs";
import { describe, test } from "vitest";
import { apply } from "../../../dist/index.js";
import { seededRandom } from "../../support/random.js";
import { contents } from "../../support/sandbox.js";
import { createRemoteSandbox, KINDS } from "./setup.js";

const ROUNDS = Number(process.env.REFINERY_CUT_ROUNDS ?? 6);
const UNIT = { "code/.git/HEAD": "ref", "code/main.c": "int main;" };
const FILES = Object.fromEntries(
  Array.from({ length: 9 }, (_, n) => [`d${n % 2}/f${n}.txt`, `file ${n} `.repeat(n * 60)]),
);
const PLACED = { ...FILES, ...UNIT, "taken.txt": "newcomer" };
const FOREIGN = { "taken.txt": "was there first" };
const everything = (name) => /^\.refinery-(id|records)$/.test(name);

// rclone would repeat each refused WebDAV call for seconds.
process.env.RCLONE_LOW_LEVEL_RETRIES = "1";

async function prepare(context, kind) {
  const tree = Object.entries({ ...PLACED, "d1/f1 copy.txt": FILES["d1/f1.txt"] }).map(([path, text]) => [
    `inbox/${path}`,
    text,
  ]);
  const settings = { tree: Object.fromEntries(tree), conflicts: "overwrite", duplicates: { exact: "trash" } };
  const sandbox = await createRemoteSandbox(context, kind, settings);
  const { remote, root, wire } = sandbox;
  remote.write(FOREIGN);
  const held = () => new Set([...contents(root), ...contents(remote.folder)]);
  const [before, content] = [sandbox.snapshot(), held()];
  await sandbox.plan({ out: sandbox.planFile });
  return {
    ...sandbox,
    async bytesOf(work) {
      const start = wire.bytes;
      await work();
      return wire.bytes - start;
    },
    applySaved: async () => assert.deepEqual((await apply(sandbox.planFile)).problems, []),
    assertNothingLost: () =>
      assert.deepEqual(
        [...content].filter((digest) => !held().has(digest)),
        [],
      ),
    assertMoved() {
      assert.deepEqual(remote.readTree(), PLACED);
      assert.deepEqual(sandbox.readTree(), { inbox: null });
    },
    assertAsBefore() {
      assert.deepEqual(sandbox.snapshot(), before);
      assert.deepEqual(remote.readTree(everything), FOREIGN);
    },
  };
}

/** Cuts the wire for good after `bytes`, and mends it once `work` has ended. Says whether that was stopped. */
async function isStoppedByCut(run, bytes, work) {
  process.env.REFINERY_REMOTE_PATIENCE = "0";
  run.wire.cutAfter(bytes);
  const error = await work().then(
    () => undefined,
    (thrown) => thrown,
  );
  if (error) assert.match(error.message, /Lost the connection to|Cannot reach/);
  run.assertNothingLost();
  run.wire.mend();
  process.env.REFINERY_REMOTE_PATIENCE = "120";
  return error !== undefined;
}

const ROUND_KINDS = {
  async "a short drop is waited out"(run, share, traffic) {
    run.wire.cutAfter(share * traffic.apply, 150);
    await run.applySaved();
    run.assertMoved();
  },
  async "a lost connection is resumed"(run, share, traffic) {
    if (await isStoppedByCut(run, share * traffic.apply, run.applySaved)) await run.applySaved();
    run.assertMoved();
    await run.assertSettled();
  },
  async "a lost connection is undone"(run, share, traffic) {
    await isStoppedByCut(run, share * traffic.apply, run.applySaved);
    await run.undo();
    run.assertAsBefore();
  },
  async "an undo that lost its connection is resumed"(run, share, traffic) {
    await run.applySaved();
    if (await isStoppedByCut(run, share * traffic.undo, run.undo)) await run.undo();
    run.assertAsBefore();
  },
  async "the connection is lost again during recovery"(run, share, traffic) {
    for (const part of [share, share / 4]) await isStoppedByCut(run, part * traffic.apply, run.applySaved);
    await run.applySaved();
    run.assertMoved();
  },
  async "the command is killed with the cut"(run, share, traffic) {
    const { child, result } = run.start("apply", run.planFile);
    run.wire.onCut = () => child.kill("SIGKILL");
    run.wire.cutAfter(share * traffic.apply);
    await result;
    run.assertNothingLost();
    run.wire.mend();
    await run.applySaved();
    run.assertMoved();
    await run.undo();
    run.assertAsBefore();
  },
};

describe.for(KINDS)("a move over %s", (kind) => {
  let traffic;
  async function measureTraffic(context) {
    const run = await prepare(context, kind);
    return { apply: await run.bytesOf(run.applySaved), undo: await run.bytesOf(run.undo) };
  }

  const names = Object.keys(ROUND_KINDS);
  const rounds = Array.from({ length: ROUNDS }, (_, round) => [round, names[round % names.length]]);
  test.for(rounds)("round %i: %s", async ([round, name], context) => {
    traffic ??= await measureTraffic(context);
    const run = await prepare(context, kind);
    const cuts = run.wire.cuts;
    const share = seededRandom(`${kind} ${round}`)();
    await ROUND_KINDS[name](run, share, traffic);
    // Logins make the traffic vary, so a run can end just before a late cut.
    assert.ok(run.wire.cuts > cuts || share > 0.5, "the wire was cut");
  });
});

test("bytes that change on the way are found out, and the source stays", async (context) => {
  const tree = { "inbox/small.txt": "precious", "inbox/other.txt": "unharmed" };
  const sandbox = await createRemoteSandbox(context, "webdav", { tree });
  sandbox.wire.replace("precious", "prec1ous");
  const { problems } = await apply(await sandbox.plan());
  assert.match(problems[0].message, /small\.txt: the copy does not read back as it was written/);
  assert.deepEqual(sandbox.remote.readTree(), { "other.txt": "unharmed" });
  assert.deepEqual(sandbox.readTree(), { "inbox/small.txt": "precious" });
});

test("an upload that is altered on the server before its source goes keeps the source", async (context) => {
  const tree = { "inbox/a.txt": "precious" };
  const sandbox = await createRemoteSandbox(context, "sftp", { tree });
  const onEvent = ({ type, phase }) => {
    if (type !== "progress" || phase !== "Applying") return;
    for (const name of fs.readdirSync(sandbox.remote.folder))
      if (name.startsWith(".refinery-new-")) sandbox.remote.write({ [name]: "cut" });
  };
  assert.equal((await apply(await sandbox.plan(), { onEvent })).problems.length, 1);
  assert.deepEqual(sandbox.readTree(), tree);
});

test("a large file is checked by the server's hash, and not fetched again", async (context) => {
  const size = 1_000_000;
  const sandbox = await createRemoteSandbox(context, "sftp", { tree: { "inbox/large": "x".repeat(size) } });
  const start = sandbox.wire.bytes;
  await sandbox.apply();
  assert.equal(fs.statSync(sandbox.remote.path("large")).size, size);
  assert.ok(sandbox.wire.bytes - start < 1.5 * size);
});
