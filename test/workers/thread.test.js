import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { Thread } from "../../dist/workers/threads.js";
import { digestOf, scratchFolder, writeTree } from "../support/sandbox.js";

test("a batch that waits for its code to load still gets its own answers", async () => {
  const folder = scratchFolder();
  writeTree(folder, { "a.txt": "text" });
  const path = join(folder, "a.txt");
  const thread = new Thread(new Int32Array(new SharedArrayBuffer(4)));
  onTestFinished(() => thread.end());
  const read = (reader) => thread.run({ name: "read", inputs: [{ path, reader }], mustFinish: false });
  const answers = await Promise.all([read("media"), read("sha256")]);
  expect(answers.map(({ outputs }) => outputs)).toEqual([[false], [digestOf(path)]]);
});
