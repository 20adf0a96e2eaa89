import { expect, onTestFinished, test, vi } from "vitest";
import { loadSettings } from "../../dist/config/load.js";
import { fileHistory } from "../../dist/engine/file-history.js";
import { Progress } from "../../dist/model/progress.js";
import { Journal } from "../../dist/store/journal.js";
import { createLibrarySandbox } from "../support/library.js";

const NAMES = ["plain.txt", 'a "quoted" one.txt', "back\\slash.txt", "Grüße\t😀.txt"];

test("a file's history is the same once the cache knows what each batch is about, and takes fewer batches", async () => {
  const config = (folder) => ({ sources: ["in"], target: "out", rules: [{ layout: `${folder}/{{stem}}` }] });
  const sandbox = createLibrarySandbox({ tree: { in: null }, config: config("first") });
  for (const name of NAMES) {
    sandbox.write({ [`in/below/${name}`]: name });
    await sandbox.apply();
  }
  sandbox.configure(config("second"));
  await sandbox.apply();

  const { storedBatches } = Journal.prototype;
  const unpacked = new Set();
  const spy = vi.spyOn(Journal.prototype, "storedBatches").mockImplementation(function* (run, order) {
    const watched = (read) => () => (unpacked.add(run.id), read());
    for (const stored of storedBatches.call(this, run, order))
      yield { ...stored, json: watched(stored.json), parse: watched(stored.parse) };
  });
  onTestFinished(() => spy.mockRestore());
  const runsOf = async (name) => {
    const settings = loadSettings({ file: sandbox.configFile });
    const history = await fileHistory(settings, { progress: new Progress({}) }, sandbox.path(`in/below/${name}`));
    return history.operations.map(({ run, op }) => `${run} ${op}`);
  };

  expect(await runsOf(NAMES[0])).toEqual(["1 copy", "5 move"]);
  expect(unpacked.size).toBe(5);
  for (const [index, name] of NAMES.entries()) {
    unpacked.clear();
    expect(await runsOf(name)).toEqual([`${index + 1} copy`, "5 move"]);
    expect([...unpacked].sort()).toEqual([index + 1, 5]);
  }
});
