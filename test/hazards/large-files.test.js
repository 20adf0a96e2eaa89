// The files are sparse, and so large that no test could wait for their end.
import fs from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { createSandbox } from "../support/sandbox.js";

const SIZE = 2 ** 40;

function sandboxWith(...names) {
  const sandbox = createSandbox({
    tree: Object.fromEntries(names.map((name) => [`in/${name}`, "start"])),
    config: { sources: [{ path: "in" }], target: "out", rules: [{ layout: "{{name}}" }] },
  });
  for (const name of names) fs.truncateSync(sandbox.path(`in/${name}`), SIZE);
  return sandbox;
}

async function interruptWhileReading({ child, result }) {
  onTestFinished(() => child.kill("SIGKILL"));
  const bytesRead = () => Number(/^rchar: (\d+)/m.exec(fs.readFileSync(`/proc/${child.pid}/io`, "utf8"))[1]);
  await expect.poll(bytesRead).toBeGreaterThan(50e6);
  child.kill("SIGINT");
  return result;
}

test.for([["plan"], ["dupes", "--no-cache"], ["dupes", "--chunks"]])(
  "Ctrl-C stops %s %s inside a file",
  async (args, context) => {
    if (process.platform !== "linux") context.skip();
    const { code, stderr } = await interruptWhileReading(sandboxWith("a", "b").start(...args));
    expect(code).toBe(130);
    expect(stderr).not.toContain("Cannot read");
  },
);

test("Ctrl-C drops half a copy", async (context) => {
  if (process.platform !== "linux") context.skip();
  const sandbox = sandboxWith("a");
  const { code, stderr } = await interruptWhileReading(sandbox.start("apply", "--yes"));
  expect([code, stderr]).toEqual([130, expect.stringContaining("Run 1 was stopped.")]);
  expect(fs.readdirSync(sandbox.path("out"))).toEqual([".refinery-id"]);
  expect(fs.statSync(sandbox.path("in/a")).size).toBe(SIZE);
});
